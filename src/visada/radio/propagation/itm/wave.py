"""The frequency and the ground, in the forms that the formulas take them."""

import cmath
from typing import NamedTuple


class Wave(NamedTuple):
    """What is the same on every path."""

    mhz: float
    cube_root: float  #: of that
    number: float  #: 2 pi over the wavelength
    impedance: complex  #: of the ground's surface
    admittance: float  #: one over its size


def wave_over(frequency: float, permittivity: float, conductivity: float, vertical: bool) -> Wave:
    """A wave of `frequency` in hertz, over ground whose conductivity is in S/m."""
    mhz = frequency / 1e6
    relative = complex(permittivity, 18_000 * conductivity / mhz)
    impedance = cmath.sqrt(relative - 1) / (relative if vertical else 1)
    return Wave(mhz, mhz ** (1 / 3), mhz / 47.7, impedance, 1 / abs(impedance))
