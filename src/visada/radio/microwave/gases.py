"""Absorption by oxygen and water vapour, line by line (ITU-R P.676-13, Annex 1), from 1 to 1000 GHz."""

from functools import lru_cache

import numpy as np

from visada.arrays import Floats
from visada.radio.microwave.lines import OXYGEN, WATER

#: The dry air's pressure in hPa, the temperature in K and the vapour's pressure, as in ITU's own examples:
#: sea level, 15 °C and 7.5 g/m³.
REFERENCE_AIR = (1013.25, 288.15, 7.5 * 288.15 / 216.7)


@lru_cache(maxsize=1024)
def gas_db_per_km(ghz: float, dry: float, kelvin: float, vapour: float) -> tuple[float, float]:
    """What oxygen and what water vapour take. `dry` and `vapour` are partial pressures in hPa.

    >>> print(f"{sum(gas_db_per_km(60, *REFERENCE_AIR)):.3f}")
    14.778
    """
    theta = 300 / kelvin
    return 0.182 * ghz * _oxygen(ghz, dry, theta, vapour), 0.182 * ghz * _water(ghz, dry, theta, vapour)


def _oxygen(ghz: float, dry: float, theta: float, vapour: float) -> float:
    line, a1, a2, a3, a5, a6 = np.array(OXYGEN).T
    strength = 1e-7 * a1 * dry * theta**3 * np.exp(a2 * (1 - theta))
    width = np.hypot(1e-4 * a3 * (dry * theta**0.8 + 1.1 * vapour * theta), 1.5e-3)  # with Zeeman splitting
    broadening = 1e-4 * (dry + vapour) * theta**0.8
    debye = 6.14e-5 * 5.6 * broadening / ((5.6 * broadening) ** 2 + ghz**2)
    nitrogen = 1.4e-12 * dry * theta**1.5 / (1 + 1.9e-5 * ghz**1.5)
    lines = strength @ _shape(ghz, line, width, (a5 + a6 * theta) * broadening)
    return float(lines + ghz * dry * theta**2 * (debye + nitrogen))


def _water(ghz: float, dry: float, theta: float, vapour: float) -> float:
    line, b1, b2, b3, b4, b5, b6 = np.array(WATER).T
    strength = 0.1 * b1 * vapour * theta**3.5 * np.exp(b2 * (1 - theta))
    width = 1e-4 * b3 * (dry * theta**b4 + b5 * vapour * theta**b6)
    width = 0.535 * width + np.sqrt(0.217 * width**2 + 2.1316e-12 * line**2 / theta)  # with Doppler's
    return float(strength @ _shape(ghz, line, width, 0 * line))


def _shape(ghz: float, line: Floats, width: Floats, overlap: Floats) -> Floats:
    offsets = np.array([line - ghz, line + ghz])
    return np.asarray(ghz / line * ((width - overlap * offsets) / (offsets**2 + width**2)).sum(axis=0))
