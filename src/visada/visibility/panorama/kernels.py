"""Meet rays with the ground along lines. Both are given as slopes, as in `sweep.ray_tables`."""

import math
from typing import Any, NamedTuple

import numpy as np

from visada.arrays import Floats, Floats32, Ints
from visada.kernels import lean_kernel, part
from visada.visibility.sweep.ray_tables import RayTable


class Bundle(NamedTuple):
    """Some rays of a fan, as in a `RayTable`. `least` also counts the fan's rays between and over them."""

    slopes: Floats
    least: Floats
    steps_per_m: float


@part
def slope_of(x: float, altitude: float, eye: float, curvatures: tuple[float, float]) -> float:
    """`ray_tables.slope_to` by series. `curvatures` is that at the eye, and its change by the metre."""
    curvature = curvatures[0] + curvatures[1] * x
    arc, scale = curvature * x, 1 + curvature * altitude
    square = arc * arc
    drop = arc * x * (0.5 - square * (1 / 24 - square * (1 / 720)))
    run = x * (1 - square * (1 / 6 - square * (1 / 120)))
    return (altitude - eye - drop * scale) / (run * scale)


@part
def fill_slopes(
    distance: Floats, ground: Floats, eye: float, curvatures: tuple[float, float], out: Floats
) -> None:
    """The slopes to some samples."""
    for n in range(len(distance)):
        out[n] = slope_of(distance[n], ground[n], eye, curvatures)


@part
def count_before(distance: Floats, limit: float) -> int:
    """How many of some ascending distances are under a limit."""
    low, high = 0, len(distance)
    while low < high:
        half = (low + high) >> 1
        low, high = (half + 1, high) if distance[half] < limit else (low, half)
    return low


@part
def _step(steps_per_m: float, steps: int, distance: float) -> tuple[Any, float]:
    place = distance * steps_per_m
    step = min(int(place), steps - 1)
    return np.uintp(step), place - step  # unsigned indices spare numba its test for negative ones


@part
def _slope(slopes: Floats, step: Any, share: float, ray: Any) -> float:
    return float(slopes[step, ray] + share * (slopes[step + np.uintp(1), ray] - slopes[step, ray]))


@lean_kernel
def highest_ray(
    fan: RayTable, distance: Floats, ground: Floats, guess: float, floors: Floats
) -> tuple[float, int]:
    """The launch slope of the highest ray that meets the ground, and the sample where, or -1.

    It is most often at about the distance `guess`, and then few other samples reach the `floors`.
    """
    steps, best, lowest, sample = len(fan.least), -math.inf, 0, -1
    if len(distance) == 0:
        return best, sample
    weight, near = 0.0, count_before(distance, guess)
    for n in range(max(near - 2, 0), min(near + 2, len(distance))):
        found, ray, between = _ray_to(fan, distance[n], ground[n], lowest)
        if found > best:
            best, lowest, weight, sample = found, ray, between, n
    for each in range(min(int(distance[0] * fan.steps_per_m), steps - 1), steps):
        floors[each] = _floor(fan, each, lowest, weight)
    for n in range(len(distance)):
        step, _ = _step(fan.steps_per_m, steps, distance[n])
        if ground[n] >= floors[step]:
            floors[step] = _floor(fan, int(np.intp(step)), lowest, weight)
            if ground[n] >= floors[step]:
                found, ray, between = _ray_to(fan, distance[n], ground[n], lowest)
                if found > best:
                    best, lowest, weight, sample = found, ray, between, n
    return best, sample


@part
def _floor(fan: RayTable, step: int, ray: int, weight: float) -> float:
    """In this step, lower ground meets no ray above the one that is `weight` of the way to the next."""
    near = fan.slopes[step, ray] * (1 - weight) + fan.slopes[step, ray + 1] * weight
    far = fan.slopes[step + 1, ray] * (1 - weight) + fan.slopes[step + 1, ray + 1] * weight
    return float(min(fan.least[step, ray + 1], near, far))


@part
def _ray_to(fan: RayTable, distance: float, here: float, lowest: int) -> tuple[float, int, float]:
    """The highest ray from `lowest` up that meets some ground: its launch slope, and its place in the fan."""
    slopes, (step, share), ray = fan.slopes, _step(fan.steps_per_m, len(fan.least), distance), lowest
    while ray + 2 < slopes.shape[1] and fan.least[step, ray + 1] <= here:
        ray += 1
    while ray > lowest and _slope(slopes, step, share, ray) > here:
        ray -= 1
    under, over = _slope(slopes, step, share, ray), _slope(slopes, step, share, ray + 1)
    if not under <= here < over:
        return -math.inf, ray, 0.0
    between = (here - under) / (over - under)
    return slopes[0, ray] * (1 - between) + slopes[0, ray + 1] * between, ray, between


@part
def launch_rays(after: Ints, hits: Floats32) -> None:
    """Make `after` a linked list of the rays still aloft, whose head is its last entry."""
    for ray in range(len(hits)):
        after[ray], hits[ray] = ray + 1, math.nan
    after[len(hits)] = 0


@part
def stop_rays(
    bundle: Bundle, distance: Floats, ground: Floats, first: int, after: Ints, hits: Floats32
) -> None:
    """Note the distance at which each ray that is still aloft meets the samples from the `first` on."""
    slopes, least, steps_per_m = bundle
    rays = np.uintp(len(hits))
    for n in range(first, len(distance)):
        x, here = distance[n], ground[n]
        step, share = _step(steps_per_m, len(least), x)
        before, ray = rays, np.uintp(after[rays])
        while ray < rays and least[step, ray] <= here:
            depth = here - _slope(slopes, step, share, ray)
            if depth >= 0:
                last = distance[max(n - 1, 0)]
                then, part_then = _step(steps_per_m, len(least), last)
                gap = (_slope(slopes, then, part_then, ray) - ground[max(n - 1, 0)]) * last
                hits[ray] = last + (x - last) * gap / (gap + depth * x) if gap > 0 else x
                after[before] = after[ray]
            else:
                before = ray
            ray = np.uintp(after[ray])


@part
def is_out_of_reach(bundle: Bundle, after: Ints, near: float, far: float, slope: float) -> bool:
    """Whether ground up to a `slope` is under the rays aloft, and all down to the last one stopped."""
    ray, steps = max(after[len(after) - 1] - 1, 0), len(bundle.least)
    step = min(int(near * bundle.steps_per_m), steps - 1)
    while slope < bundle.least[step, ray]:
        step += 1
        if step == steps or step > far * bundle.steps_per_m:
            return True
    return False


@lean_kernel
def fill_hits(
    bundle: Bundle,
    distance: Floats,
    ground: Floats,
    eye: float,
    curvatures: tuple[float, float],
    slopes: Floats,
    after: Ints,
    hits: Floats32,
) -> None:
    """For each ray, the distance at which it first meets the ground of a line; NaN if it does not."""
    fill_slopes(distance, ground, eye, curvatures, slopes)
    launch_rays(after, hits)
    stop_rays(bundle, distance, slopes, 0, after, hits)
