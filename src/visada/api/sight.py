"""``visada.sight`` and ``visada.horizon``."""

from typing import Any, TypeAlias, overload

from visada.air.models import Air
from visada.geodesy.earth import Earth
from visada.geodesy.site import Site
from visada.inputs.land_cover import with_table_read
from visada.options import takes
from visada.terrain.dem import Dem, DemSource
from visada.terrain.sampling.profile import Profile
from visada.visibility import horizon as over_the_sea
from visada.visibility.horizon import Horizon, HorizonOptions
from visada.visibility.sight import analysis
from visada.visibility.sight.options import SightOptions
from visada.visibility.sight.result import Sight, SightComparison

_Terrain: TypeAlias = Dem | DemSource | Profile | None


@overload
def sight(
    terrain: _Terrain = ...,
    site: Site | None = ...,
    target: Site | None = ...,
    *,
    earth: Earth | str | float = ...,
    air: Air | str = ...,
    **options: Any,
) -> Sight: ...
@overload
def sight(
    terrain: _Terrain = ..., site: Site | None = ..., target: Site | None = ..., **options: Any
) -> Sight | SightComparison: ...
@takes(SightOptions)
def sight(
    terrain: _Terrain = None, site: Site | None = None, target: Site | None = None, **options: Any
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
    comparison = analysis.sight(terrain, site, target, checked)
    return comparison if checked.compares else comparison.results[0]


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
