"""Loss in free space (ITU-R P.525-4)."""

import math

from visada.radio.propagation.elementary import log10
from visada.radio.propagation.model import Losses, Model
from visada.radio.propagation.paths import LinkPath, PerPath, elevation_angle
from visada.radio.propagation.wedge import Wedge, WedgeLosses

#: The loss over 1 km at 1 GHz: 20 log(4 pi D / wavelength), and as ITU-R P.1812 rounds it.
EXACT_DB = 20 * math.log10(4 * math.pi * 1e12 / 299_792_458)
ROUNDED_DB = 92.4


def wavelength(frequency: float) -> float:
    """The wavelength, with the speed of light rounded as ITU-R P.1812 rounds it."""
    return 2.998e8 / frequency


def free_space_loss(length: PerPath, rise: PerPath, frequency: float, reference_db: float) -> PerPath:
    """The loss along the slant between two antennas, of which one is `rise` above the other."""
    return reference_db + 20 * log10(frequency / 1e9) - 60 + 10 * log10(length**2 + rise**2)


class FreeSpace(Model):
    """No ground and no air."""

    name, title, needs_terrain = "free-space", "free space", False

    def link_losses(self, path: LinkPath) -> Losses:
        loss = free_space_loss(path.length, path.target_altitude - path.altitude, self.frequency, EXACT_DB)
        return Losses(loss, loss)

    def map_losses(self, wedge: Wedge) -> WedgeLosses:
        rise = wedge.target_altitude - wedge.placed.altitude
        return WedgeLosses(
            free_space_loss(wedge.distance, rise, self.frequency, EXACT_DB),
            lambda: elevation_angle(rise, wedge.distance, self.curvature),
        )
