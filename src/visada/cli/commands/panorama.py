"""``visada panorama``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import visada
from visada.cli import options
from visada.cli.ending import check, finish
from visada.cli.invoke import Reply, progress
from visada.cli.options import FILE, LENGTH, NUMBER, flag
from visada.cli.options.air import air_options
from visada.cli.options.clutter import clutter_options
from visada.cli.options.dem import dem_options, needed
from visada.cli.options.site import SiteOptions, site_options
from visada.cli.options.sites import read_targets, spacing_option
from visada.errors import InputError

_ANGLES = options.pair(
    "low:high", "°", "write the angles as LOW:HIGH in degrees over the horizontal, as -5:3"
)


@click.command(short_help="Draw the view from a site, and find its skyline.")
@dem_options
@clutter_options
@site_options
@options.radius
@options.sector
@flag("--targets", FILE, "Peaks to name, and structures (those with a height) to draw.", metavar="FILE")
@spacing_option
@flag("--target-height", LENGTH, "The height of --targets that have none, which are otherwise peaks.")
@flag("--target-snap", LENGTH, "How far from a peak the DEM's own summit may lie.  [default: 150]")
@flag("--vertical-sector", _ANGLES, "The picture's lowest and highest angle.  [default: to suit]")
@flag("--exaggeration", NUMBER, "Stretch the picture upward so many times.  [default: to suit]")
@flag("--angular-resolution", NUMBER, "Degrees between azimuths.  [default: 0.025, less in a sector]")
@options.earth
@air_options()
@options.outputs(".png .svg .pdf .csv .hor .kml .kmz .geojson .gpkg .shp .tif", is_map=False)
def panorama(
    dem: visada.Dem | None,
    site: SiteOptions,
    targets: Path | None,
    spacing: float | None,
    outputs: tuple[Path, ...],
    **asked: Any,
) -> Reply:
    """Draw the view from a site, find its skyline, and tell which peaks and structures are in it.

    \b
    visada panorama --dem dem.tif --site 36.485,-84.2308 -o view.png -o skyline.hor
    visada panorama --dem dem.tif --site 36.485,-84.2308 --sector 10:40 --targets turbines.csv -o wireline.pdf
    """
    from visada.export.horizon_file import NOT_ALL_ROUND
    from visada.geodesy.sector import as_sector

    dem = needed(dem, "a panorama")
    if as_sector(asked["sector"]) and any(path.suffix.lower() == ".hor" for path in outputs):
        raise InputError(NOT_ALL_ROUND)
    if targets is None and spacing is not None:
        raise InputError("--spacing is for the lines of a list: give --targets FILE, or leave it out")
    listed = None if targets is None else read_targets(targets, site.crs, spacing)
    check(outputs, "Panorama")
    located = site.locate(dem)
    view = visada.panorama(dem, located.site, targets=listed, **asked, progress=progress("Panorama"))
    return finish(view, outputs, located)
