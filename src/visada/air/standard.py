"""The International Standard Atmosphere (ISO 2533), with the water vapour of ITU-R P.835 for radio."""

import numpy as np
from numpy.typing import ArrayLike

from visada.air.refractivity import RADIO, ZERO_CELSIUS, refractivity
from visada.arrays import Floats

#: Gravity over the gas constant of dry air, in K/m: pressure falls by this over T in each metre.
HYDROSTATIC = 9.80665 / 287.05287

_GRAVITY_RADIUS = 6_356_766.0
# Geopotential altitude, and the temperature in kelvin, which is linear in between.
_LEVELS = np.array([0.0, 11_000, 20_000, 32_000, 47_000, 51_000, 71_000, 84_852])
_KELVIN = np.array([288.15, 216.65, 216.65, 228.65, 270.65, 270.65, 214.65, 186.946])
_WARMING = np.diff(_KELVIN) / np.diff(_LEVELS)

#: The altitudes at which the temperature changes its slope. The last is the top of the atmosphere.
KINKS: Floats = (_LEVELS / (1 - _LEVELS / _GRAVITY_RADIUS))[1:]


def _pressure_fall(layer: ArrayLike, rise: Floats) -> Floats:
    """The fall in the logarithm of pressure over `rise` metres from the foot of a layer."""
    index = np.asarray(layer)
    warming, kelvin = _WARMING[index], _KELVIN[index]
    sloped = np.log1p(warming * rise / kelvin) / np.where(warming == 0, 1, warming)
    return np.asarray(HYDROSTATIC * np.where(warming == 0, rise / kelvin, sloped))


_FALL_TO_LEVEL = np.append(0, np.cumsum(_pressure_fall(range(len(_WARMING)), np.diff(_LEVELS))))


def standard_weather(altitude: Floats) -> tuple[Floats, Floats]:
    """Pressure in hPa and temperature in °C.

    >>> print("%.1f hPa, %.1f °C" % standard_weather(np.array(5000.0)))
    540.5 hPa, -17.5 °C
    """
    level = altitude / (1 + altitude / _GRAVITY_RADIUS)
    layer = np.searchsorted(_LEVELS[1:-1], level)
    rise = level - _LEVELS[layer]
    pressure = 1013.25 * np.exp(-_FALL_TO_LEVEL[layer] - _pressure_fall(layer, rise))
    return pressure, _KELVIN[layer] + _WARMING[layer] * rise - ZERO_CELSIUS


def standard_refractivity(altitude: Floats, wavelength: float) -> Floats:
    """N of dry air for light; for radio, with 7.5 g/m³ of vapour at sea level that thins over 2 km."""
    pressure, temperature = standard_weather(altitude)
    density = 7.5 * np.exp(-altitude / 2000) if wavelength == RADIO else 0.0
    vapour = density * (temperature + ZERO_CELSIUS) / 216.7
    return np.asarray(refractivity(pressure, temperature, vapour, wavelength))
