"""One transmitter over its terrain, and the radials along which its map is worked out."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from visada.arrays import Floats, Floats32, Ints
from visada.geodesy.sector import Sector
from visada.radio.coverage.ends import Ends
from visada.radio.propagation.p1812.zones import at_sea_level
from visada.radio.settings import Settings
from visada.terrain.sampling.distances import ON_EDGE
from visada.terrain.sampling.radials import sample_beside_radials, sample_radials
from visada.terrain.sampling.window import Terrain

# Radials only choose where each path is sampled, so at the rim they may be more than a step apart.
_STEPS_APART = 1.5
# Unlike the ground, clutter can be wholly different one cell aside.
_STEPS_APART_IN_CLUTTER = 0.5
_FEWEST_RADIALS = 720
#: Of the site's own cell, which may be at no distance at all.
SHORTEST_PATH = 1.0


@dataclass(frozen=True)
class Transmitter:
    """One transmitter over its terrain. `step` is that of its profiles."""

    terrain: Terrain
    clutter: Terrain | None  #: its heights as a surface, unless there is none or they are all one
    ends: Ends
    step: float
    sector: Sector | None
    settings: Settings

    @cached_property
    def radials(self) -> int:
        """How many there are round the whole circle. Each octant has the same."""
        apart = self.step * (_STEPS_APART if self.clutter is None else _STEPS_APART_IN_CLUTTER)
        return 8 * math.ceil(max(2 * math.pi * self.terrain.radius / apart, _FEWEST_RADIALS) / 8)

    @cached_property
    def distances(self) -> Floats:
        """Of the samples on a radial."""
        return self.step * np.arange(math.ceil(max(self.terrain.radius, SHORTEST_PATH) / self.step) + 2.0)

    def sample(
        self, azimuths: Any, distances: Floats | Floats32, radials: tuple[Floats, Ints] | None = None
    ) -> list[Floats32]:
        """The ground, and any clutter, by azimuth and distance."""
        site, reach, clutter = self.ends.placed.site, float(self.distances[-1]), self.settings.clutter

        def read(surface: Terrain) -> Floats32:
            if radials:
                return sample_beside_radials(surface, site, azimuths, distances, reach, radials)
            return sample_radials(surface, site, azimuths, distances, reach=reach)

        layers = [read(self.terrain)]
        if clutter:
            heights = read(self.clutter) if self.clutter else np.full_like(layers[0], clutter.height)
            if self.settings.sea:  # one height for all is for the land alone
                heights[at_sea_level(layers[0]) & (heights <= clutter.height + 1e-4)] = 0
            if clutter.clearing:
                heights *= distances > clutter.clearing - ON_EDGE
            layers.append(heights)
        return layers
