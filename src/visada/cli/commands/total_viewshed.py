"""``visada total-viewshed``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import visada
from visada.cli import options
from visada.cli.ending import check, finish
from visada.cli.invoke import Reply, progress
from visada.cli.options import LENGTH, NUMBER, flag
from visada.cli.options.air import air_options
from visada.cli.options.clutter import clutter_options
from visada.cli.options.dem import dem_options, needed
from visada.errors import InputError


@click.command("total-viewshed", short_help="Map how much is seen from every cell, and list the best places.")
@dem_options
@clutter_options
@flag("--radius", LENGTH, "How far each observer looks.  [required]")
@flag("--height", LENGTH, "Each eye's height above the ground.  [default: 1.75]")
@flag("--target-height", LENGTH, "The target's height above the ground.  [default: 0]")
@flag("--around", "LAT,LON", "Map only the cells round this place.  [default: all of the DEM]")
@flag("--within", LENGTH, "How far from --around the mapped cells lie. They still see beyond that.")
@flag("--crs", "CRS", "The CRS of --around, if not WGS 84 (EPSG:32634). In a projected one, write X,Y.")
@flag("--best", NUMBER, "How many of the best places to list.  [default: 5]")
@flag(
    "--apart", LENGTH, "The least distance between the best places.  [default: half of --radius or --within]"
)
@options.earth
@air_options()
@flag("--value", "VALUE", "What rasters show: area (km²), or partial (1 where the range leaves the DEM).")
@options.outputs(".tif .kml .kmz .geojson .gpkg .shp .csv .png .svg .pdf")
def total_viewshed(
    dem: visada.Dem | None,
    around: str | None,
    crs: str | None,
    value: str | None,
    outputs: tuple[Path, ...],
    **asked: Any,
) -> Reply:
    """Map the area that is seen from every cell within --radius, and list the places that see the most.

    \b
    visada total-viewshed --dem dem.tif --radius 3km -o seen.tif -o seen.png -o best.csv
    visada total-viewshed --dem copernicus --around 49.546,18.447 --within 5km --radius 10km --height 30
    """
    dem = needed(dem, "a total viewshed")
    place = _place(around, crs)
    check(outputs, "TotalViewshed", value)
    total = visada.total_viewshed(dem, around=place, **asked, progress=progress("Total viewshed"))
    return finish(total, outputs, value=value)


def _place(position: str | None, crs: str | None) -> visada.Site | None:
    from visada.geodesy.projections import parse_position_in

    if position is None:
        if crs:
            raise InputError("--crs is that of --around, which is not given: for the DEM's, give --dem-crs")
        return None
    try:
        return visada.Site(*parse_position_in(position, crs))
    except InputError as error:
        raise InputError(f"--around: {error}") from None
