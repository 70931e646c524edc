"""``visada.sight``, ``visada.sights`` and ``visada.horizon``."""

from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from visada.air.models import Air
from visada.api import given
from visada.api.given import SiteLike, SitesLike
from visada.geodesy.earth import Earth
from visada.inputs.land_cover import with_table_read
from visada.many.running.options import Running
from visada.options import takes
from visada.terrain.dem import Dem, DemSource, as_dem
from visada.terrain.sampling.options import RangeOptions
from visada.terrain.sampling.profile import Profile
from visada.visibility import horizon as over_the_sea
from visada.visibility.horizon import Horizon, HorizonOptions
from visada.visibility.sight import analysis
from visada.visibility.sight.options import SightOptions
from visada.visibility.sight.result import Sight, SightComparison
from visada.workers import Progress

if TYPE_CHECKING:
    from visada.many.sights import Sights

_Terrain: TypeAlias = Dem | DemSource | Profile | None


@overload
def sight(
    terrain: _Terrain = ...,
    site: "SiteLike | None" = ...,
    target: "SiteLike | None" = ...,
    *,
    earth: Earth | str | float = ...,
    air: Air | str = ...,
    **options: Any,
) -> Sight: ...
@overload
def sight(
    terrain: _Terrain = ..., site: "SiteLike | None" = ..., target: "SiteLike | None" = ..., **options: Any
) -> Sight | SightComparison: ...
@takes(SightOptions)
def sight(
    terrain: _Terrain = None, site: "SiteLike | None" = None, target: "SiteLike | None" = None, **options: Any
) -> Sight | SightComparison:
    """Find how much of a vertical target is seen, by a fan of rays.

    Parameters
    ----------
    terrain
        A DEM, which needs `site` and `target`; a `Profile`; or None, with `distance`.
    site, target
        The two ends. Unless told otherwise the eye is 1.75 m up, and the target is a point on the ground.
    **options

    Returns
    -------
    Sight or SightComparison
        The latter, with all pairs, if `earth` or `air` is a list.

    Examples
    --------
    >>> view = sight(distance=443_000, altitude=2826, target_altitude=3880)
    >>> view.visibility, round(view.visible_height)
    ('partial', 66)
    """
    checked = SightOptions.of(**with_table_read(options))
    comparison = analysis.sight(
        terrain, given.optional("site", site), given.optional("target", target), checked
    )
    return comparison if checked.compares else comparison.results[0]


@takes(SightOptions)
def sights(
    dem: Dem | DemSource,
    sites: "SiteLike | SitesLike",
    targets: "SiteLike | SitesLike | None" = None,
    *,
    height: float | None = None,
    altitude: float | None = None,
    radius: float | None = None,
    checkpoint: str | PathLike[str] | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **options: Any,
) -> "Sights":
    """Work out the sight from each site to each target, or between each two sites once.

    Parameters
    ----------
    dem
        The terrain, from `open_dem`, or what that takes.
    sites, targets
        Each a site, a list of them, a data frame or a file. Those that cannot be used end up in
        ``bad``. The heights below serve those that have none of their own.
    height, altitude, checkpoint, scheduler, progress
        As for many sites in `viewshed`.
    radius
        Only pairs this near, in metres. A site's own radius and sector override it.
    **options

    Examples
    --------
    >>> from visada import Site
    >>> masts = [Site(36.69, -84.14, name="North"), Site(36.6, -84.15, name="East")]
    >>> table = sights("sample_dem/jacksboro.tif", Site(36.485, -84.2308), masts, target_height=150)
    >>> [(row["target_name"], round(row["visible_height_m"])) for row in table.records][0]
    ('North', 99)
    """
    from visada.many.sights import OVERRIDES, many_sights
    from visada.many.standing import sites_on

    checked, reach = SightOptions.of(**with_table_read(options)), RangeOptions.of(radius=radius)
    opened = as_dem(dem)
    near = sites_on(opened, given.several(sites, OVERRIDES), height, altitude)
    far = given.targets_of(targets, checked.target_height, checked.target_altitude)
    return many_sights(opened, near, far, checked, reach, Running(None, checkpoint, scheduler, progress))


@takes(HorizonOptions)
def horizon(**options: Any) -> Horizon:
    """Find the horizon, the greatest range to a target and the height hidden at a distance, on a smooth sea.

    Heights and altitudes are the same there. The eye is at 1.75 m and the target at 0 unless they are given.
    WGS 84 stands for its mean sphere, 6371 km.

    Parameters
    ----------
    **options

    Examples
    --------
    >>> view = horizon(altitude=2826, target_altitude=3880, distance=443_000, air="none")
    >>> round(view.max_line_of_sight), round(view.hidden_height, 1)
    (412164, 5037.7)
    """
    return over_the_sea.horizon(HorizonOptions.of(**options))
