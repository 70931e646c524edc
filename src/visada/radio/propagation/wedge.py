"""One part of a map, as the loss models see it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from visada.arrays import Floats, Floats32, Ints
from visada.terrain.sampling.distances import ON_EDGE
from visada.terrain.sampling.placement import Placement

#: The flag of a cell that has all its terrain, but for which the model has no answer.
UNANSWERED = 1 << 15


@dataclass(frozen=True)
class Wedge:
    """Some neighbouring radials, and the cells that lie nearest them, radial by radial and outward."""

    placed: Placement
    radius: float  #: of the whole map
    step: float  #: between the samples of a radial
    sea: bool  #: whether ground at sea level is sea
    has_clutter: bool
    clearing: float  #: round both ends, in metres
    is_patchy: bool  #: whether the clutter's height changes from place to place
    #: The ground, and any clutter, by azimuth and distance: as `sample_radials` gives them or, with the
    #: `radials` for a third argument, `sample_beside_radials`.
    sample: Callable[..., list[Floats32]]

    radial_spacing: float  #: in degrees
    radial_azimuths: Floats
    radial_distances: Floats  #: as far as the farthest cell needs
    first: Ints  #: where each radial's cells start, and where the last radial's end

    azimuth: Floats32
    distance: Floats32
    intervals: Ints  #: how many steps a link would cut each cell's path into
    elevation: Floats32
    target_altitude: Floats32

    @property
    def cleared_steps(self) -> int:
        """How many steps at the end of a path may lie in the clearing."""
        return min(math.ceil(self.clearing / self.step), int(self.intervals.max()))

    def edges(self) -> list[Floats32]:
        """Where the two clearings end on each cell's path. Without them, there are no such points."""
        if not self.clearing:
            return []
        first_step = (self.distance / self.intervals).astype(np.float32)
        is_long = self.distance >= 2 * self.clearing
        edges = np.float32(self.clearing), self.distance - np.float32(self.clearing)
        return [np.where(is_long, edge, first_step) for edge in edges]

    def sample_paths(self, x: Floats | Floats32) -> list[Floats32]:
        """The ground, and any clutter, at distances along the cells' own paths: by point, then cell."""
        layers = self.sample(self.azimuth, x, (self.radial_azimuths, self.first))
        if self.clearing:
            last_clutter = self.distance * np.float32(1 + 3e-7) - np.float32(self.clearing - ON_EDGE)
            layers[1] *= x < last_clutter
        return layers


class WedgeLosses(NamedTuple):
    """For each cell of a wedge. The loss is NaN where it is unknown."""

    loss: Floats32
    #: Works out the angle at which the signal leaves the site, in radians above the level.
    angle: Callable[[], Floats32]
    flags: Any = None  #: uint16: the model's own, for its `map_cautions`, or `UNANSWERED`
