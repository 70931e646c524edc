"""Delta-Bullington diffraction (ITU-R P.1812-8, section 4.3; also in P.452 and P.526)."""

from typing import NamedTuple


class DiffractionParts(NamedTuple):
    """Bullington's loss over the real terrain and over a smooth Earth, and the true loss over the latter."""

    terrain: float
    smooth: float
    spherical: float


def diffraction_loss(parts: DiffractionParts) -> float:
    """The loss over the terrain, plus what Bullington's construction misses on the smooth Earth."""
    return parts.terrain + max(parts.spherical - parts.smooth, 0.0)
