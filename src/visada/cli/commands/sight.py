"""``visada sight``."""

from __future__ import annotations

from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click

import visada
from visada.cli import options
from visada.cli.ending import check, finish, reads
from visada.cli.invoke import Reply, progress
from visada.cli.options import FILE, LENGTH, NUMBER, flag
from visada.cli.options.air import air_options
from visada.cli.options.clutter import clutter_options
from visada.cli.options.dem import dem_options
from visada.cli.options.site import SiteOptions, end_heights, site_options, target_options
from visada.cli.options.sites import ManyOptions, read_targets, sharing_spacing, sites_options, snapped
from visada.cli.options.table import picks
from visada.errors import InputError
from visada.report.kinds import VECTORS


@click.command(short_help="How much of a target can be seen, or of many.")
@dem_options
@flag(
    "--profile",
    FILE,
    "The ground in place of --dem: a table of distance_km,elevation_m[,clutter_m].",
    metavar="FILE",
)
@flag("--distance", LENGTH, "The target's distance over a smooth sea, in place of --dem.")
@clutter_options
@site_options
@target_options
@sites_options(choose=False)
@flag("--targets", FILE, "Many targets in place of --target: a list like --sites.", metavar="FILE")
@flag("--radius", LENGTH, "With --sites or --targets, only the pairs this near.  [default: all]")
@flag("--target-base", LENGTH, "The height at which the target starts.  [default: 0]")
@options.model("--earth", "TEXT", "wgs84", options.EARTH_HELP, multiple=True)
@air_options(multiple=True)
@flag("--angular-resolution", NUMBER, "Degrees between the first rays.  [default: to suit]")
@flag("--vertical-resolution", LENGTH, "The least detail on the target.  [default: 0.05]")
@options.outputs(".png .svg .pdf .csv .kml .kmz .geojson .gpkg .shp")
def sight(
    dem: visada.Dem | None,
    profile: Path | None,
    site: SiteOptions,
    target: SiteOptions,
    many: ManyOptions | None,
    targets: Path | None,
    radius: float | None,
    outputs: tuple[Path, ...],
    **asked: Any,
) -> Reply:
    """How much of one target can be seen, under one or several models; or of many, from many sites.

    The eye is 1.75 m up, and the target a point on the ground, unless you give their heights or altitudes.

    \b
    Examples:
      visada sight --distance 443km --altitude 2826 --target-altitude 3880 --air none --air standard
      visada sight --dem dem.tif --site 36.485,-84.2308 --target 36.6,-84.3 --target-height 40 -o sight.png
      visada sight --dem dem.tif --sites homes.csv --targets turbines.csv --radius 10km -o pairs.csv
    """
    from visada.report.sight.scene import UNPLACED
    from visada.visibility.sight.own_hill import warn_of_own_hill

    if many or targets:
        if dem is None or profile:
            raise InputError("many sights need terrain: give --dem, and no --profile")
        return _pairs(dem, site, many, target, targets, outputs, asked | {"radius": radius})
    if radius is not None:
        raise InputError("--radius is for many sights: give --sites or --targets, or leave it out")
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


def _pairs(
    dem: visada.Dem,
    site: SiteOptions,
    many: ManyOptions | None,
    target: SiteOptions,
    targets: Path | None,
    outputs: tuple[Path, ...],
    asked: dict[str, Any],
) -> Reply:
    from visada.many.sights import OVERRIDES

    typed = [] if many else [site.locate(dem)]
    if targets and (target.position is not None or target.name is not None):
        raise InputError("--targets gives the positions and the names: leave out --target and --target-name")
    spacing = click.get_current_context().params["spacing"]
    with sharing_spacing() if many and targets and spacing else nullcontext():
        near = many.read(dem, site, OVERRIDES) if many else typed[0].site
        listed = read_targets(targets, site.crs, spacing) if targets else None
    far: visada.Site | visada.Sites | None = None
    if listed is not None:
        far = listed if target.snap is None else snapped(dem, listed, target.snap)
    elif target.position is not None or target.name is not None or target.snap is not None:
        typed.append(target.locate(dem))
        far = typed[-1].site
    check(outputs, "Sights")
    running = many.running(outputs, "Sights") if many else {"progress": progress("Sights")}
    heights = options.given(target_height=target.height, target_altitude=target.altitude)
    reply = finish(visada.sights(dem, near, far, **heights, **asked, **running), outputs, *typed)
    if many:
        many.tidy(outputs)
    return reply
