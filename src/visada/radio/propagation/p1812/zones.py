"""Sea, coast and inland along a path, and how often they bring ducts (ITU-R P.1812-8)."""

from typing import Any, NamedTuple

import numpy as np

from visada.arrays import Bools, Floats
from visada.radio.propagation.elementary import exp, log10, power

#: The Recommendation's distance to the coast for a terminal that is nowhere near one.
FAR_FROM_COAST = 500_000.0
# Sea is stored as exactly zero. Ground below that is a real depression, and stays land.
_SEA_LEVEL_TOLERANCE = 0.1


class Zones(NamedTuple):
    """What the zones along each path add up to."""

    sea_fraction: Any
    longest_land: Any
    longest_inland: Any
    coast_distance: Any = FAR_FROM_COAST
    target_coast_distance: Any = FAR_FROM_COAST

    @classmethod
    def inland(cls, length: Any) -> "Zones":
        """The zones of paths that are inland all the way."""
        return cls(0.0, length, length)


def at_sea_level(elevation: Any) -> Bools:
    """Which points the `sea` option takes for sea."""
    return np.asarray(np.abs(elevation) < _SEA_LEVEL_TOLERANCE)


def running_zones(x: Floats, sea: Bools, inland: Bools) -> Zones:
    """The zones of the paths from ``x[0]`` to each later point. The last axis runs along `x`.

    Each point owns the stretch between the midpoints to its neighbours.
    """
    starts = np.concatenate([x[:1], (x[:-1] + x[1:]) / 2])
    ends = np.concatenate([starts[1:], x[-1:]])
    sea_length: Floats = np.cumsum(sea * (ends - starts), axis=-1) - sea * (ends - x)

    def longest(inside: Bools) -> Any:
        began = np.maximum.accumulate(np.where(inside, 0.0, ends), axis=-1)
        finished = np.maximum.accumulate(ends - began, axis=-1)
        return np.maximum(np.insert(finished[..., :-1], 0, 0.0, axis=-1), x - began)[..., 1:]

    first_sea = np.minimum.accumulate(np.where(sea, starts, FAR_FROM_COAST), axis=-1)
    last_sea = np.maximum.accumulate(np.where(sea, ends, -FAR_FROM_COAST), axis=-1)
    from_target = np.clip(x - last_sea, 0, FAR_FROM_COAST)
    return Zones(
        sea_length[..., 1:] / x[1:], longest(~sea), longest(inland), first_sea[..., 1:], from_target[..., 1:]
    )


def inland_weight(zones: Zones) -> float:
    """Tau: from 0 for a path with no inland stretch to 1 for one with a long one."""
    return 1 - exp(-4.12e-4 * power(zones.longest_inland / 1000, 2.41))


def ducting_percent(zones: Zones, latitude: float) -> float:
    """Beta-0: the percentage of time that refractivity near the ground falls by over 100 N-units a km."""
    tau, latitude = inland_weight(zones), abs(latitude)
    land = power(10.0, -zones.longest_land / 1000 / (16 - 6.6 * tau)) + power(
        10.0, -5 * (0.496 + 0.354 * tau)
    )
    log_mu = min(0.2 * log10(land), 0.0)
    temperate = 1.67 - 0.015 * latitude + (0.065 + 0.0176 * latitude) * log_mu
    return power(10.0, temperate if latitude <= 70 else log10(4.17) + 1.3 * log_mu)
