"""The loss over a path's geometry: its mechanisms joined (4.1)."""

import math
from typing import NamedTuple

from visada.radio.propagation.elementary import log10
from visada.radio.propagation.itm.diffraction import along, diffraction_line
from visada.radio.propagation.itm.geometry import Geometry, both_ends
from visada.radio.propagation.itm.troposcatter import earliest_onset, scatter_onset
from visada.radio.propagation.itm.two_rays import near_attenuation
from visada.radio.propagation.itm.variability import Statistics, varied
from visada.radio.propagation.itm.wave import Wave

#: The first means only that the path is shorter than the horizons of a smooth Earth: a hill may block it.
REGIONS = ("line_of_sight", "diffraction", "troposcatter")
#: Beyond these, at the surface, the model has no answer.
REFRACTIVITIES = (150.0, 400.0)


class Loss(NamedTuple):
    """In dB. The total is NaN where the model has no answer."""

    total: float
    free_space: float
    reference: float  #: on top of free space, before the statistics
    region: int


def free_space_loss(length: float, wave: Wave) -> float:
    """Over the distance along the ground, whatever the slant."""
    return 32.45 + 20 * log10(wave.mhz * length / 1000)


def path_loss(path: Geometry, wave: Wave, asked: Statistics) -> Loss:
    """The basic transmission loss."""
    free_space = free_space_loss(path.length, wave)
    if not REFRACTIVITIES[0] <= path.refractivity <= REFRACTIVITIES[1]:
        return Loss(math.nan, free_space, math.nan, 0)
    both = both_ends(path, wave.mhz)
    diffraction = diffraction_line(path, both, wave)
    if math.isnan(diffraction.slope):
        return Loss(math.nan, free_space, math.nan, 0)
    reference, region = along(diffraction, path.length), 1
    if path.length < both.smooth_horizons:
        reference, region = near_attenuation(path, both, wave, diffraction), 0
    elif path.length > earliest_onset(both, wave):
        onset, slope = scatter_onset(path, both, wave, diffraction)
        if path.length > onset:
            reference, region = along(diffraction, onset) + slope * (path.length - onset), 2
    reference = max(reference, 0.0)
    return Loss(free_space + varied(reference, path, wave, asked), free_space, reference, region)
