"""Meet rays with the ground along lines. Both are given as slopes, as in `sweep.ray_tables`."""

import math

from visada.arrays import Floats, Floats32, Ints
from visada.kernels import lean_kernel, part
from visada.visibility.sweep.ray_tables import RayTable


@lean_kernel
def fill_slopes(
    distance: Floats, ground: Floats, sizes: Ints, eye: float, near: Floats, change: Floats, out: Floats
) -> None:
    """`ray_tables.slope_to` by series, for a curvature `near` at the eye and changes by the metre."""
    for line in range(len(sizes)):
        for n in range(sizes[line]):
            x, altitude = distance[line, n], ground[line, n]
            curvature = near[line] + change[line] * x
            arc, scale = curvature * x, 1 + curvature * altitude
            square = arc * arc
            drop = arc * x * (0.5 - square * (1 / 24 - square * (1 / 720)))
            run = x * (1 - square * (1 / 6 - square * (1 / 120)))
            out[line, n] = (altitude - eye - drop * scale) / (run * scale)


@lean_kernel
def keep_unknown(
    distance: Floats, ground: Floats, sizes: Ints, has_end: bool, out: Floats, kept: Ints
) -> None:
    """Keep the distances at which each line has no terrain, and if it `has_end`, its last."""
    for line in range(len(sizes)):
        count = 0
        for n in range(sizes[line]):
            if math.isnan(ground[line, n]) or (has_end and n == sizes[line] - 1):
                out[line, count] = distance[line, n]
                count += 1
        kept[line] = count


@part
def _step(steps_per_m: float, steps: int, distance: float) -> tuple[int, float]:
    place = distance * steps_per_m
    step = min(int(place), steps - 1)
    return step, place - step


@part
def _slope(slopes: Floats, step: int, share: float, ray: int) -> float:
    return float(slopes[step, ray] + share * (slopes[step + 1, ray] - slopes[step, ray]))


@lean_kernel
def fill_skyline(
    fan: RayTable, distance: Floats, ground: Floats, sizes: Ints, launch: Floats, sample: Ints
) -> None:
    """For each line, the launch slope of the highest ray that meets the ground, and the sample where."""
    slopes, least = fan.slopes, fan.least
    for line in range(len(sizes)):
        best, lowest, weight, sample[line] = -math.inf, 0, 0.0, -1
        floor, floor_until = -math.inf, 0.0
        for n in range(sizes[line]):
            here = ground[line, n]
            if not here >= floor and distance[line, n] < floor_until:
                continue
            step, share = _step(fan.steps_per_m, len(least), distance[line, n])
            ray = lowest
            while ray + 2 < slopes.shape[1] and least[step, ray + 1] <= here:
                ray += 1
            while ray > lowest and _slope(slopes, step, share, ray) > here:
                ray -= 1
            under, over = _slope(slopes, step, share, ray), _slope(slopes, step, share, ray + 1)
            if under <= here < over:
                between = (here - under) / (over - under)
                found = slopes[0, ray] * (1 - between) + slopes[0, ray + 1] * between
                if found > best:
                    best, lowest, weight, sample[line] = found, ray, between, n
            # For the rest of this step, lower ground meets no ray above the skyline's.
            floor, floor_until = least[step, lowest + 1], (step + 1) / fan.steps_per_m
            for end in range(step, step + 2):
                floor = min(floor, slopes[end, lowest] * (1 - weight) + slopes[end, lowest + 1] * weight)
        launch[line] = best


@lean_kernel
def fill_hits(
    slopes: Floats,
    least: Floats,
    steps_per_m: float,
    distance: Floats,
    ground: Floats,
    sizes: Ints,
    after: Ints,
    hits: Floats32,
) -> None:
    """For each line and ray, the distance at which it first meets the ground. The rest are left alone.

    `slopes` and `least` are as in a `RayTable`. `after` is room for a linked list of the rays still aloft,
    whose head is its last entry.
    """
    rays = slopes.shape[1]
    for line in range(len(sizes)):
        for ray in range(rays):
            after[ray] = ray + 1
        after[rays] = 0
        for n in range(sizes[line]):
            x, here = distance[line, n], ground[line, n]
            step, share = _step(steps_per_m, len(least), x)
            before, ray = rays, int(after[rays])
            while ray < rays and least[step, ray] <= here:
                depth = here - _slope(slopes, step, share, ray)
                if depth >= 0:
                    last = distance[line, max(n - 1, 0)]
                    then, part_then = _step(steps_per_m, len(least), last)
                    gap = (_slope(slopes, then, part_then, ray) - ground[line, max(n - 1, 0)]) * last
                    hits[line, ray] = last + (x - last) * gap / (gap + depth * x) if gap > 0 else x
                    after[before] = after[ray]
                else:
                    before = ray
                ray = int(after[ray])
