"""Parts of kernels that keep track of the rays of a fan that are still aloft.

Such a set is an array: its length, then the first and last (fractional) ray of each of its runs.
"""

import numpy as np

from visada.arrays import Floats
from visada.kernels import part
from visada.visibility.sweep.ray_tables import RayTable

#: Slopes closer than this, relative to their size, are the same: terrain's are float32.
_SAME = 1e-6


@part
def launch(fan: RayTable, rays: Floats) -> None:
    """Make `rays` the whole fan."""
    rays[0] = len(fan.unbroken)
    for n in range(len(fan.unbroken)):
        rays[n + 1] = fan.unbroken[n]


@part
def copy(source: Floats, rays: Floats) -> None:
    for n in range(int(source[0]) + 1):
        rays[n] = source[n]


@part
def _step_at(fan: RayTable, distance: float) -> tuple[int, float]:
    place = distance * fan.steps_per_m
    step = min(int(place), len(fan.least) - 1)
    return step, place - step


@part
def _slope_of_whole(fan: RayTable, at: tuple[int, float], ray: int) -> float:
    before: float = fan.slopes[np.uint64(at[0]), np.uint64(ray)]
    after: float = fan.slopes[np.uint64(at[0] + 1), np.uint64(ray)]
    return before + at[1] * (after - before)


@part
def _slope(fan: RayTable, at: tuple[int, float], ray: float) -> float:
    whole = min(int(ray), fan.slopes.shape[1] - 2)
    below = _slope_of_whole(fan, at, whole)
    return below + (ray - whole) * (_slope_of_whole(fan, at, whole + 1) - below)


@part
def _grazing(
    fan: RayTable, at: tuple[int, float], first: float, last: float, rising: bool, slope: float
) -> float:
    """The ray that has `slope`, among rays whose slopes only rise or only fall."""
    low, high = int(first), int(np.ceil(last))
    while high - low > 1:
        middle = (low + high) >> 1
        if (_slope_of_whole(fan, at, middle) < slope) == rising:
            low = middle
        else:
            high = middle
    below = _slope_of_whole(fan, at, low)
    return min(max(low + (slope - below) / (_slope_of_whole(fan, at, high) - below), first), last)


@part
def cut(fan: RayTable, distance: float, ground: float, rays: Floats, spare: Floats) -> bool:
    """End the rays that are under the slope `ground` at `distance`. False if the rest has too many runs."""
    at = _step_at(fan, distance)
    if not ground > fan.least[at[0], int(rays[1])]:
        return True
    count = 0
    for run in range(1, int(rays[0]), 2):
        ray, last = rays[run], rays[run + 1]
        slope = _slope(fan, at, ray)
        while ray < last:
            clear = fan.least[at[0], int(ray)] >= ground
            turn = last if clear else min(last, float(fan.turn[at[0], int(ray)]))
            next_slope = _slope(fan, at, turn)
            if slope >= ground or next_slope >= ground:
                start, end = ray, turn
                if slope < ground or next_slope < ground:
                    edge = _grazing(fan, at, ray, turn, slope < ground, ground)
                    start, end = (edge, turn) if slope < ground else (ray, edge)
                if count and spare[count] == start:
                    spare[count] = end
                elif count + 2 >= len(spare):
                    return False
                elif end > start:
                    spare[count + 1], spare[count + 2] = start, end
                    count += 2
            ray, slope = turn, next_slope
    spare[0] = count
    copy(spare, rays)
    return True


@part
def survey(fan: RayTable, distance: float, ground: float, target: float, rays: Floats) -> tuple[float, bool]:
    """The least slope of a ray at `distance`, from `ground` up, and whether one has the slope `target`."""
    at = _step_at(fan, distance)
    slack = _SAME * abs(target) + 1e-5 / distance
    lowest, reached = np.inf, False
    for run in range(1, int(rays[0]), 2):
        ray, last = rays[run], rays[run + 1]
        slope = _slope(fan, at, ray)
        while ray < last:
            least = fan.least[at[0], int(ray)]
            if least >= lowest and (reached or least > target + slack):
                break
            ray = min(last, float(fan.turn[at[0], int(ray)]))
            next_slope = _slope(fan, at, ray)
            low, high, slope = min(slope, next_slope), max(slope, next_slope), next_slope
            reached |= low - slack <= target <= high + slack
            if high + slack >= ground:
                lowest = min(lowest, low if low > ground + slack else ground)
            if reached and lowest == ground:
                return lowest, reached
    return lowest, reached
