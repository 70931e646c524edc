"""The options that open a DEM, and what every command reports about it."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from visada.cli.options import LENGTH, given, together
from visada.cli.report import progress
from visada.errors import InputError
from visada.units import format_length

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
        from visada.terrain.dem import open_dem

        return command(*arguments, dem=open_dem(dem, **settings, progress=progress("Downloading")), **options)

    return _OPTIONS(with_dem)


def dem_record(used: Any, profile: Any = None) -> dict[str, Any]:
    """The JSON keys for a Terrain, or for a Dem and the Profile, if any, that was read from it."""
    dem = getattr(used, "dem", used)
    record = {"dem": dem.name, "voids": dem.voids}
    touched = getattr(used, "touched", getattr(profile, "voids_touched_fraction", None))
    if dem.voids != "unknown" and touched is not None:
        record["voids_touched_fraction"] = touched
    return record | given(
        z_unit=dem.internal.options.z_unit,
        water_level_m=dem.internal.options.water_level,
        resolution_m=dem.internal.options.resolution,
        credit=dem.credit or None,
    )


def dem_summary(used: Any, profile: Any = None) -> list[str]:
    """The lines of a summary that say the same as `dem_record`."""
    record = dem_record(used, profile)
    parts = [record["dem"]]
    if grid := getattr(used, "grid", None):
        sizes = grid.spacing(grid.shape[0] // 2, grid.shape[1] // 2)
        parts.append(
            "cells of " + " by ".join(dict.fromkeys(f"{float(f'{size:.3g}'):g} m" for size in sizes))
        )
    elif "resolution_m" in record:
        parts.append(f"read at {format_length(record['resolution_m'])}")
    if "z_unit" in record:
        parts.append(f"heights in {record['z_unit']}")
    if "water_level_m" in record:
        parts.append(f"water at {format_length(record['water_level_m'])}")
    if record["voids"] != "unknown":
        treated = "taken as sea" if record["voids"] == "sea" else "filled"
        share = record.get("voids_touched_fraction")
        whole = "area" if grid else "path"
        parts.append(f"voids {treated}" + ("" if share is None else f" ({100 * share:.3g} % of the {whole})"))
    return [f"Terrain: {', '.join(parts)}", *([f"Credit: {record['credit']}"] if "credit" in record else [])]
