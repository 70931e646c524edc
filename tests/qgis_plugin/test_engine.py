"""The plugin's end of the pipe against the real engine. Neither needs QGIS."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import visada
from qgis_plugin.visada_qgis.core import installation, pip_log, pythons
from qgis_plugin.visada_qgis.core.engine import Engine
from qgis_plugin.visada_qgis.core.errors import Cancelled, Failure, NeedsSetUp
from qgis_plugin.visada_qgis.core.watcher import Watcher
from qgis_plugin.visada_qgis.core.wording import reword

VISADA = [sys.executable, "-m", "visada"]
HORIZON = ["horizon", "--altitude", "100"]
QGIS_VARIABLES = ["PYTHONHOME", "PYTHONPATH", "PROJ_DATA", "PROJ_LIB", "GDAL_DATA", "GDAL_DRIVER_PATH"]


class Recorder(Watcher):
    def __init__(self):
        self.stages, self.said = [], []
        self.notice = self.warning = self.said.append

    def progress(self, label, done):
        self.stages.append(label)


@pytest.fixture(scope="module")
def engine():
    engine = Engine(lambda: VISADA, visada.__version__)
    yield engine
    engine.close()


@pytest.fixture
def view(sample_dem):
    return ["viewshed", "--dem", str(sample_dem), "--site", "36.485,-84.2308", "--radius", "5km"]


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


def test_an_answer_is_the_command_lines(engine, view, cli):
    arguments, watcher = [*view, "--name", "São João", "--wavelength", "600nm"], Recorder()
    answer = engine.run(arguments, watcher)
    assert answer.record == cli(*arguments, "--json").json
    assert answer.summary == cli(*arguments).out.splitlines()
    assert "Viewshed" in watcher.stages
    assert answer.record["warnings"][0] in watcher.said


def test_an_error_is_the_command_lines_and_the_engine_lives_on(engine, view, cli):
    engine.run(HORIZON, Watcher())
    pid = engine.pid
    with pytest.raises(Failure) as failure:
        engine.run([*view, "--height", "tall"], Watcher())
    assert f"error: {failure.value}" == cli(*view, "--height", "tall").refusal
    with pytest.raises(Failure, match="gives no answer"):
        engine.run(["viewshed", "--help"], Watcher())
    assert engine.pid == pid


def test_a_raster_comes_with_its_colours(engine, view, tmp_path):
    legend = engine.run([*view, "--value", "needed-height", "-o", str(tmp_path / "a.tif")], Watcher()).legend
    # The ends of viridis, reversed.
    (_, first), *_, (_, last) = legend["scale"]["stops"]
    assert (legend["unit"], first[3:], last[3:]) == ("m", "fde724", "440154")


@pytest.mark.parametrize(
    ("title", "advice"), [("Hub", "; to use one, rename it"), ("Heigth", " if it is that")]
)
def test_advice_on_a_column_suits_a_layer(engine, view, tmp_path, title, advice):
    (tmp_path / "masts.csv").write_text(f"lat,lon,{title}\n36.485,-84.2308,31.5\n")
    watcher = Recorder()
    engine.run([*view[:3], "--sites", str(tmp_path / "masts.csv"), "--radius", "1km"], watcher)
    (said,) = [message for message in watcher.said if title in message]
    assert reword(said, ()).endswith(advice)


def test_a_stale_run_stops_without_a_restart(engine, view, tmp_path):
    watcher = Recorder()
    engine.run(HORIZON, Watcher())
    pid, sites = engine.pid, tmp_path / "sites.csv"
    sites.write_text("lat,lon\n" + "".join(f"{36.5 + step / 20_000},-84.25\n" for step in range(3000)))
    watcher.stale = lambda: bool(watcher.stages)
    with pytest.raises(Cancelled):
        engine.run([*view[:3], "--sites", str(sites), "-o", str(tmp_path / "count.tif")], watcher)
    assert not (tmp_path / "count.tif").exists()
    assert engine.run(HORIZON, Watcher()).record["horizon_distance_m"] > 30_000
    assert engine.pid == pid


def test_a_death_between_runs_is_reported_and_mended(engine):
    engine.run(HORIZON, Watcher())
    os.kill(engine.pid, signal.SIGKILL)
    while engine.pid:
        time.sleep(0.01)
    watcher = Recorder()
    assert engine.run(HORIZON, watcher).record["horizon_distance_m"] > 30_000
    assert watcher.said[0].startswith("The engine had stopped (signal 9")


def test_qgiss_environment_does_not_reach_the_engine(monkeypatch, view):
    for name in QGIS_VARIABLES:
        monkeypatch.setenv(name, "/opt/qgis")
    engine = Engine(lambda: VISADA, visada.__version__)
    try:
        assert engine.run(view, Watcher()).record["visible_area_km2"] > 1
        process = psutil.Process(engine.pid)
        assert not set(QGIS_VARIABLES) & set(process.environ())
        assert not process.net_connections("all")
    finally:
        engine.close()
    assert not process.is_running()
    with pytest.raises(Cancelled):
        engine.run(HORIZON, Watcher())


def test_the_engine_ends_when_qgis_does_and_prints_only_events():
    request = json.dumps({"run": 7, "arguments": ["--version"]})
    with subprocess.Popen(
        [*VISADA, "engine"], text=True, **dict.fromkeys(("stdin", "stdout", "stderr"), -1)
    ) as child:
        print(request, file=child.stdin, flush=True)
        events = [json.loads(child.stdout.readline()) for _ in range(2)]
        rest, complaints = child.communicate(timeout=60)
    assert events[0] == {"event": "hello", "version": visada.__version__}
    assert (events[1]["id"], rest, child.returncode) == (7, "", 0)
    assert visada.__version__ in complaints


def test_the_private_commands_are_not_in_the_help(cli):
    assert not {"engine", "plugin", "rehearse"} & set(cli("--help").out.split())


def test_an_engine_may_be_named_by_its_program_its_python_or_its_folder(tmp_path):
    program = str(Path(sys.executable).with_name("visada"))
    assert installation.engine_command(program) == installation.engine_command(sys.prefix) == [program]
    assert installation.engine_command(sys.executable) == VISADA
    for location in ("", str(tmp_path), str(tmp_path / "gone")):
        with pytest.raises(NeedsSetUp, match="Open the Visada panel"):
            installation.engine_command(location)


def test_unfit_pythons_are_passed_over_and_the_user_told_what_to_install(tmp_path, monkeypatch):
    def altered(name, change):
        return [
            script(
                tmp_path / name, f'exec "{sys.executable}" -c "import sys; {change}; exec(sys.argv[2])" "$@"'
            )
        ]

    unfit = [
        altered("old", "sys.version_info = (3, 9, 5)"),
        altered("bare", "sys.modules['ensurepip'] = None"),
    ]
    unfit += [[script(tmp_path / "stub", "exit 9")], [str(tmp_path / "absent")]]
    monkeypatch.setattr(pythons, "candidates", lambda: unfit)
    watcher = Recorder()
    with pytest.raises(Failure, match=r"3\.11 or later.*Install it"):
        next(pythons.fit_pythons(watcher))
    for line, reason in zip(watcher.said, ["version 3.9", "ensurepip", "does not run"], strict=True):
        assert reason in line
    unfit += [[sys.executable], altered("same", "pass")]
    assert list(pythons.fit_pythons(watcher)) == [[sys.executable]]


def test_qgis_itself_is_never_taken_for_a_python(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "bin" / "qgis-bin.exe"))
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path / "apps" / "Python312"))
    candidates = list(pythons.candidates())
    assert [sys.executable] not in candidates
    assert [str(tmp_path / "apps" / "Python312" / "python.exe")] in candidates


def test_a_failed_install_says_why_and_keeps_the_earlier_engine(tmp_path, monkeypatch):
    python = script(
        tmp_path / "python", 'mkdir "$3" "$3/half"; echo "Error: no space left" >&2; echo bye; exit 1'
    )
    monkeypatch.setattr(installation, "fit_pythons", lambda _: [[python]])
    environment, watcher = tmp_path / "profile" / "engine", Recorder()
    (environment / "old").mkdir(parents=True)
    with pytest.raises(Failure, match="failed: Error: no space left"):
        installation.install(environment, watcher)
    assert "bye" in watcher.said
    assert sorted(environment.parent.rglob("*")) == [environment, environment / "old"]


def test_the_next_python_is_tried_when_one_has_no_wheels(tmp_path, monkeypatch):
    def python(name, pip):
        inner = script(tmp_path / f"{name}-pip", pip)
        return [
            script(tmp_path / name, f'mkdir -p "$3/bin"; cp "{inner}" "$3/bin/python"; touch "$3/{name}"')
        ]

    new = python("new", 'echo "ERROR: No matching distribution found for numba>=0.60"; exit 1')
    (tmp_path / "engine").mkdir()
    monkeypatch.setattr(installation, "PLUGIN_FOLDER", tmp_path)
    monkeypatch.setattr(installation, "try_engine", lambda *_: None)
    monkeypatch.setattr(installation, "fit_pythons", lambda _: [new])
    with pytest.raises(Failure, match=r"new lacks numba>=0\.60\. Another version"):
        installation.install(tmp_path / "made", Recorder())
    monkeypatch.setattr(installation, "fit_pythons", lambda _: [new, python("old", "exit 0")])
    installation.install(tmp_path / "made", Recorder())
    assert sorted(path.name for path in (tmp_path / "made").iterdir()) == ["bin", "old"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("Retrying after connection broken by 'NewConnectionError(...)'", "internet connection"),
        ("Retrying after connection broken by 'ProxyError(...)'", "the proxy refused"),
        ("Retrying after connection broken by 'SSLError(SSLCertVerificationError(1))'", "PIP_CERT"),
        ("OSError: [Errno 28] No space left on device", "disk is full"),
    ],
)
def test_the_cause_is_named_and_not_pips_last_line(line, cause):
    last = ["ERROR: No matching distribution found for hatchling", "error: subprocess-exited-with-error"]
    assert cause in str(pip_log.explain("Installing", [f"  {line}", *last]))
