"""What a DEM tells the curves: each radial's own height, and where the sea is."""

from typing import NamedTuple

import numpy as np

from visada.arrays import Floats
from visada.errors import InputError
from visada.geodesy.site import Site
from visada.radio.propagation.p1546.radials import STRETCH
from visada.terrain.dem import Dem
from visada.visibility.contours.haat import sampler_round
from visada.visibility.contours.result import HAAT_RULES
from visada.visibility.viewpoint import mending
from visada.workers import Progress

_RADIALS_AT_ONCE = 72

#: A radial that has less of its stretch than this gets no height.
_LEAST_KNOWN = 0.5
_NEAR_STEP, _FAR_STEP = 0.025, 0.1


class MeanGround(NamedTuple):
    """On each radial from 3 to 15 km: the mean of the elevations that are known, and their share."""

    elevation: Floats
    known: Floats


def batches(count: int) -> list[slice]:
    """Radials in groups whose samples take little memory."""
    return [slice(first, first + _RADIALS_AT_ONCE) for first in range(0, count, _RADIALS_AT_ONCE)]


def sample_distances(farthest: float) -> Floats:
    """In km. They are closer where the height depends on them."""
    near = STRETCH[1]
    beyond = np.arange(near, max(near, farthest) + _FAR_STEP, _FAR_STEP)
    return np.concatenate([np.arange(0, near, _NEAR_STEP), beyond])


def mean_ground(dem: Dem, site: Site, azimuth: Floats, progress: Progress | None) -> MeanGround:
    """From the samples that the height above average terrain takes."""
    rule = HAAT_RULES["anatel"]
    distance, sample = np.linspace(rule.start, rule.end, rule.samples), sampler_round(dem, site, rule.end)
    sums, counts = np.zeros(len(azimuth)), np.zeros(len(azimuth))
    for part in batches(len(azimuth)):
        ground = sample(azimuth[part], distance)
        sums[part], counts[part] = np.nansum(ground, axis=1, dtype=float), np.isfinite(ground).sum(axis=1)
        if progress:
            progress(part.start / len(azimuth))
    known = counts / rule.samples
    if (lacking := known < _LEAST_KNOWN).any():
        raise InputError(
            f"{lacking.sum()} of {len(azimuth)} radials, such as {azimuth[known.argmin()]:g}°, lack most of "
            f"their terrain from 3 to 15 km out: give --haat, or {mending(dem)}"
        )
    return MeanGround(sums / counts, known)
