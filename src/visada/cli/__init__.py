"""The ``visada`` command. It imports the library only once a command runs, so that help is instant."""

import sys

import click

from visada import __version__
from visada.cli.commands.contours import contours
from visada.cli.commands.coverage import coverage
from visada.cli.commands.horizon import horizon
from visada.cli.commands.link import link
from visada.cli.commands.panorama import panorama
from visada.cli.commands.rehearse import rehearse
from visada.cli.commands.sight import sight
from visada.cli.commands.total_viewshed import total_viewshed
from visada.cli.commands.viewshed import viewshed
from visada.cli.engine import engine
from visada.cli.group import Commands
from visada.cli.interrupt import stopping_promptly
from visada.cli.process import quick_process
from visada.cli.streams import lost_answer, secure_streams
from visada.cli.terminal import run


@click.group(
    cls=Commands,
    commands=[contours, coverage, engine, horizon, link, panorama, rehearse, sight, total_viewshed, viewshed],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(__version__, prog_name="visada")
def visada() -> None:
    """Terrain-aware viewsheds and radio coverage.

    A bare length is metres; km, ft, mi or nmi may follow. Positions are LAT,LON on WGS 84.
    """


def main() -> None:
    """Run the command line and exit."""
    secure_streams()
    with stopping_promptly(), quick_process():
        code = run(visada)
        if reason := lost_answer():
            print(f"error: cannot print the answer: {reason}", file=sys.stderr)
            code = 1
    raise SystemExit(code)
