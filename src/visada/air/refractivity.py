"""The refractivity of air, N = 10⁶ (n − 1), for light and for radio.

Pressures are hPa, temperatures °C, wavelengths metres. Everything broadcasts over arrays.
"""

from typing import Any

from numpy import exp

from visada import checks, units
from visada.errors import InputError

ZERO_CELSIUS = 273.15
GREEN = 550e-9
#: Radio refractivity is the same at every wavelength, so one stands for them all.
RADIO = 1.0

_LIGHT_RANGE = (300e-9, 1700e-9)
_RADIO_RANGE = (1e-3, 10.0)
_METRES_PER = {"nm": 1e-9, "um": 1e-6, "µm": 1e-6, "μm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0}
_HINT = "give light from 300nm to 1700nm (550e-9 as a number), radio from 1mm to 10m, or the word radio"


def as_wavelength(wavelength: float | str) -> float:
    """Read metres, text with a unit, or ``"radio"``. Every radio wavelength comes back as `RADIO`.

    >>> as_wavelength("633nm"), as_wavelength("10cm") == RADIO
    (6.33e-07, True)
    """
    if not isinstance(wavelength, str):
        metres = checks.number("wavelength", wavelength, 0, 1e9, "m")
    elif wavelength.strip().lower() == "radio":
        return RADIO
    else:
        value, unit = units.parse_quantity(wavelength, _METRES_PER, _HINT)
        metres = float(f"{value * _METRES_PER[unit]:.12g}")
    if _RADIO_RANGE[0] <= metres <= _RADIO_RANGE[1]:
        return RADIO
    if not _LIGHT_RANGE[0] <= metres <= _LIGHT_RANGE[1]:
        raise InputError(f"wavelength is {wavelength!r}: {_HINT}")
    return metres


def saturation_pressure(temperature: Any, pressure: Any) -> Any:
    """The vapour pressure of air saturated over water (ITU-R P.453), as radiosondes count humidity."""
    t = temperature
    enhancement = 1 + 1e-4 * (7.2 + pressure * (0.0320 + 5.9e-6 * t**2))
    return enhancement * 6.1121 * exp((18.678 - t / 234.5) * t / (t + 257.14))


def refractivity(pressure: Any, temperature: Any, vapour: Any, wavelength: float) -> Any:
    """N of air at a total pressure, a temperature and a vapour pressure.

    >>> print(f"{refractivity(1013.25, 15, 0, GREEN):.3f} {refractivity(1013.25, 15, 0, RADIO):.3f}")
    277.835 272.872
    """
    kelvin = temperature + ZERO_CELSIUS
    if wavelength == RADIO:  # ITU-R P.453
        return (77.6 * (pressure - vapour) + 72 * vapour + 3.75e5 * vapour / kelvin) / kelvin
    # Edlén's equation as Birch and Downs revised it, in NIST's form.
    s = (1e-6 / wavelength) ** 2
    standard = 0.01 * (8342.54 + 2_406_147 / (130 - s) + 15_998 / (38.9 - s))
    compression = 1 + 1e-6 * (0.601 - 0.00972 * temperature) * pressure
    dry = standard * pressure / 960.9543 * compression / (1 + 0.003661 * temperature)
    return dry - 0.01 * 292.75 / kelvin * (3.7345 - 0.0401 * s) * vapour
