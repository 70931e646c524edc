"""``visada.link`` and ``visada.links``."""

import warnings
from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING, Any

from visada.api import given
from visada.api.given import SiteLike, SitesLike
from visada.errors import InputError, TableWarning
from visada.geodesy.site import Site
from visada.geodesy.sites import Sites
from visada.inputs.land_cover import with_table_read
from visada.many.running.options import Running
from visada.options import takes
from visada.radio.link import analysis
from visada.radio.link.options import LinkOptions
from visada.radio.link.result import Link
from visada.terrain.dem import Dem, DemSource, as_dem
from visada.terrain.sampling.profile import Profile
from visada.workers import Progress

if TYPE_CHECKING:
    from visada.many.links import Links, LinkTable


@takes(LinkOptions)
def link(
    terrain: Dem | DemSource | Profile,
    site: "SiteLike | None" = None,
    target: "SiteLike | None" = None,
    **options: Any,
) -> Link:
    """Work out a radio link: line of sight, Fresnel clearance, path loss, received power and margin.

    Parameters
    ----------
    terrain
        A DEM, or a `Profile` from the site to the target.
    site, target
        The transmitter and the receiver, 10 m above the ground unless they say otherwise. A profile needs
        neither.
    **options

    Examples
    --------
    >>> from visada import Site
    >>> summit, valley = Site(36.485, -84.2308, height=30), Site(36.6, -84.15)
    >>> result = link("sample_dem/jacksboro.tif", summit, valley, preset="lora868")
    >>> print(f"{result.distance / 1000:.1f} km, {result.free_space_db:.1f} dB in free space")
    14.7 km, 114.5 dB in free space
    """
    checked = LinkOptions.of(**with_table_read(options))
    site, target = given.optional("site", site), given.optional("target", target)
    return analysis.link(terrain if isinstance(terrain, Profile) else as_dem(terrain), site, target, checked)


@takes(LinkOptions)
def links(
    dem: Dem | DemSource,
    sites: "SitesLike | LinkTable",
    target: "SiteLike | None" = None,
    *,
    height: float | None = None,
    altitude: float | None = None,
    checkpoint: str | PathLike[str] | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **options: Any,
) -> "Links":
    """Work out the radio link between every pair of sites, or from each to one target.

    Of a pair, the site that comes first transmits, under its own overrides. The other receives with its
    own antenna, losses and sensitivity, and answers if it has a power of its own.

    Parameters
    ----------
    dem
        The terrain, from `open_dem`.
    sites
        A list of sites, a data frame or a file. Those that cannot be used end up in ``bad``.
        Or a table of links, whose rows have both their ends and perhaps a measurement: a data frame, a
        file, or what `read_links` returned.
    target
        The one receiver, in place of the other sites.
    height, altitude, checkpoint, scheduler, progress
        As for many sites in `viewshed`. The height is 10 m by default.
    **options

    Examples
    --------
    >>> from visada import Site
    >>> masts = [Site(36.485, -84.2308, name="A"), Site(36.6, -84.14, name="B"), Site(36.65, -84.3, name="C")]
    >>> [row["link"] for row in links("sample_dem/jacksboro.tif", masts, preset="lora868").records]
    ['A – B', 'A – C', 'B – C']
    """
    from visada.many.links import LinkTable, run_links, warn_of_failures
    from visada.many.pairs import pair_links
    from visada.many.standing import sites_on

    checked = LinkOptions.of(**with_table_read(options))
    running = Running(None, checkpoint, scheduler, progress)
    opened = as_dem(dem)
    sites, target = _sites_or_links(sites), given.optional("target", target)
    if isinstance(sites, LinkTable):
        for name, value in {"target": target, "checkpoint": checkpoint, "scheduler": scheduler}.items():
            if value is not None:
                raise InputError(f"{name} is for a list of sites, not a table of links: leave it out")
        found = run_links(opened, sites, checked.but(height=height, altitude=altitude), progress)
        warn_of_failures(found)
        return found
    return pair_links(opened, sites_on(opened, sites, height, altitude), target, checked, running)


def _sites_or_links(source: Any) -> "Iterable[Site] | LinkTable":
    from visada.inputs.links import has_targets, read_links
    from visada.inputs.sites.columns import OVERRIDE_NAMES
    from visada.inputs.table.reader import Rows
    from visada.many.pairs import NOT_OF_LINKS

    if isinstance(source, Sites) and has_targets(Rows("the sites", source.internal.titles, [])):
        message = (
            "these sites are linked without the targets on their rows: for those, give the table to "
            "visada.read_links, or on the command line as --links"
        )
        warnings.warn(message, TableWarning, stacklevel=3)
    if given.is_table(source) and has_targets(source):
        return read_links(source)
    found: Iterable[Site] = given.one_or_many(
        source, lambda: [key for key in OVERRIDE_NAMES if key not in NOT_OF_LINKS]
    )
    return found
