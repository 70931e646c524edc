"""The field at 50 % of locations, for a receiver in open country or at sea."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from visada.arrays import Bools, Floats
from visada.radio.propagation.normal import inverse_normal_tail
from visada.radio.propagation.p1546.curves import Curves, Figure, between, tabulated
from visada.radio.propagation.p1812.knife_edge import knife_edge_loss

#: The receiver's height in the tables.
RECEIVER_HEIGHT = 10.0
HIGHEST = 3000.0
LOWEST_AT_SEA = 3.0

_FREE_SPACE_AT_1_KM = 106.9
#: K_ν of (12), by the table's frequency.
_DIFFRACTION_FACTORS = {100: 1.35, 600: 3.31, 2000: 6.0}
#: Up to this distance the field is that of free space (38).
_FREE_SPACE_RANGE = 0.04


class Paths(NamedTuple):
    """Arrays of one shape."""

    distance: Floats
    height: Floats  #: h_1, the transmitter's height above the mean ground
    drop: Floats  #: from the transmitting antenna down to the receiving one
    sea_share: Floats
    ends_at_sea: Bools

    def slant(self, distance: ArrayLike) -> Floats:
        return np.asarray(np.hypot(distance, self.drop / 1000))


@dataclass(frozen=True)
class Prediction:
    """The curves, set for one service. `time` is from 1 to 50 %, or 90."""

    curves: Curves
    frequency: float
    time: float = 50.0
    receiver_height: float = RECEIVER_HEIGHT
    warm_sea: bool = False

    def field(self, paths: Paths) -> Floats:
        """At the end of each path."""
        paths = paths._replace(height=np.minimum(paths.height, HIGHEST))
        # Each branch is worked out for all paths, and has no value on some of those that do not take it.
        with np.errstate(divide="ignore", invalid="ignore"):
            if self.time == 90:  # no part of the Recommendation: regulators mirror the curve for 10 %
                return 2 * self._exceeded(paths, 50) - self._exceeded(paths, 10)
            return self._exceeded(paths, self.time)

    def _exceeded(self, paths: Paths, time: float) -> Floats:
        distance, from_1_km = paths.distance, np.maximum(paths.distance, 1)
        cap = _free_space(paths.slant(distance)) + paths.sea_share * _sea_gain(distance, time)  # (1)
        field = _Lookup(self, "land", paths.height, cap, time).at(from_1_km)
        if paths.sea_share.any():
            kind, height = "warm sea" if self.warm_sea else "cold sea", paths.height.clip(LOWEST_AT_SEA)
            excess = _Lookup(self, kind, height, cap, time).at(from_1_km) - field
            field = field + excess * (1 - (1 - paths.sea_share) ** (2 / 3)) ** (
                1 + excess.clip(0) / 40
            )  # (17)
        field = field + self._receiver_gain(paths) + 20 * np.log10(from_1_km / paths.slant(from_1_km))  # (37)
        near, slant = paths.slant(_FREE_SPACE_RANGE), paths.slant(distance)
        short = between(slant, near, _free_space(near), paths.slant(1), field)  # (38)
        field = np.select([distance <= _FREE_SPACE_RANGE, distance < 1], [_free_space(slant), short], field)
        return np.asarray(np.minimum(field, cap))

    def _receiver_gain(self, paths: Paths) -> Floats:
        """(28b). A low receiver at sea loses nothing until the water enters its Fresnel zone (29)."""
        gain = (3.2 + 6.2 * np.log10(self.frequency)) * np.log10(self.receiver_height / RECEIVER_HEIGHT)
        if self.receiver_height >= RECEIVER_HEIGHT:
            return np.asarray(gain)
        start = _clear_range(self.frequency, paths.height, self.receiver_height)
        end = _clear_range(self.frequency, paths.height)
        share = np.where(paths.distance >= end, 1, between(paths.distance, start, 0, end, 1).clip(0))
        return np.asarray(gain * np.where(paths.ends_at_sea, share, 1))


class _Lookup(NamedTuple):
    """The tables for one kind of path: by distance and height, then by frequency, then by time."""

    service: Prediction
    kind: str
    height: Floats
    cap: Floats
    time: float

    def at(self, distance: Floats) -> Floats:
        if self.time in (1, 10, 50):
            return self._for_time(int(self.time), distance)
        times = (1, 10) if self.time < 10 else (10, 50)
        first, second = (self._for_time(time, distance) for time in times)
        low, high, wanted = np.asarray(inverse_normal_tail(np.array([*times, self.time]) / 100))
        return np.asarray(first + (second - first) * (wanted - low) / (high - low))  # (16)

    def _for_time(self, time: int, distance: Floats) -> Floats:
        field, frequency = self._for_frequency(time, distance), self.service.frequency
        if self.kind == "land" or frequency >= 100:
            return field
        start, end = _clear_range(frequency, self.height), _clear_range(600, self.height)
        near = self._from_clear(distance, start, end, self._for_frequency(time, end))  # (15)
        return np.where(distance < end, near, field)

    def _for_frequency(self, time: int, distance: Floats) -> Floats:
        frequency = self.service.frequency
        path = "sea" if time == 50 and self.kind != "land" else self.kind
        low, high = (100, 600) if frequency < 600 else (600, 2000)
        first, second = (self._for_height(Figure(each, path, time), distance) for each in (low, high))
        field = between(frequency, low, first, high, second)  # (14)
        return np.minimum(field, self.cap) if frequency > high else field

    def _for_height(self, figure: Figure, distance: Floats) -> Floats:
        curves, height = self.service.curves, self.height
        by_table = tabulated(curves, figure, distance, np.maximum(height, LOWEST_AT_SEA))
        field = np.minimum(by_table, self.cap)
        if (height >= 10).all():
            return field
        at_10, at_20 = (tabulated(curves, figure, distance, each) for each in (10, 20))
        at_0 = at_10 + (at_10 - at_20 + _below_ground(figure, -10)) / 2  # (9a)
        low = at_0 + np.where(height < 0, _below_ground(figure, height), height / 10 * (at_10 - at_0))  # (9)
        if self.kind != "land":  # (11)
            start, end = _clear_range(figure.frequency, height), _clear_range(figure.frequency, 20)
            near = self._from_clear(distance, start, end, tabulated(curves, figure, end, height))
            low = np.where(distance < end, near, low + (by_table - low) * end / distance)
        return np.where(height < 10, low, field)

    def _from_clear(self, distance: Floats, start: Floats, end: Floats, at_end: Floats) -> Floats:
        """At sea: the greatest field as far as `start`, and from there down to a known one."""
        at_start = _free_space(start) + _sea_gain(start, self.time)
        return np.where(distance <= start, self.cap, between(distance, start, at_start, end, at_end))


def _free_space(distance: Floats) -> Floats:
    return np.asarray(_FREE_SPACE_AT_1_KM - 20 * np.log10(distance))  # (2)


def _sea_gain(distance: Floats, time: float) -> Floats:
    return np.asarray(2.38 * (1 - np.exp(-distance / 8.94)) * np.log10(50 / time))  # (3)


def _below_ground(figure: Figure, height: ArrayLike) -> Floats:
    """The correction for a negative height, as for a knife edge 9 km away (12)."""
    angle = np.degrees(np.arctan(np.divide(height, -9000)))
    return np.asarray(6.03 - knife_edge_loss(_DIFFRACTION_FACTORS[figure.frequency] * angle))


def _clear_range(frequency: float, height: ArrayLike, receiver_height: float = RECEIVER_HEIGHT) -> Floats:
    """D06: how far a smooth path keeps 0.6 of the first Fresnel zone clear."""
    above = np.maximum(height, 0)
    by_zone = 3.89e-5 * frequency * above * receiver_height
    by_horizon = 4.1 * (np.sqrt(above) + np.sqrt(receiver_height))
    return np.asarray(np.maximum(by_zone * by_horizon / (by_zone + by_horizon), 0.001))
