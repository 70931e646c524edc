"""``visada link``."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import visada
from visada.cli import options
from visada.cli.ending import check, finish, reads
from visada.cli.invoke import Reply, progress
from visada.cli.options import FILE, LENGTH, NUMBER, flag
from visada.cli.options.air import air_options
from visada.cli.options.dem import dem_options
from visada.cli.options.radio import DEGREES, radio_options
from visada.cli.options.site import SiteOptions, end_heights, site_options, target_options
from visada.cli.options.sites import ManyOptions, sites_options
from visada.cli.options.table import picks
from visada.errors import InputError
from visada.report.kinds import VECTORS


def _parse_k(text: str) -> float:
    from visada.air.models import as_air
    from visada.radio.settings import k_of

    return k_of(as_air(f"k={text}"))


@click.command(short_help="Work out a radio link: clearance, path loss and margin.")
@dem_options
@flag("--profile", FILE, "The ground in place of --dem: a table of distance_km,elevation_m[,clutter_m,zone].")
@site_options
@target_options
@sites_options(choose=False)
@flag(
    "--links",
    FILE,
    "A table of links, each with the positions of its two ends. A column named measured is compared.",
)
@radio_options
@flag("--target-antenna", FILE, "The target antenna's pattern, in any format of --antenna.")
@flag(
    "--target-beamwidth",
    DEGREES,
    "A plain beam in place of --target-antenna, this wide between its -3 dB points.",
)
@flag(
    "--target-vertical-beamwidth", DEGREES, "The height of the target's plain beam, between its -3 dB points."
)
@flag("--target-bearing", DEGREES, "The azimuth that the target's antenna faces.  [default: the site]")
@flag(
    "--target-downtilt", DEGREES, "The target antenna's tilt below the level.  [default: 0; a dish is aimed]"
)
@flag(
    "--rain",
    "MM_PER_H|ZONE",
    "For availability: the rain rate exceeded 0.01 % of the year, or a zone, A to Q.",
)
@flag(
    "--dn1",
    NUMBER,
    "For multipath fading: the gradient of refractivity not exceeded 1 % of the year, as -300.",
)
@flag("--roughness", LENGTH, "For detailed multipath: the standard deviation of the elevations 55 km around.")
@options.earth
@air_options("radio", radio=True)
@flag("--low-k", options.Parsed("k", _parse_k), "Check clearance at this k too.  [default: 2/3]")
@flag("--latitude", NUMBER, "For p1812: the latitude of the middle of a --profile.  [default: 45]")
@flag("--coast-distance", LENGTH, "For p1812: from the site to the coast.  [default: to any sea on the path]")
@flag(
    "--target-coast-distance",
    LENGTH,
    "For p1812: from the target to the coast.  [default: to any sea on the path]",
)
@options.outputs(".png .svg .pdf .kml .kmz .geojson .gpkg .shp .csv")
def link(
    dem: visada.Dem | None,
    profile: Path | None,
    site: SiteOptions,
    target: SiteOptions,
    many: ManyOptions | None,
    links: Path | None,
    outputs: tuple[Path, ...],
    **asked: Any,
) -> Reply:
    """Work out whether a radio link will work, and how tall its masts must be. They are 10 m unless given.

    \b
    visada link --dem dem.tif --site 36.485,-84.2308 --target 36.6,-84.15 --preset lora868 -o link.png
    """
    if (dem is None) == (profile is None):
        raise InputError(
            "give the terrain either as --dem or as --profile" + ", not both" * (dem is not None)
        )
    reads(profile, links)
    if asked["target_antenna"]:
        asked["target_antenna"] = visada.read_antenna(asked["target_antenna"])
        reads(*asked["target_antenna"].files)
    if many:
        if dem is None or links:
            raise InputError(
                f"--sites makes its own links on a --dem: leave out {'--links' if links else '--profile'}"
            )
        return _pairs(dem, many, site, target, outputs, asked)
    asked |= end_heights(site, target)
    if links:
        if dem is None:
            raise InputError("--links needs terrain under every link: give --dem in place of --profile")
        return _table(dem, links, site, target, outputs, asked)
    from visada.report.link.scene import check_placed

    check(outputs, "Link")
    ends = [end.locate(dem) if dem or end.position or end.snap else None for end in (site, target)]
    # The answer names a profile's file as it was typed.
    terrain: Any = (
        replace(visada.read_profile(profile, **picks("profile")), files=(profile,)) if profile else dem
    )
    near, far = (end.site if end else None for end in ends)
    result = visada.link(terrain, near, far, **asked)
    if any(path.suffix.lower() in VECTORS for path in outputs):
        check_placed(result)
    return finish(result, outputs, *filter(None, ends))


def _pairs(
    dem: visada.Dem,
    many: ManyOptions,
    site: SiteOptions,
    target: SiteOptions,
    outputs: Sequence[Path],
    asked: dict[str, Any],
) -> Reply:
    """The links between every pair of a file's sites, or from each to --target."""
    from visada.inputs.sites.columns import OVERRIDE_NAMES
    from visada.many.pairs import NOT_OF_LINKS

    for name in ("height", "altitude", "name", "snap"):
        if target.position is None and getattr(target, name) is not None:
            raise InputError(
                f"each of --sites is both ends of links: give --target, or leave out --target-{name}"
            )
    sites = many.read(dem, site, [key for key in OVERRIDE_NAMES if key not in NOT_OF_LINKS])
    check(outputs, "Links")
    receiver = None if target.position is None else target.locate(dem).site
    reply = _finish(visada.links(dem, sites, receiver, **asked, **many.running(outputs, "Links")), outputs)
    many.tidy(outputs)
    return reply


def _table(
    dem: visada.Dem,
    path: Path,
    site: SiteOptions,
    target: SiteOptions,
    outputs: Sequence[Path],
    asked: dict[str, Any],
) -> Reply:
    from visada.inputs.links import read_links
    from visada.many.links import run_links
    from visada.radio.link.options import LinkOptions

    unusable = {"--target": target.position, "--crs": site.crs, "--target-snap": target.snap}
    for name, value in (unusable | ({} if site.position else {"--snap": site.snap})).items():
        if value is not None:
            raise InputError(f"--links takes its positions from the table, as they are: leave out {name}")
    table = read_links(path, site.locate(dem).site if site.position else None, **picks("links"))
    reads(*table.files)
    check(outputs, "Links")
    return _finish(run_links(dem, table, LinkOptions.of(**asked), progress("Links")), outputs)


def _finish(result: visada.Links, outputs: Sequence[Path]) -> Reply:
    from visada.many.links import warn_of_failures

    warn_of_failures(result)
    return finish(result, outputs, wording={"complete": not outputs})
