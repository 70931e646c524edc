"""How much of one target can be seen."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, Unpack, overload

import numpy as np

from visada import checks
from visada.air.medium import medium_for
from visada.air.models import Air, as_air
from visada.air.rays import trace
from visada.arrays import Floats
from visada.errors import InputError, MissingTerrainWarning, TooLargeError
from visada.geodesy.earth import Earth, as_earth
from visada.geodesy.site import Site
from visada.terrain.ends import End
from visada.terrain.grid import HIGHEST_GROUND
from visada.units import format_length
from visada.visibility.sight.fan import EDGE, VERTICAL_RESOLUTION, Fan, Resolution, cast_fan
from visada.visibility.sight.images import Image, count_images, covering, find_images, visible_intervals
from visada.visibility.sight.path import SightPath, sight_path
from visada.visibility.sight.result import Sight, SightComparison
from visada.visibility.sight.ridges import find_obstacle, find_ridges

if TYPE_CHECKING:
    from visada.terrain.dem import Dem, DemSource
    from visada.terrain.profile import Profile

MAX_MODELS = 24
_RAYS_PER_IMAGE = 9

_Earth: TypeAlias = Earth | str | float
_Air: TypeAlias = Air | str


class _Options(TypedDict, total=False):
    distance: float | None
    height: float | None
    altitude: float | None
    target_height: float | None
    target_altitude: float | None
    target_base: float
    wavelength: float | str | None
    angular_resolution: float | None
    vertical_resolution: float


@overload
def sight(
    terrain: Dem | DemSource | Profile | None = ...,
    site: Site | None = ...,
    target: Site | None = ...,
    *,
    earth: _Earth = ...,
    air: _Air = ...,
    **options: Unpack[_Options],
) -> Sight: ...
@overload
def sight(
    terrain: Dem | DemSource | Profile | None = ...,
    site: Site | None = ...,
    target: Site | None = ...,
    *,
    earth: _Earth | list[Any] | tuple[Any, ...] = ...,
    air: _Air | list[Any] | tuple[Any, ...] = ...,
    **options: Unpack[_Options],
) -> Sight | SightComparison: ...
def sight(
    terrain: Dem | DemSource | Profile | None = None,
    site: Site | None = None,
    target: Site | None = None,
    *,
    distance: float | None = None,
    height: float | None = None,
    altitude: float | None = None,
    target_height: float | None = None,
    target_altitude: float | None = None,
    target_base: float = 0.0,
    earth: _Earth | Sequence[_Earth] = "wgs84",
    air: _Air | Sequence[_Air] = "optical",
    wavelength: float | str | None = None,
    angular_resolution: float | None = None,
    vertical_resolution: float = VERTICAL_RESOLUTION,
) -> Sight | SightComparison:
    """Find how much of a vertical target is seen, by a fan of rays.

    Parameters
    ----------
    terrain
        A DEM, which needs `site` and `target`; a `Profile`; or None, with `distance`.
    site, target
        The two ends. Unless told otherwise the eye is 1.75 m up, and the target is a point on the ground.
    distance
        The target's distance over a smooth sea.
    height, altitude, target_height, target_altitude
        Of the eye and of the target's top, in place of what their sites give.
    target_base
        The height above its ground at which the target starts. At the height of its top, it is a point.
    earth, air
        The models, as ``--earth`` and ``--air`` spell them. With a list of either, all pairs are compared.
    wavelength
        For air made of weather: of light, in metres (default 550e-9), or ``"radio"``.
    angular_resolution
        Degrees between the first rays. By default 400 span the angles at which rays can cross.
    vertical_resolution
        The least detail on the target, in metres. Rays are added until it is reached.

    Returns
    -------
    Sight or SightComparison
        The latter if `earth` or `air` is a list.

    Examples
    --------
    >>> view = sight(distance=443_000, altitude=2826, target_altitude=3880)
    >>> view.visibility, round(view.visible_height)
    ('partial', 66)
    """
    earths = [as_earth(each) for each in _listed("earth", earth)]
    airs = [as_air(each, wavelength=wavelength) for each in _listed("air", air)]
    if len(earths) * len(airs) > MAX_MODELS:
        raise TooLargeError(
            f"{len(earths) * len(airs)} pairs of earth and air are over the limit of {MAX_MODELS}"
        )
    resolution = _resolution(angular_resolution, vertical_resolution)
    base = checks.height("target_base", target_base)
    ends = End("", site, height, altitude), End("target_", target, target_height, target_altitude)
    path = sight_path(terrain, distance, *ends)
    if base > path.top - path.foot + EDGE:
        raise InputError(
            f"target_base is {base:g} m, above the target's top at {path.top - path.foot:g} m: "
            "both are heights above the ground"
        )
    results = tuple(_look(path, base, each, other, resolution) for each in earths for other in airs)
    _warn_of_missing(results)
    compared = isinstance(earth, list | tuple) or isinstance(air, list | tuple)
    return SightComparison(results) if compared else results[0]


def _listed(name: str, models: Any) -> Sequence[Any]:
    if not isinstance(models, list | tuple):
        return [models]
    if not models:
        raise InputError(f"{name} is an empty list: give at least one model")
    return models


def _resolution(angular: float | None, vertical: float) -> Resolution:
    vertical = checks.number("vertical_resolution", vertical, 0.001, 100, "m")
    if angular is None:
        return Resolution(None, vertical)
    return Resolution(np.radians(checks.number("angular_resolution", angular, 1e-7, 10, "degrees")), vertical)


def _look(path: SightPath, base_height: float, earth: Earth, air: Air, resolution: Resolution) -> Sight:
    foot, top, curvature = path.foot, path.top, path.curvature(earth)
    base = top if foot + base_height > top - EDGE else foot + base_height
    fan = cast_fan(medium_for(air, curvature), path.eye, path.profile.distance, path.surface, top, resolution)
    images = find_images(fan, foot)
    intervals = visible_intervals(images, base, top)
    stretches = count_images(images, intervals, resolution.vertical)
    seen = sum(high - low for low, high in intervals)
    is_full = intervals == [(base, top)]

    in_sight = visible_intervals(images, foot, np.inf)
    lowest = in_sight[0][0] if in_sight else np.inf
    shown = intervals[-1][1] if intervals else top
    geometric = path.angle_to(shown, curvature)
    apparent = _apparent_angle(fan, images, shown, geometric)
    ridges = find_ridges(fan, path)
    edges = [edge for interval in in_sight for edge in interval if base < edge < top]
    beyond = [low for low, _ in in_sight if low >= top][:1] if not intervals else []
    seeing = _seeing_angles(covering(images, base, top), base, top)

    visibility: Literal["full", "partial", "hidden", "unknown"] = "full" if is_full else "partial"
    if not intervals:
        visibility = "hidden"
    elif _may_meet_missing(path, air, curvature, seeing):
        visibility = "unknown"
    return Sight(
        visibility=visibility,
        visible_fraction=1.0 if is_full else min(seen / (top - base), 1.0) if seen else 0.0,
        visible_height=float(seen),
        visible_intervals=tuple((_tidy(low - foot), _tidy(high - foot)) for low, high in intervals),
        needed_height=_tidy(lowest - foot),
        images=max((count for *_, count in stretches), default=0),
        image_intervals=tuple(
            (_tidy(low - foot), _tidy(high - foot), count) for low, high, count in stretches
        ),
        apparent_angle=None if apparent is None else float(np.degrees(apparent)),
        geometric_angle=float(np.degrees(geometric)),
        horizons=ridges,
        obstacle=find_obstacle(ridges, fan, edges + beyond),
        missing_distance=_missing_distance(path),
        target_base=base_height,
        earth=earth,
        air=air,
        _path=path,
        _curvature=curvature,
        _fan=fan,
        _seeing=seeing,
        _lowest=covering(images, lowest, lowest)[0].angle_to(lowest) if np.isfinite(lowest) else None,
    )


def _tidy(height: float) -> float:
    """Without the rounding that adding and taking away the ground leaves."""
    return round(float(height), 9)


def _apparent_angle(fan: Fan, images: list[Image], altitude: float, geometric: float) -> float | None:
    """The launch angle of the main ray to `altitude`; if the ground stops all, of the least blocked."""
    showing = covering(images, altitude, altitude)
    if showing:
        upright = [image for image in showing if image.upright] or showing
        return min((image.angle_to(altitude) for image in upright), key=lambda angle: abs(angle - geometric))
    gaps = np.flatnonzero(fan.crossings(altitude) & ~fan.tears)
    if not gaps.size:
        return None
    gap = gaps[np.argmax(fan.rays.margin[gaps])]
    first, second = fan.rays.altitude[gap : gap + 2]
    return float(np.interp((altitude - first) / (second - first), [0, 1], fan.angles[gap : gap + 2]))


def _seeing_angles(images: list[Image], base: float, top: float) -> Floats:
    spans = [(image.angle_to(base), image.angle_to(top)) for image in images]
    return np.unique([np.linspace(*span, _RAYS_PER_IMAGE) for span in spans])


def _missing_distance(path: SightPath) -> float:
    return float(np.diff(path.profile.distance)[np.isnan(np.diff(path.profile.elevation))].sum())


def _may_meet_missing(path: SightPath, air: Air, curvature: float, angles: Floats) -> bool:
    unknown = path.profile.distance[np.isnan(path.profile.elevation)]
    return unknown.size > 0 and trace(air, curvature, path.eye, angles, unknown).min() < HIGHEST_GROUND


def _warn_of_missing(results: Sequence[Sight]) -> None:
    first = results[0]
    if first.missing_distance and any(result.visibility in ("unknown", "hidden") for result in results):
        start = first.profile.distance[max(int(np.argmax(np.isnan(first.profile.elevation))) - 1, 0)]
        fix = "cover the path with terrain, or give --voids sea or fill" if first._path.dem else "fill it in"
        message = (
            f"{format_length(first.missing_distance)} of the path has no terrain, first at "
            f"{format_length(start)}, so the figures are the best case: {fix}"
        )
        warnings.warn(message, MissingTerrainWarning, stacklevel=3)
