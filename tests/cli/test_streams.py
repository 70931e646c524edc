"""A real process, with a command that warns, writes a file and answers."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs Linux's devices")

PROGRAM = """
import os, warnings, click
from visada import VisadaWarning
from visada.cli import main, streams, visada
from visada.cli.invoke import Reply, progress

@visada.command()
@click.option("--dem", default="")
def go(dem):
    warnings.warn("Δ is odd", VisadaWarning)
    progress("Working")(0.5)
    with open("out", "w") as file:
        file.write(str(file.fileno() > 2))
    return Reply({}, [f"ΔN dBµV/m 富士山{dem}"])

{first}
main()
"""


@pytest.fixture
def run(tmp_path):
    def run(line, first="", stream=subprocess.PIPE, **environment):
        (tmp_path / "program.py").write_text(PROGRAM.replace("{first}", first), encoding="utf-8")
        command = ["bash", "-c", f'"$0" program.py {line}', sys.executable]
        done = subprocess.run(
            command, cwd=tmp_path, stdout=stream, stderr=stream, env=os.environ | environment
        )
        if line.startswith("go"):
            assert (tmp_path / "out").read_text() == "True"
        return done.returncode, (done.stdout or b"").decode(), (done.stderr or b"").decode()

    return run


@pytest.mark.parametrize("line", ["go", "--help", "--version"])
def test_a_full_disk_is_one_line(run, line):
    code, _, err = run(f"{line} >/dev/full")
    assert (code, err.removeprefix("warning: Δ is odd\n")) == (
        1,
        "error: cannot print the answer: No space left on device\n",
    )


@pytest.mark.parametrize("redirection", [">&-", "2>&-", "<&- >&- 2>&-", "2>/dev/full"])
def test_the_work_goes_on_without_a_stream(run, redirection):
    code, out, err = run(f"go {redirection}")
    assert code == 0
    assert out in ("", "ΔN dBµV/m 富士山\n")
    assert err in ("", "warning: Δ is odd\n")
    assert bool(out) == redirection.startswith("2")


def test_the_work_goes_on_when_the_reader_has_gone(run):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        assert run("go", stream=pipe)[0] == 0


def test_windows_word_for_a_closed_pipe_is_no_error(run):
    assert run("go", first="streams._Outlet.failure = OSError(22, 'Invalid argument')")[0] == 0


def test_redirected_text_keeps_its_letters_whatever_the_code_page(run):
    legacy = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": ""}
    first = "import sys; assert sys.stdout.encoding == 'ascii'"
    assert run("go", first, **legacy) == (0, "ΔN dBµV/m 富士山\n", "warning: Δ is odd\n")


def test_a_glob_reaches_the_command_as_typed_on_windows(run, tmp_path):
    for name in ("a.tif", "b.tif"):
        (tmp_path / name).touch()
    first = "import types; click.core.os = types.SimpleNamespace(**vars(os) | {'name': 'nt'})"
    assert run("go --dem '*.tif'", first)[1].endswith("*.tif\n")
