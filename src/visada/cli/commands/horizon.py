"""``visada horizon``."""

from pathlib import Path
from typing import Any

import click

import visada
from visada.cli import options
from visada.cli.ending import check, finish
from visada.cli.invoke import Reply
from visada.cli.options import LENGTH, flag
from visada.cli.options.air import air_options


@click.command()
@flag("--height", LENGTH, "The eye's height above the sea.  [default: 1.75]")
@flag("--altitude", LENGTH, "Another name for --height.")
@flag("--target-height", LENGTH, "The target's height above the sea, for the greatest range to it.")
@flag("--target-altitude", LENGTH, "Another name for --target-height.")
@flag("--distance", LENGTH, "The distance at which the hidden height is wanted.")
@options.earth
@air_options()
@options.outputs(".png .svg .pdf .csv (hidden height against distance)")
def horizon(outputs: tuple[Path, ...], **asked: Any) -> Reply:
    """Horizon distance, greatest range and hidden height over a smooth Earth.

    \b
    Example:
      visada horizon --altitude 2826 --target-altitude 3880 --distance 443km --air standard -o hidden.png
    """
    check(outputs, "Horizon")
    return finish(visada.horizon(**asked), outputs)
