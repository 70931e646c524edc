import subprocess
import sys

import click
import pytest

import visada
from visada.cli import terminal
from visada.cli.invoke import Reply, progress


def run_one(function, *arguments):
    return terminal.run(click.Group(commands={"go": click.command()(function)}), ["go", *arguments])


@pytest.mark.parametrize(
    ("error", "code"),
    [
        (visada.InputError("bad\nvalue"), 2),
        (visada.OutputError("full disk"), 1),
        (MemoryError(), 1),
        (ZeroDivisionError(), 1),
    ],
)
def test_a_failure_is_one_line_and_an_exit_code(capsys, error, code):
    def fail():
        raise error

    assert run_one(fail) == code
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert err.startswith("error: ")


@pytest.mark.parametrize("on_a_terminal", [True, False])
def test_a_long_run_shows_a_bar_only_on_a_terminal(capsys, monkeypatch, on_a_terminal):
    monkeypatch.setattr(terminal, "_SECONDS_BEFORE_BAR", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: on_a_terminal)
    monkeypatch.setenv("TERM", "xterm")

    def work():
        progress("Sweeping")(0.5)
        return Reply({}, ["done"])

    assert run_one(work) == 0
    out, err = capsys.readouterr()
    assert out == "done\n"
    assert ("Sweeping" in err and "50%" in err) == on_a_terminal


def test_help_imports_nothing_heavy():
    script = (
        "import sys; from visada.cli import visada, run\n"
        "for name in visada.commands: run(visada, [name, '--help'])\n"
        "sys.exit(', '.join({'numpy', 'numba', 'rasterio', 'pyproj', 'rich'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_every_public_name_loads_and_is_documented():
    assert all(getattr(visada, name).__doc__ for name in visada.__all__)
    with pytest.raises(AttributeError):
        visada.no_such_name  # noqa: B018
