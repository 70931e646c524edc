"""The real commands, when things go wrong round them."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import visada
from tests.full_disk import full_disk

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and resource limits")

FORMATS = (".tif", ".kml", ".kmz", ".geojson", ".gpkg", ".shp", ".csv", ".png", ".svg", ".pdf")
HORIZON = ["horizon", "--altitude", "100", "--json"]
#: A command that compiles the smallest of the kernels.
TRACED = [*HORIZON, "--air", "standard"]

# Stands in for the CSV writer, and says when half a file has been written.
STALLING = """
import hashlib, sys, threading, time
from visada import workers
from visada.export import table

def stall():
    print("stalled", file=sys.stderr, flush=True)
    time.sleep(600)

class Destructor:
    def __del__(self):
        stall()

def write_csv(scene, file):
    file.write(b"half")
    file.flush()
    {stall}

table.write_csv = write_csv
"""
STALLS = {
    "in Python": "stall()",
    "on worker threads": "workers.run_chunks(lambda first: stall() if first else time.sleep(600), [1, 0])",
    "in C": "threading.Thread(target=stall).start(); hashlib.pbkdf2_hmac('sha512', b'', b'', 2**31 - 1)",
    "in a destructor": "Destructor(); time.sleep(600)",
}


@pytest.fixture
def start():
    started = []

    def start(*arguments, first="", **environment):
        # A test runner in the background would hand down an ignored SIGINT.
        code = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n{first}\n"
        process = subprocess.Popen(
            [sys.executable, "-c", f"{code}from visada.cli import main; main()", *map(str, arguments)],
            env=os.environ | {name: str(value) for name, value in environment.items()},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def viewshed(sample_dem):
    return ["viewshed", "--dem", sample_dem, "--site", "36.485,-84.2308", "--height", 30, "--radius", "5km"]


def answer(process):
    out, err = process.communicate(timeout=300)
    assert process.returncode == 0, err
    return json.loads(out), err


def stalled(start, output, how):
    output.write_text("earlier")
    process = start(*HORIZON, "-o", output, first=STALLING.format(stall=STALLS[how]), VISADA_THREADS=2)
    assert next(line for line in process.stderr if not line.startswith("Compiling")) == "stalled\n"
    return process


@pytest.mark.parametrize("how", STALLS)
def test_ctrl_c_stops_work_that_would_not_stop_itself(start, tmp_path, how):
    process = stalled(start, output := tmp_path / "out.csv", how)
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert (process.returncode, out, err.strip()) == (130, "", "Stopped.")
    assert (list(tmp_path.iterdir()), output.read_text()) == ([output], "earlier")


def test_ctrl_c_stops_a_first_run_as_it_compiles(start, viewshed, tmp_path):
    process = start(*viewshed, "-o", tmp_path / "view.tif", NUMBA_CACHE_DIR=tmp_path, VISADA_THREADS=2)
    assert process.stderr.readline().startswith("Compiling")
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert (process.returncode, out, err.strip()) == (130, "", "Stopped.")
    assert not (tmp_path / "view.tif").exists()


def test_a_kill_leaves_the_earlier_output(start, cli, tmp_path):
    process = stalled(start, output := tmp_path / "out.csv", "in Python")
    process.kill()
    process.wait()
    assert output.read_text() == "earlier"
    assert cli(*HORIZON, "-o", output).code == 0
    assert output.read_text().startswith("distance_km")


@pytest.mark.parametrize("extension", FORMATS)
def test_a_full_disk_leaves_the_earlier_output(cli, viewshed, tmp_path, extension):
    (output := tmp_path / f"view{extension}").write_text("earlier")
    with full_disk():
        outcome = cli(*viewshed, "-o", output)
    assert (outcome.code, outcome.out) == (1, "")
    assert outcome.err.splitlines()[-1].startswith(f"error: cannot write {output}: ")
    assert (list(tmp_path.iterdir()), output.read_text()) == ([output], "earlier")


def test_two_first_runs_share_the_kernel_cache_and_an_output(start, cli, tmp_path):
    command = [*TRACED, "-o", tmp_path / "out.csv"]
    expected, table = cli(*command).json, (tmp_path / "out.csv").read_text()
    for process in [start(*command, NUMBA_CACHE_DIR=tmp_path / "cache") for _ in range(2)]:
        assert answer(process)[0] == expected
    assert (tmp_path / "out.csv").read_text() == table
    assert answer(start(*command, NUMBA_CACHE_DIR=tmp_path / "cache")) == (expected, "")


def test_an_install_and_a_home_that_cannot_be_written(start, cli, tmp_path):
    # Files stand where the caches' folders would go, since permissions do not bind root.
    package = tmp_path / "visada"
    shutil.copytree(Path(visada.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    for module in package.rglob("__init__.py"):
        (module.parent / "__pycache__").touch()
    (home := tmp_path / "home").touch()
    folders = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "NUMBA_CACHE_DIR"], home)
    first = f"import visada; assert visada.__file__.startswith({str(package)!r})"
    command = [*TRACED, "-o", tmp_path / "chart.png"]
    record, err = answer(start(*command, first=first, PYTHONPATH=tmp_path, **folders))
    assert (tmp_path / "chart.png").read_bytes().startswith(b"\x89PNG")
    assert record == cli(*command).json
    assert "Traceback" not in err
