"""How far along radials a field is reached."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from visada.arrays import Bools, Floats
from visada.radio.propagation.p1546.curves import DISTANCES
from visada.radio.propagation.p1546.field import Paths, Prediction

FARTHEST = float(DISTANCES[-1])
#: The effective height is above the mean ground between these distances.
STRETCH = (3.0, 15.0)

# Within 15 km the height changes with the distance, so the field may cross a level several times.
_STEPS = np.r_[0.001, np.arange(1, 150) / 10, DISTANCES[STRETCH[1] <= DISTANCES]]
_HALVINGS = 20


@dataclass(frozen=True)
class Radials:
    """What is known along some radials. Samples are by radial and by `distance`, which starts at 0."""

    effective_height: Floats
    #: The antenna above its own ground.
    mast: float | None = None
    distance: Floats | None = None
    #: The antenna above the ground at each sample.
    above_ground: Floats | None = None
    is_sea: Bools | None = None

    def paths(self, to: Floats, receiver_height: float) -> Paths:
        """To some distances on each radial, with the height that (4) to (7) give for each."""
        start, end = STRETCH
        effective, zeros = self.effective_height[:, None] + np.zeros(to.shape), np.zeros(to.shape)
        share, ends_at_sea = zeros, zeros > 0
        if self.is_sea is not None:
            share = (self._integral(self.is_sea, to) / to).round(9).clip(0, 1)
            ends_at_sea = self._at(self.is_sea, to) >= 0.5
        if self.above_ground is not None:
            near = self._integral(self.above_ground, np.hstack([to, 0.2 * to]))
            height = np.where(to < end, np.subtract(*np.hsplit(near, 2)) / (0.8 * to), effective)
            return Paths(to, height, self._at(self.above_ground, to) - receiver_height, share, ends_at_sea)
        if self.mast is None:
            return Paths(to, effective, zeros, share, ends_at_sea)
        ramp = np.where(share == 1, 1, np.clip((to - start) / (end - start), 0, 1))
        height = self.mast + (effective - self.mast) * ramp
        return Paths(to, height, zeros + self.mast - receiver_height, share, ends_at_sea)

    def _at(self, samples: Floats | Bools, to: Floats) -> Floats:
        assert self.distance is not None
        return np.array([np.interp(each, self.distance, row) for each, row in zip(to, samples, strict=True)])

    def _integral(self, samples: Floats | Bools, to: Floats) -> Floats:
        """From the site, by trapezoids. The last sample holds beyond."""
        assert self.distance is not None
        values = samples.astype(np.float64)
        pieces = (values[:, 1:] + values[:, :-1]) / 2 * np.diff(self.distance)
        sums = np.pad(pieces.cumsum(axis=1), [(0, 0), (1, 0)])
        before = np.searchsorted(self.distance, to, "right") - 1
        last = (np.take_along_axis(values, before, 1) + self._at(values, to)) / 2
        return np.asarray(np.take_along_axis(sums, before, 1) + last * (to - self.distance[before]))


def reach(prediction: Prediction, radials: Radials, fields: ArrayLike) -> Floats:
    """The greatest distance at which 1 kW gives each of `fields`, which are by radial and by level.

    It is 0 where the field is never reached, and `FARTHEST` where it still is at the end of the tables.
    """

    def field(to: Floats) -> Floats:
        return prediction.field(radials.paths(to, prediction.receiver_height))

    fields = np.asarray(fields)
    reached = field(np.tile(_STEPS, (len(fields), 1)))[:, None] >= fields[..., None]
    last = len(_STEPS) - 1 - reached[..., ::-1].argmax(axis=-1)
    near, far = _STEPS[last], _STEPS[np.minimum(last + 1, len(_STEPS) - 1)]
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        holds = field(middle) >= fields
        near, far = np.where(holds, middle, near), np.where(holds, far, middle)
    return np.where(reached.any(axis=-1), near, 0.0)
