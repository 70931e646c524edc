"""Read off a fan what is seen of the vertical line at its end, and how many times."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from visada.arrays import Floats
from visada.visibility.sight.fan import EDGE, GONE, Fan


class Image(NamedTuple):
    """A run of clear rays that arrive in order: one picture of the altitudes from `low` to `high`."""

    low: float
    high: float
    upright: bool
    angles: Floats
    altitudes: Floats

    def angle_to(self, altitude: float) -> float:
        """The launch angle of the ray that arrives at `altitude`, or at the nearer end."""
        order = slice(None, None, 1 if self.upright else -1)
        return float(np.interp(altitude, np.maximum.accumulate(self.altitudes[order]), self.angles[order]))


def find_images(fan: Fan, elevation: float) -> list[Image]:
    """The images, by ascending launch angle. `elevation` is the ground's altitude at the end."""
    arrival, clear = fan.rays.altitude.copy(), fan.clear
    # Where the last blocked ray ends on the target's own foot, the foot itself is in sight.
    at_foot = (fan.rays.entry >= fan.distance) & ~clear
    beside = np.append(at_foot[1:], False) | np.append(False, at_foot[:-1])
    arrival[beside & clear & (abs(arrival - elevation) < 1000 * EDGE)] = elevation

    joined = clear[:-1] & clear[1:] & ~fan.tears
    firsts = np.flatnonzero(clear & ~np.append(False, joined))
    lasts = np.flatnonzero(clear & ~np.append(joined, False))
    images = []
    for first, last in zip(firsts, lasts, strict=True):
        for start, end in pairwise(first + _folds(arrival[first : last + 1], fan.resolution.vertical)):
            run = arrival[start : end + 1]
            low, high = (np.inf if value >= GONE else float(value) for value in (run.min(), run.max()))
            images.append(Image(low, high, run[-1] >= run[0], fan.angles[start : end + 1], run))
    return images


def _folds(arrival: Floats, least: float) -> np.ndarray:
    """The first index, each at which `arrival` turns back by more than `least`, and the last."""
    rising = np.diff(arrival) > 0
    candidates = [*(np.flatnonzero(np.diff(rising)) + 1), len(arrival) - 1]
    folds, extreme, heading = [0], 0, 0.0
    for index in candidates:
        change = arrival[index] - arrival[extreme]
        if change * heading > 0:
            extreme = index
        elif abs(change) > least:
            if heading:
                folds.append(extreme)
            extreme, heading = index, np.sign(change)
    return np.array([*folds, len(arrival) - 1])


def covering(images: list[Image], low: float, high: float) -> list[Image]:
    """The images that show some of the altitudes from `low` to `high`."""
    return [image for image in images if image.low <= high + EDGE and image.high >= low - EDGE]


def visible_intervals(images: list[Image], base: float, top: float) -> list[tuple[float, float]]:
    """The stretches of altitude from `base` to `top` that some image shows, ascending."""
    intervals: list[tuple[float, float]] = []
    for image in sorted(covering(images, base, top), key=lambda image: image.low):
        low = base if image.low <= base + EDGE else min(image.low, top)
        high = top if image.high >= top - EDGE else max(image.high, base)
        if intervals and low <= intervals[-1][1] + EDGE:
            intervals[-1] = intervals[-1][0], max(high, intervals[-1][1])
        else:
            intervals.append((low, high))
    return intervals


def count_images(
    images: list[Image], intervals: list[tuple[float, float]], least: float
) -> list[tuple[float, float, int]]:
    """Cut the `intervals` where the number of images changes, into stretches no thinner than `least`."""
    ends = sorted(end for image in images for end in (image.low, image.high))
    lows, highs = np.array([(image.low, image.high) for image in images]).reshape(-1, 2).T
    stretches: list[tuple[float, float, int]] = []
    for bottom, top in intervals:
        cuts = [bottom]
        for end in ends:
            if cuts[-1] + least < end < top - least:
                cuts.append(end)
        for low, high in pairwise([*cuts, top]):
            middle = (low + high) / 2
            count = int(np.sum((lows <= middle + EDGE) & (highs >= middle - EDGE)))
            if stretches and stretches[-1][1:] == (low, count):
                low = stretches.pop()[0]
            stretches.append((low, high, count))
    return stretches
