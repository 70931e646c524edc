"""The options that open a DEM."""

from __future__ import annotations

from typing import Any

import visada
from visada.cli.ending import reads
from visada.cli.invoke import progress
from visada.cli.options import LENGTH, choice, flag, given, group
from visada.errors import InputError


def _open(dem: tuple[str, ...], **typed: Any) -> dict[str, Any]:
    settings = given(**typed)
    if not dem:
        if unused := [name for name in settings if name != "max_memory"]:
            raise InputError(f"--{unused[0].replace('_', '-')} needs a DEM: give --dem, or leave it out")
        return {"dem": None}
    opened = visada.open_dem(dem, **settings, progress=progress("Downloading"))
    reads(*opened.files)
    return {"dem": opened}


#: Each flag is a keyword of `open_dem`. The command gets `dem`: an open Dem, or None.
dem_options = group(
    _open,
    flag(
        "--dem",
        "SOURCE",
        "The terrain: a file, folder or glob (repeatable), a URL, or copernicus to download it.",
        multiple=True,
    ),
    flag("--dem-crs", "CRS", "The CRS of a DEM that has none, as EPSG:32633."),
    flag("--z-unit", "UNIT", "The unit of the DEM's heights, whatever it says: m, ft, us-ft, dm, cm, mm."),
    flag("--nodata", "VALUE", "A stored value that marks voids, if the DEM does not declare it."),
    flag(
        "--voids", choice("unknown", "sea", "fill"), "What missing terrain is taken for.  [default: unknown]"
    ),
    flag("--water-level", LENGTH, "For a DEM with the sea floor: raise lower ground to this altitude."),
    flag("--resolution", LENGTH, "Coarsen the DEM to cells of this size on reading."),
    flag(
        "--max-memory",
        "SIZE",
        "Refuse a job that needs more memory than this, as 4GB.  [default: what is available]",
    ),
    flag("--copernicus-url", "URL", "A mirror of the Copernicus bucket."),
    flag("--worldcover-url", "URL", "A mirror of the ESA WorldCover bucket."),
)


def needed(dem: visada.Dem | None, answer: str) -> visada.Dem:
    """The DEM, for an `answer` that cannot do without one."""
    if dem is None:
        raise InputError(f"{answer} needs terrain: give --dem FILE, or --dem copernicus to download it")
    return dem
