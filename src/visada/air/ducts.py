"""Find the ducts in a column of air, by the modified refractivity of ITU-R P.453."""

from dataclasses import dataclass

import numpy as np

from visada.arrays import Floats

#: The fall of refractivity, in N-units per km, that bends a level ray just as the Earth bends.
TRAPPING_LAPSE = 157.0


@dataclass(frozen=True)
class Duct:
    """A layer that bends level rays down faster than the Earth falls away, and so traps them.

    Attributes
    ----------
    bottom, top
        The altitudes between which the modified refractivity M falls.
    floor
        The lowest altitude that trapped rays come down to: the lowest of the air, for a surface duct.
    strength
        How far M falls, in M-units.
    """

    bottom: float
    top: float
    floor: float
    strength: float


def find_ducts(altitude: Floats, refractivity: Floats) -> tuple[Duct, ...]:
    """The ducts, from the lowest up, in refractivity that is linear between ascending altitudes."""
    modified = refractivity + TRAPPING_LAPSE * altitude / 1000
    falling = np.diff(modified) < -1e-9
    ends = np.flatnonzero(np.diff(falling, prepend=False, append=False)).reshape(-1, 2)
    ducts = []
    for bottom, top in ends:
        lower = np.flatnonzero(modified[:bottom] < modified[top])
        pair = slice(lower[-1], lower[-1] + 2) if lower.size else slice(0, 1)
        floor = np.interp(modified[top], modified[pair], altitude[pair])
        strength = modified[bottom] - modified[top]
        ducts.append(Duct(*map(float, (altitude[bottom], altitude[top], floor, strength))))
    return tuple(ducts)
