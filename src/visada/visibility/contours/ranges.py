"""What the view along each radial means for a contour: its range, or whether a tabulated point is seen."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from visada.arrays import Bools, Floats
from visada.geodesy import direct
from visada.geodesy.site import Site
from visada.visibility.codes import HIDDEN, NOT_COMPUTED, UNKNOWN, VISIBLE
from visada.visibility.contours.options import ContourOptions, Target
from visada.visibility.contours.result import Rule, VertexTest
from visada.visibility.field_of_view import FieldOfView
from visada.visibility.radials import Radials, RadialView
from visada.workers import Progress, run_chunks

_RADIALS_AT_ONCE = 8

_Answer = TypeVar("_Answer")


def find_ranges(
    radials: Radials, azimuth: Floats, field: FieldOfView, options: ContourOptions, progress: Progress | None
) -> tuple[Floats, Bools]:
    """The range, and whether it was cut short, by target and then by azimuth."""
    targets = options.targets

    def work(part: slice) -> list[list[tuple[float, bool]]]:
        return [
            [_range(view, index, target, field, options.rule) for index, target in enumerate(targets)]
            for view in radials.view(azimuth[part], options.target_height, None, options.target_altitude)
        ]

    distance, cut_short = np.array(_in_chunks(work, len(azimuth), progress)).T
    return distance.round(2), cut_short.astype(bool)


def _range(
    view: RadialView, index: int, target: Target, field: FieldOfView, rule: Rule
) -> tuple[float, bool]:
    height = (
        np.full(len(view.distance), target.height)
        if target.altitude is None
        else target.altitude - view.elevation
    )
    inside = field.contains(view.distance, view.elevation + height)
    codes = np.where(inside, view.visible[index], HIDDEN)
    # A radial begins where the field of view does, and off the DEM or over a void, where the terrain does.
    if not (answered := inside & (codes != NOT_COMPUTED)).any():
        return 0.0, bool(inside.any())
    first = int(answered.argmax())
    seen = codes[first:] == VISIBLE
    if rule == "unbroken":
        end = first + (len(seen) if seen.all() else int(seen.argmin()))
    else:
        end = len(codes) - int(seen[::-1].argmax()) if seen.any() else first
    doubt_beyond = rule == "farthest" and bool((codes[end:] == UNKNOWN).any())
    if end == first:
        return 0.0, bool(codes[end] != HIDDEN) or doubt_beyond
    if end == len(codes) or codes[end] != HIDDEN:
        return float(view.distance[end - 1]), True
    # Sight is lost between two samples, where the needed height passes the target's. Under a duct it may not.
    lacking, distance = (view.needed_height - height)[end - 1 : end + 1], view.distance[end - 1 : end + 1]
    crosses = inside[end] and lacking[0] <= 0 < lacking[1] < np.inf
    return float(np.interp(0, lacking, distance) if crosses else distance[0]), doubt_beyond


def find_clearances(
    radials: Radials,
    site: Site,
    azimuth: Floats,
    distances: Floats,
    options: ContourOptions,
    progress: Progress | None,
) -> list[VertexTest]:
    """Test the points at `distances`, which go by contour and then by azimuth."""

    def work(part: slice) -> list[list[Floats]]:
        return [
            _at_stops(view)
            for view in radials.view(
                azimuth[part], options.target_height, distances.T[part].tolist(), options.target_altitude
            )
        ]

    by_contour = np.array(_in_chunks(work, len(azimuth), progress)).transpose(2, 1, 0)
    found = []
    for code, needed, obstacle_distance, obstacle_elevation in by_contour:
        status = np.select([code == VISIBLE, code == HIDDEN], ["clear", "blocked"], "unknown")
        lat, lon, _ = direct(site.lat, site.lon, azimuth, np.nan_to_num(obstacle_distance))
        lat, lon = np.where(np.isnan(obstacle_distance), np.nan, [lat, lon])
        found.append(VertexTest(status, needed, obstacle_distance, lat, lon, obstacle_elevation))
    return found


def _at_stops(view: RadialView) -> list[Floats]:
    code, obstacle = view.visible[0, view.stops], view.obstacle[view.stops]
    distance, elevation = np.where(code == HIDDEN, [view.distance[obstacle], view.top[obstacle]], np.nan)
    return [code.astype(np.float64), view.needed_height[view.stops], distance, elevation]


def _in_chunks(
    work: Callable[[slice], list[_Answer]], count: int, progress: Progress | None
) -> list[_Answer]:
    parts = [slice(first, first + _RADIALS_AT_ONCE) for first in range(0, count, _RADIALS_AT_ONCE)]
    return [answer for answers in run_chunks(work, parts, progress) for answer in answers]
