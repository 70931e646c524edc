"""``visada.coverage``."""

from collections.abc import Collection
from os import PathLike
from typing import TYPE_CHECKING, Any, overload

from visada.api import given
from visada.api.given import SiteLike, SitesLike
from visada.geodesy.sites import is_many, one_site
from visada.inputs.land_cover import with_table_read
from visada.many.running.options import Running
from visada.options import takes
from visada.radio.coverage import analysis
from visada.radio.coverage.options import CoverageOptions
from visada.radio.coverage.result import Coverage
from visada.terrain.dem import Dem, DemSource, as_dem
from visada.workers import Progress

if TYPE_CHECKING:
    from visada.many.coverages import Coverages


@overload
def coverage(dem: Dem | DemSource, site: SiteLike, **options: Any) -> Coverage: ...
@overload
def coverage(dem: Dem | DemSource, site: SitesLike, **options: Any) -> "Coverages": ...
@takes(CoverageOptions)
def coverage(
    dem: Dem | DemSource,
    site: "SiteLike | SitesLike",
    *,
    height: float | None = None,
    altitude: float | None = None,
    choose: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **options: Any,
) -> "Coverage | Coverages":
    """Find a transmitter's field strength, received power and path loss at every cell in range.

    Without a power, the ERP is 1 kW.

    Parameters
    ----------
    dem
        The terrain, from `open_dem`, or what that takes.
    site
        The transmitter. A list of sites, a data frame or a file gives a `Coverages`.
    height, altitude
        As in `viewshed`, but by default 10 m above the ground.
    **options
    choose, checkpoint, scheduler, progress
        As in `viewshed`. Sites are chosen by the area served at the lowest level.

    Examples
    --------
    >>> from visada import Site
    >>> tower = Site(36.485, -84.2308, height=30)
    >>> coverage("sample_dem/jacksboro.tif", tower, radius=3000, preset="fm", level=30)
    <Coverage from 36.485, -84.2308: 28.3 km² served at 30 dBµV/m>
    """
    checked = CoverageOptions.of(**with_table_read(options))
    site = given.one_or_many(site, lambda: _overrides(checked))
    if not is_many(site, choose=choose, checkpoint=checkpoint, scheduler=scheduler):
        return analysis.coverage(as_dem(dem), one_site(site, height, altitude), checked, progress)
    from visada.many.coverage_run import many_coverages
    from visada.many.standing import sites_on

    running = Running(choose, checkpoint, scheduler, progress)
    opened = as_dem(dem)
    return many_coverages(opened, sites_on(opened, site, height, altitude), checked, running)


def _overrides(options: CoverageOptions) -> Collection[str]:
    from visada.inputs.sites.columns import OVERRIDE_NAMES
    from visada.many.coverage_run import columns_of_maps

    return columns_of_maps(OVERRIDE_NAMES, options)
