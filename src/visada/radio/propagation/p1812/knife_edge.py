"""Diffraction over one knife edge (ITU-R P.526-15)."""

import numpy as np

from visada.radio.propagation.elementary import log10
from visada.radio.propagation.paths import PerPath

#: An edge whose diffraction parameter is below this costs nothing.
HARMLESS = -0.78


def knife_edge_loss(nu: PerPath) -> PerPath:
    """The loss for the diffraction parameter `nu`.

    >>> print(f"{knife_edge_loss(0.0):.3f}")
    6.033
    """
    shifted = np.maximum(nu, HARMLESS) - 0.1
    return (6.9 + 20 * log10(np.sqrt(shifted**2 + 1) + shifted)) * (nu > HARMLESS)
