"""How much of one target can be seen."""

import warnings
from collections.abc import Sequence
from typing import Literal

import numpy as np

from visada.air.medium import medium_for
from visada.air.models import Air
from visada.air.rays import trace
from visada.arrays import Floats
from visada.errors import InputError, MissingTerrainWarning
from visada.geodesy.earth import Earth
from visada.geodesy.site import Site
from visada.terrain.dem import Dem, DemSource
from visada.terrain.grid import HIGHEST_GROUND
from visada.terrain.sampling.profile import Profile
from visada.units import format_length
from visada.visibility.sight.fan import EDGE, Fan, Resolution, cast_fan
from visada.visibility.sight.images import Image, count_images, covering, find_images, visible_intervals
from visada.visibility.sight.options import SightOptions
from visada.visibility.sight.path import SightPath, sight_path
from visada.visibility.sight.result import Sight, SightComparison, SightInternals
from visada.visibility.sight.ridges import find_obstacle, find_ridges

_RAYS_PER_IMAGE = 9


def sight(
    terrain: Dem | DemSource | Profile | None, site: Site | None, target: Site | None, options: SightOptions
) -> SightComparison:
    """Cast a fan of rays for each pair of Earth and air."""
    angular, base = options.angular_resolution, options.target_base
    resolution = Resolution(angular and np.radians(angular), options.vertical_resolution)
    near, far = options.ends(site, target)
    path = sight_path(terrain, options.distance, near, far, options.clutter)
    if base > path.top - path.foot + EDGE:
        raise InputError(
            f"target_base is {base:g} m, above the target's top at {path.top - path.foot:g} m: "
            "both are heights above the ground"
        )
    results = tuple(
        _look(path, base, bool(far.height), earth, air, resolution)
        for earth in options.earth
        for air in options.air
    )
    _warn_of_missing(results)
    return SightComparison(results)


def _look(
    path: SightPath, base_height: float, has_height: bool, earth: Earth, air: Air, resolution: Resolution
) -> Sight:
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
    ridges = find_ridges(fan, path, has_height)
    edges = [edge for interval in in_sight for edge in interval if base < edge < top]
    beyond = [low for low, _ in in_sight if low >= top][:1] if not intervals else []
    seeing = _seeing_angles(covering(images, base, top), base, top)

    lowest_angle = covering(images, lowest, lowest)[0].angle_to(lowest) if np.isfinite(lowest) else None
    obstacle = find_obstacle(ridges, fan, edges + beyond)
    highest = max(
        (ridge for ridge in ridges if not ridge.of_target),
        key=lambda ridge: ridge.cuts_target_at,
        default=None,
    )
    bare = _look(path.bare(), base_height, has_height, earth, air, resolution) if path.clutter else None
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
        obstacle=obstacle,
        missing_distance=_missing_distance(path),
        target_base=base_height,
        earth=earth,
        air=air,
        internal=SightInternals(path, air, curvature, fan, seeing, lowest_angle, obstacle or highest, bare),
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
        fix = (
            "cover the path with terrain, or give --voids sea or fill"
            if first.internal.path.dem
            else "fill it in"
        )
        message = (
            f"{format_length(first.missing_distance)} of the path has no terrain, first at "
            f"{format_length(start)}, so the figures are the best case: {fix}"
        )
        warnings.warn(message, MissingTerrainWarning, stacklevel=3)
