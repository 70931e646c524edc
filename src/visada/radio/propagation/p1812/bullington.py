"""Bullington's construction: terrain as one knife edge (ITU-R P.1812-8)."""

import math

from visada.radio.propagation.elementary import exp
from visada.radio.propagation.free_space import wavelength
from visada.radio.propagation.p1812.geometry import Obstruction
from visada.radio.propagation.p1812.knife_edge import knife_edge_loss


def bullington_loss(seen: Obstruction, length: float, frequency: float) -> float:
    """The loss over the point nearest the ray or, if it is blocked, the edge where the horizon rays cross.

    Written with the two slopes alone, which has no 0/0 at grazing incidence.
    """
    depth = seen.depth if seen.from_site < 0 else seen.from_site * seen.from_target
    nu = math.copysign(math.sqrt(2 / wavelength(frequency) * length * depth), seen.from_site)
    edge = float(knife_edge_loss(nu))
    return edge + (1 - exp(edge * (-1 / 6))) * (10 + 0.02e-3 * length)
