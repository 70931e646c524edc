"""``visada.viewshed``."""

from collections.abc import Collection
from os import PathLike
from typing import TYPE_CHECKING, Any, overload

from visada import checks
from visada.api import given
from visada.api.given import SiteLike, SitesLike
from visada.geodesy.sites import is_many, one_site
from visada.inputs.land_cover import with_table_read
from visada.many.running.options import Running
from visada.options import takes
from visada.report.kinds import KINDS
from visada.terrain.dem import Dem, DemSource, as_dem
from visada.visibility.viewshed import analysis
from visada.visibility.viewshed.options import ViewshedOptions
from visada.visibility.viewshed.result import Viewshed
from visada.workers import Progress

if TYPE_CHECKING:
    from visada.many.viewsheds import Viewsheds


@overload
def viewshed(dem: Dem | DemSource, site: SiteLike, **options: Any) -> Viewshed: ...
@overload
def viewshed(dem: Dem | DemSource, site: SitesLike, **options: Any) -> "Viewsheds": ...
@takes(ViewshedOptions)
def viewshed(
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
) -> "Viewshed | Viewsheds":
    """Find whether each cell is seen from a site and how high it must be to be seen; or from how many sites.

    Parameters
    ----------
    dem
        The terrain, from `open_dem`, or what that takes.
    site
        The observer. With an altitude it may be off the DEM. A list of sites, a data frame or a file
        gives a `Viewsheds`; a site's own columns then override the options, and a bad site stops no other.
    height, altitude
        Of one site, in place of its own; by default 1.75 m above the ground. In a list, they serve
        the sites that have neither.
    **options
    choose
        Of many sites, pick greedily this many that together see the most, and map those.
    checkpoint
        A file in which to keep the work on many sites. A later call with the same parameters resumes it.
    scheduler
        A Dask client, or a scheduler's address, to work out many sites there.
    progress
        Called with the fraction done. Raising in it cancels the work.
    """
    checked = ViewshedOptions.of(**with_table_read(options))
    site = given.one_or_many(site, _overrides)
    if not is_many(site, choose=choose, checkpoint=checkpoint, scheduler=scheduler):
        checks.choice("value", checked.value or "visible", KINDS["Viewshed"].values)
        return analysis.viewshed(as_dem(dem), one_site(site, height, altitude), checked, progress)
    from visada.many.standing import sites_on
    from visada.many.viewsheds import many_viewsheds

    checks.choice("value", checked.value or "count", KINDS["Viewsheds"].values)
    running = Running(choose, checkpoint, scheduler, progress)
    opened = as_dem(dem)
    return many_viewsheds(opened, sites_on(opened, site, height, altitude), checked, running)


def _overrides() -> Collection[str]:
    from visada.many.viewsheds import OVERRIDES

    return OVERRIDES
