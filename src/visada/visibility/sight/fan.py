"""A fan of rays over a profile, refined wherever neighbouring rays tell different stories."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from visada.air.medium import Medium
from visada.air.rays import STEEPEST, Passage, pass_over
from visada.arrays import Bools, Floats
from visada.errors import TooLargeError

VERTICAL_RESOLUTION = 0.05
MAX_RAYS = 200_000
#: Edges between light and shadow are found to this many metres at the target.
EDGE = 1e-6
#: Stands for the altitude of a ray that has left for good, so that differences stay numbers.
GONE = 1e9
#: A ridge counts if the ground that it hides is this share of the path, or if it hides part of the target.
LEAST_SHADOW = 1 / 200

_RAYS_IN_BAND = 400
_LOWEST_LAND = -450.0
_FINEST_ANGLE = 1e-14
_SPLITS = np.arange(1, 4) / 4


class Resolution(NamedTuple):
    """The first spacing of rays in radians (None picks one), and the least detail on the target in metres."""

    angular: float | None = None
    vertical: float = VERTICAL_RESOLUTION


@dataclass(frozen=True)
class Fan:
    """Ascending launch `angles` and how each ray fares. Arrays over gaps have one entry less."""

    angles: Floats
    rays: Passage
    distance: float
    band: float  #: steeper rays never turn, and so never cross
    resolution: Resolution

    @property
    def clear(self) -> Bools:
        """The rays that get to the target's distance without touching the ground."""
        return self.rays.margin >= 0

    @property
    def edges(self) -> Bools:
        """The gaps between a clear ray and a blocked one."""
        return np.diff(self.clear)

    @property
    def shadows(self) -> Bools:
        """The gaps whose rays meet the ground far apart."""
        return abs(np.diff(np.minimum(self.rays.entry, self.distance))) > LEAST_SHADOW * self.distance

    @property
    def tears(self) -> Bools:
        """The gaps that no ray fills: one side turns back under a duct, and the other gets through it."""
        jumps = abs(np.diff(self.rays.altitude)) > self.resolution.vertical
        return jumps & (np.diff(self.angles) <= _FINEST_ANGLE)

    def crossings(self, altitude: float) -> Bools:
        """The gaps in which rays arrive at `altitude`."""
        return np.diff(self.rays.altitude > altitude)


def cast_fan(
    medium: Medium, altitude: float, distance: Floats, ground: Floats, top: float, resolution: Resolution
) -> Fan:
    """Cast rays from `altitude` to the end of the profile, and resolve them up to the altitude `top`."""
    length = float(distance[-1])
    lowest = np.nan_to_num(ground, nan=_LOWEST_LAND).min()
    turning = medium.turning_angles(altitude, min(lowest, altitude))
    band = min(turning[-1], 1.01 * length * medium.sharpest_bending, 0.99 * STEEPEST)
    ground = ground - 1e-9  # so that rounding does not stop a ray that runs along the ground

    angles, table = np.empty(0), np.empty((len(Passage._fields), 0))
    added = _first_angles(turning[turning < band], band, resolution.angular)
    while added.size:
        _refuse_too_many(len(angles) + len(added))
        angles, first = np.unique(np.append(angles, added), return_index=True)
        table = np.hstack([table, pass_over(medium, altitude, added, distance, ground)])[:, first]
        table[0] = np.clip(table[0], -GONE, GONE)
        fan = Fan(angles, Passage(*table), length, band, resolution)
        gaps = np.flatnonzero(_unresolved(fan, top))
        added = (angles[gaps, None] + np.diff(angles)[gaps, None] * _SPLITS).ravel()
    return fan


def _first_angles(turning: Floats, band: float, step: float | None) -> Floats:
    """An even fan where rays can cross, the rays that graze each layer, and a few up to the vertical."""
    count = _RAYS_IN_BAND // 2 if step is None else int(np.ceil(band / step))
    _refuse_too_many(2 * count)
    steep = band + (STEEPEST - band) * 0.25 ** np.arange(8)
    upward = np.concatenate([np.linspace(0, band, count + 1), turning, steep])
    return np.unique(np.append(-upward, upward))


def _refuse_too_many(rays: int) -> None:
    if rays > MAX_RAYS:
        raise TooLargeError(
            f"this sight needs more than the limit of {MAX_RAYS} rays: "
            "give a coarser --angular-resolution or --vertical-resolution"
        )


def _unresolved(fan: Fan, top: float) -> Bools:
    width, vertical = np.diff(fan.angles), fan.resolution.vertical
    spread = width * fan.distance
    apart = np.maximum(abs(np.diff(fan.rays.altitude)), spread)
    # The gaps at its very edge count too: there the last trapped ray parts from the first free one.
    in_band = (fan.angles[1:] >= -1.001 * fan.band) & (fan.angles[:-1] <= 1.001 * fan.band)
    # Two rays that pass the ground more closely than they pass each other may have its edge between them.
    margin = abs(fan.rays.margin)
    close = margin[:-1] + margin[1:] < 2 * np.minimum(apart, 10 * spread) / fan.distance
    needed = (
        (fan.edges & (apart > EDGE))
        | (fan.shadows & (spread > vertical / 20))
        | (fan.crossings(top) & (apart > vertical / 20))
        | (in_band & (apart > vertical) & (close | _bent(fan, top)))
    )
    return np.asarray(needed & (width > _FINEST_ANGLE))


def _bent(fan: Fan, top: float) -> Bools:
    """The gaps beside a ray that does not arrive where its neighbours suggest: a fold may hide there."""
    angles, arrival, clear = fan.angles, fan.rays.altitude, fan.clear
    share = (angles[1:-1] - angles[:-2]) / (angles[2:] - angles[:-2])
    miss = abs(arrival[1:-1] - arrival[:-2] - share * (arrival[2:] - arrival[:-2]))
    # Far over the target, and over the lowest point in sight, no detail changes the answer.
    excess = np.maximum(arrival[1:-1] - max(top, arrival[clear].min(initial=GONE)), 0)
    bent = (miss > fan.resolution.vertical + excess / 10) & (clear[:-2] | clear[1:-1] | clear[2:])
    return np.asarray(np.append(bent, False) | np.append(False, bent))
