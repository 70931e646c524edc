"""``visada sight``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import visada
from visada.cli import options
from visada.cli.ending import check, finish, reads
from visada.cli.invoke import Reply
from visada.cli.options import FILE, LENGTH, NUMBER, flag
from visada.cli.options.air import air_options
from visada.cli.options.clutter import clutter_options
from visada.cli.options.dem import dem_options
from visada.cli.options.site import SiteOptions, end_heights, site_options, target_options
from visada.cli.options.table import picks
from visada.errors import InputError
from visada.report.kinds import VECTORS


@click.command()
@dem_options
@flag("--profile", FILE, "Or a table of distance_km and elevation_m.", metavar="FILE")
@flag("--distance", LENGTH, "Or the target's distance over a smooth sea.")
@clutter_options
@site_options
@target_options
@flag("--target-base", LENGTH, "The height at which the target starts.  [default: 0]")
@options.model("--earth", "TEXT", "wgs84", "wgs84, flat, or a radius (6371km).", multiple=True)
@air_options(multiple=True)
@flag("--angular-resolution", NUMBER, "Degrees between the first rays.  [default: to suit]")
@flag("--vertical-resolution", LENGTH, "The least detail on the target.  [default: 0.05]")
@options.outputs(".png .svg .pdf .csv .kml .kmz .geojson .gpkg")
def sight(
    dem: visada.Dem | None,
    profile: Path | None,
    site: SiteOptions,
    target: SiteOptions,
    outputs: tuple[Path, ...],
    **asked: Any,
) -> Reply:
    """How much of one target can be seen, under one or several models.

    The eye is 1.75 m up, and the target a point on the ground, unless you give their heights or altitudes.

    \b
    Examples:
      visada sight --distance 443km --altitude 2826 --target-altitude 3880 --air none --air standard
      visada sight --dem dem.tif --site 36.485,-84.2308 --target 36.6,-84.3 --target-height 40 -o sight.png
    """
    from visada.report.sight.scene import UNPLACED
    from visada.visibility.sight.own_hill import warn_of_own_hill

    if sum(ground is not None for ground in (dem, profile, asked["distance"])) != 1:
        raise InputError("give the ground by just one of --dem, --profile and --distance")
    placed = dem is not None or site.position is not None or target.position is not None
    reads(profile)
    check(outputs, "SightComparison")
    if not placed and any(path.suffix.lower() in VECTORS for path in outputs):
        raise InputError(UNPLACED)
    if placed:
        ends, heights = [site.locate(dem), target.locate(dem)], {}
    else:
        if site.snap is not None or target.snap is not None:
            raise InputError("--snap and --target-snap look for the highest ground: give --dem too")
        ends, heights = [], end_heights(site, target)
    terrain = visada.read_profile(profile, **picks("profile")) if profile else dem
    near, far = [end.site for end in ends] or (None, None)
    comparison = visada.sight(terrain, near, far, **heights, **asked)
    assert isinstance(comparison, visada.SightComparison)
    warn_of_own_hill(comparison)
    return finish(comparison, outputs, *ends, name=site.name, target_name=target.name)
