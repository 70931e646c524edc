"""The options that open a DEM."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

import visada
from visada.cli.ending import reads
from visada.cli.invoke import progress
from visada.cli.options import LENGTH, given, together
from visada.errors import InputError

_SETTINGS = ("dem_crs", "z_unit", "voids", "water_level", "resolution", "max_memory", "copernicus_url")

_OPTIONS = together(
    click.option(
        "--dem",
        multiple=True,
        metavar="SOURCE",
        help="The terrain: a file, folder or glob (repeatable), a URL, or copernicus to download it.",
    ),
    click.option("--dem-crs", metavar="CRS", help="The CRS of a DEM that has none, as EPSG:32633."),
    click.option(
        "--z-unit",
        metavar="UNIT",
        help="The unit of the DEM's heights, whatever it says: m, ft, us-ft, dm, cm, mm.",
    ),
    click.option(
        "--voids",
        type=click.Choice(["unknown", "sea", "fill"], case_sensitive=False),
        help="What missing terrain is taken for.  [default: unknown]",
    ),
    click.option("--water-level", type=LENGTH, help="For a DEM with bathymetry: raise lower ground to this."),
    click.option("--resolution", type=LENGTH, help="Coarsen the DEM to cells of this size on reading."),
    click.option(
        "--max-memory", metavar="SIZE", help="Refuse a larger job, as 4GB.  [default: what is available]"
    ),
    click.option("--copernicus-url", metavar="URL", help="A mirror of the Copernicus bucket."),
)


def dem_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options, and pass the command one argument for them all: `dem`, an open Dem or None."""

    @wraps(command)
    def with_dem(*arguments: Any, dem: tuple[str, ...], **options: Any) -> Any:
        settings = given(**{name: options.pop(name) for name in _SETTINGS})
        if not dem:
            if unused := [name for name in settings if name != "max_memory"]:
                raise InputError(f"--{unused[0].replace('_', '-')} needs a DEM: give --dem, or leave it out")
            return command(*arguments, dem=None, **options)
        opened = visada.open_dem(dem, **settings, progress=progress("Downloading"))
        reads(*opened.files)
        return command(*arguments, dem=opened, **options)

    return _OPTIONS(with_dem)
