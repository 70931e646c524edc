"""Walk out along each line of a picture, and pass over the legs that no ray can meet.

Most ground is hidden, or under the picture's lowest ray. A few neighbouring lines share a bound on the slope
to each of their legs, so that such ground is never sampled. The answers are the same as if it were.
"""

import math
from typing import NamedTuple

import numpy as np

from visada.arrays import Bools, Floats, Floats32, Ints
from visada.kernels import lean_kernel, part
from visada.terrain.sampling.bilinear_kernel import surface_at
from visada.terrain.sampling.lines import Lines
from visada.terrain.sampling.lines_kernel import sample_leg
from visada.visibility.panorama.kernels import (
    Bundle,
    count_before,
    fill_slopes,
    highest_ray,
    is_out_of_reach,
    launch_rays,
    slope_of,
    stop_rays,
)
from visada.visibility.sweep.ray_tables import RayTable

#: Cells. The ground round a leg is searched in boxes of about this length, or as long as they are wide.
_BOX = 16


class Land(NamedTuple):
    """What stops rays, and the altitude of the eye."""

    top: Floats32
    beyond: float
    cell: float
    highest: float  #: ground that is not known is tried as high as any that is
    goes_on: bool  #: whether there may be land beyond the range
    eye: float


class Room(NamedTuple):
    """For one line at a time, which stays in the processor's cache."""

    distance: Floats
    ground: Floats
    slopes: Floats
    steepest: Floats  #: by leg
    floors: Floats  #: by step of the fan
    after: Ints  #: by ray, and one more


@lean_kernel
def look_along(
    land: Land,
    lines: Lines,
    curvatures: Floats,
    sharing: int,
    within: float,
    fan: RayTable,
    bundle: Bundle,
    room: Room,
    skyline: Floats,
    cut_short: Bools,
    hits: Floats32,
) -> bool:
    """Fill each line's `hits`, and its `skyline`: the launch slope, the distance and the elevation.

    `sharing` is how many lines share their bounds, or 0 for none. False if the room is too small.
    """
    guess = 0.0
    for n in range(len(cut_short)):
        line, bent = (lines.distance[n], lines.row[n], lines.col[n]), (curvatures[n, 0], curvatures[n, 1])
        if sharing and n % sharing == 0:
            _bound_legs(land, lines, n, min(n + sharing, len(cut_short)) - 1, bent, room.steepest)
        size = _walk(land, line, bent, sharing > 0, bundle, room, hits[n])
        if sharing and size >= 0 and math.isnan(hits[n, 0]):  # the skyline may be under the picture
            # No bounds this time. For a literal False, numba would compile the walk once more.
            size = _walk(land, line, bent, sharing < 0, bundle, room, hits[n])
        if size < 0:
            return False
        distance = room.distance[: min(count_before(room.distance[:size], within) + 1, size)]
        launch, sample = highest_ray(fan, distance, room.slopes, guess, room.floors)
        if sample >= 0:
            guess = distance[sample]
            skyline[0, n], skyline[1, n], skyline[2, n] = launch, guess, room.ground[sample]
        distance = distance[: _keep_unknown(land, distance, room.ground)]
        fill_slopes(distance, room.ground, land.eye, bent, room.slopes)
        rival, _ = highest_ray(fan, distance, room.slopes, 0.0, room.floors)
        cut_short[n] = len(distance) > 0 and rival >= launch - 1e-7
    return True


@lean_kernel
def _walk(
    land: Land,
    line: tuple[Floats, Floats, Floats],
    bent: tuple[float, float],
    is_bounded: bool,
    bundle: Bundle,
    room: Room,
    hits: Floats32,
) -> int:
    """Sample a line and stop the rays. Returns how many samples there are, or -1 for too little room."""
    (knots, rows, cols), (distance, ground, slopes) = line, room[:3]
    size, has_passed = 0, False
    launch_rays(room.after, hits)
    for leg in range(len(knots) - 1):
        if is_bounded and is_out_of_reach(bundle, room.after, knots[leg], knots[leg + 1], room.steepest[leg]):
            has_passed = True
            continue
        first = size
        if has_passed and size < len(distance):  # a ray may meet the ground between here and the next sample
            distance[size], ground[size] = knots[leg], surface_at(land.top, land.beyond, rows[leg], cols[leg])
            size, has_passed = size + 1, False
        size = sample_leg(land.top, land.beyond, line, leg, land.cell, 2, distance, ground, size)
        if size < 0:
            break
        fill_slopes(distance[first:size], ground[first:], land.eye, bent, slopes[first:])
        stop_rays(bundle, distance[:size], slopes, first, room.after, hits)
    return size


@lean_kernel
def _bound_legs(
    land: Land, lines: Lines, first: int, last: int, bent: tuple[float, float], steepest: Floats
) -> None:
    """No ground on a leg of the lines from `first` to `last` is steeper. Unknown ground has no bound."""
    steepest[0] = steepest[len(steepest) - 1] = math.inf
    for leg in range(1, len(steepest) - 1):
        rows = (
            lines.row[first, leg],
            lines.row[first, leg + 1],
            lines.row[last, leg],
            lines.row[last, leg + 1],
        )
        cols = (
            lines.col[first, leg],
            lines.col[first, leg + 1],
            lines.col[last, leg],
            lines.col[last, leg + 1],
        )
        length = max(abs(rows[1] - rows[0]), abs(cols[1] - cols[0]))
        width = max(abs(rows[3] - rows[1]), abs(cols[3] - cols[1]))
        steepest[leg] = math.inf
        if not math.isfinite(sum(rows) + sum(cols)) or length > 2 * max(land.top.shape):
            continue
        boxes, highest = int(length / max(width, _BOX)) + 1, -math.inf
        for box in range(boxes):
            highest = max(highest, _highest_in(land, _reach(rows, box, boxes), _reach(cols, box, boxes)))
        if highest < math.inf:
            near, far = lines.distance[first, leg], lines.distance[first, leg + 1]
            slope = slope_of(near if highest > land.eye else far, highest, land.eye, bent)
            steepest[leg] = slope + 0.6 * abs(bent[0]) * (far - near) + 1e-7  # the Earth falls away meanwhile


@part
def _reach(ends: tuple[float, float, float, float], box: int, boxes: int) -> tuple[int, int]:
    """The first and the last row, or column, that count for one of the equal parts of two legs."""
    step, other_step = (ends[1] - ends[0]) / boxes, (ends[3] - ends[2]) / boxes
    start, other = ends[0] + box * step, ends[2] + box * other_step
    low, high = (
        min(start, start + step, other, other + other_step),
        max(start, start + step, other, other + other_step),
    )
    spare = 0.01 * (high - low)  # the lines between end on an arc
    return math.floor(low - spare), math.ceil(high + spare)


@part
def _highest_in(land: Land, rows: tuple[int, int], cols: tuple[int, int]) -> float:
    (height, width), highest, total = land.top.shape, np.float32(-np.inf), np.float32(0)
    if rows[0] < 0 or cols[0] < 0 or rows[1] >= height or cols[1] >= width:
        highest = total = np.float32(land.beyond)
    for row in range(max(rows[0], 0), min(rows[1] + 1, height)):
        for cell in land.top[row, max(cols[0], 0) : max(cols[1] + 1, 0)]:
            highest, total = max(highest, cell), total + cell
    return math.inf if math.isnan(total) else float(highest)


@part
def _keep_unknown(land: Land, distance: Floats, ground: Floats) -> int:
    """Keep only the samples without terrain, and the last if the land goes on. Returns how many."""
    count = 0
    if land.goes_on and len(distance):
        ground[len(distance) - 1] = math.nan
    for n in range(len(distance)):
        if math.isnan(ground[n]):
            distance[count], ground[count] = distance[n], land.highest
            count += 1
    return count
