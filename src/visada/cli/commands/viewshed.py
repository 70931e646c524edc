"""``visada viewshed``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import visada
from visada.cli import options
from visada.cli.ending import check, finish
from visada.cli.invoke import Reply, progress
from visada.cli.options import LENGTH, flag
from visada.cli.options.air import air_options
from visada.cli.options.clutter import clutter_options
from visada.cli.options.dem import dem_options, needed
from visada.cli.options.field_of_view import field_options
from visada.cli.options.site import SiteOptions, site_options
from visada.cli.options.sites import ManyOptions, sites_options
from visada.errors import InputError


@click.command(short_help="Map what can be seen from a site, or from many.")
@dem_options
@clutter_options
@site_options
@sites_options()
@options.radius
@flag("--target-height", LENGTH, "The target's height above the ground.  [default: 0]")
@flag("--target-altitude", LENGTH, "The target's altitude above sea level, in place of --target-height.")
@options.sector
@field_options
@options.earth
@air_options()
@flag(
    "--value",
    "VALUE",
    "What rasters show: visible, needed-height, exposed (the metres of the site's structure that a viewer at "
    "--target-height sees) or angle (the degrees that they fill). With --sites: count, or the greatest "
    "exposed or angle.",
)
@flag("--reach", bool, "Draw the reach contour on pictures, and switch it on in KML.", is_flag=True)
@options.outputs(".tif .kml .kmz .geojson .gpkg .shp .csv .png .svg .pdf")
def viewshed(
    dem: visada.Dem | None,
    site: SiteOptions,
    many: ManyOptions | None,
    value: str | None,
    reach: bool,
    outputs: tuple[Path, ...],
    **asked: Any,
) -> Reply:
    """Map what can be seen from a site. The eye is 1.75 m above the ground unless --height says otherwise.

    \b
    visada viewshed --dem dem.tif --site 36.485,-84.2308 --height 30 --radius 15km -o view.kmz
    visada viewshed --dem dem.tif --site 36.485,-84.2308 --height 150 --value exposed -o mast.png
    visada viewshed --dem dem.tif --sites towers.csv --radius 10km --choose 5 -o count.tif -o areas.gpkg
    """
    dem = needed(dem, "a viewshed")
    if not many:
        check(outputs, "Viewshed", value)
        located = site.locate(dem)
        view = visada.viewshed(dem, located.site, value=value, **asked, progress=progress("Viewshed"))
        return finish(view, outputs, located, value=value, reach=reach)
    from visada.many.viewsheds import OVERRIDES

    if value == "needed-height":
        raise InputError("--value needed-height is for one site: with --sites, a raster holds the count")
    if reach:
        raise InputError("--reach draws the reach contour of one site: with --sites, leave it out")
    sites = many.read(dem, site, OVERRIDES)
    check(outputs, "Viewsheds", value)
    many.check_fits(dem, sites, asked, outputs)
    views = visada.viewshed(dem, sites, value=value, **asked, **many.running(outputs, "Viewsheds"))
    return many.finish_map(views, outputs, site, value=value)
