"""One part of a map, as the loss models see it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from visada.arrays import Floats, Floats32, Ints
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
    #: The ground, and any clutter, by azimuth and distance: one row of distances, or one for each azimuth.
    sample: Callable[[Floats | Floats32, Floats | Floats32], list[Floats32]]

    radial_spacing: float  #: in degrees
    radial_azimuths: Floats
    radial_distances: Floats  #: as far as the farthest cell needs
    first: Ints  #: where each radial's cells start, and where the last radial's end

    azimuth: Floats32
    distance: Floats32
    intervals: Ints  #: how many steps a link would cut each cell's path into
    elevation: Floats32
    target_altitude: Floats32


class WedgeLosses(NamedTuple):
    """For each cell of a wedge. The loss is NaN where it is unknown."""

    loss: Floats32
    angle: Floats32  #: at which the signal leaves the site, in radians above the level
    flags: Any = None  #: uint16: the model's own, for its `map_cautions`, or `UNANSWERED`
