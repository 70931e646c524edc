"""Bullington's construction: terrain as one knife edge (ITU-R P.1812-8)."""

import numpy as np

from visada.radio.propagation.free_space import wavelength
from visada.radio.propagation.p1812.knife_edge import knife_edge_loss
from visada.radio.propagation.paths import Intrusion, PerPath


def bullington_loss(intrusion: Intrusion, length: PerPath, frequency: float) -> PerPath:
    """The loss over the point nearest the ray or, if it is blocked, the edge where the horizon rays cross.

    Written with the two slopes alone, which has no 0/0 at grazing incidence.
    """
    from_site, from_target = intrusion.steepest
    depth = np.where(from_site < 0, intrusion.depth().min(axis=0), from_site * from_target)
    edge = knife_edge_loss(np.copysign(np.sqrt(2 / wavelength(frequency) * length * depth), from_site))
    return edge + (1 - np.exp(edge / -6)) * (10 + 0.02e-3 * length)
