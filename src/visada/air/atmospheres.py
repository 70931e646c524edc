"""Columns of air: refractivity as a function of altitude, from `BOTTOM` to `TOP`.

Beyond its data, a column keeps its ratio to the standard atmosphere. Refractivity is thus continuous, and
a sharp first or last layer is not stretched into a mirage that nobody measured.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from visada.air import standard
from visada.air.refractivity import refractivity, saturation_pressure
from visada.arrays import Floats

#: Below the lowest dry land.
BOTTOM = -1000.0
TOP = float(standard.KINKS[-1])

#: What air near the ground can be, with room to spare.
TEMPERATURE_RANGE = (-120.0, 70.0)
MAX_PRESSURE = 1150.0

# Where layers stand in for the standard atmosphere: thin where rays run level, thick where they are steep.
_EXTENSION = np.concatenate(
    [np.arange(BOTTOM, 4000, 100), np.arange(4000, 12_000, 500), np.arange(12_000, TOP - 2000, 4000), [TOP]]
)


class Atmosphere(ABC):
    """Air that varies with altitude alone."""

    #: Between kinks, is refractivity a smooth curve? If not, it is linear.
    smooth: ClassVar[bool] = True

    @property
    def measured(self) -> tuple[float, float] | None:
        """The lowest and the highest altitude of the data, if it is made of data."""
        return None

    @property
    def weather_based(self) -> bool:
        """Whether refractivity comes from the weather, and so depends on the wavelength."""
        return True

    @property
    def lacks_humidity(self) -> bool:
        """Whether the air is dry only for want of data."""
        return False

    @abstractmethod
    def kinks(self) -> Floats:
        """The altitudes where the gradient jumps, ascending, from `BOTTOM` to `TOP`."""

    @abstractmethod
    def refractivity(self, altitude: Floats, wavelength: float) -> Floats:
        """N at altitudes from `BOTTOM` to `TOP`."""

    def levels(self) -> Floats:
        """Altitudes between which refractivity is close to linear."""
        kinks = self.kinks()
        if not self.smooth:
            return kinks
        return np.append(np.linspace(kinks[:-1], kinks[1:], 100, endpoint=False, axis=1), TOP)


@dataclass(frozen=True)
class Standard(Atmosphere):
    """The standard atmosphere."""

    def kinks(self) -> Floats:
        return np.append(BOTTOM, standard.KINKS)

    def refractivity(self, altitude: Floats, wavelength: float) -> Floats:
        return standard.standard_refractivity(altitude, wavelength)


@dataclass(frozen=True)
class Gradient(Atmosphere):
    """The same dN/dh at every altitude. Only the gradient bends rays, so N may well pass through zero."""

    per_km: float

    @property
    def weather_based(self) -> bool:
        return False

    def kinks(self) -> Floats:
        return np.array([BOTTOM, TOP])

    def refractivity(self, altitude: Floats, wavelength: float) -> Floats:
        return 315 + self.per_km * altitude / 1000  # ITU-R P.453's mean at sea level


@dataclass(frozen=True)
class Stations(Atmosphere):
    """Pressure, temperature and relative humidity, each linear in altitude through two readings.

    The lines run on past the readings, for as long as they describe air that could exist.
    """

    altitude: tuple[float, float]
    pressure: tuple[float, float]
    temperature: tuple[float, float]
    humidity: tuple[float, float] | None = None

    @property
    def measured(self) -> tuple[float, float]:
        return self.altitude

    @property
    def lacks_humidity(self) -> bool:
        return self.humidity is None

    def kinks(self) -> Floats:
        low, high = self._linear_range()
        below = [BOTTOM] if low > BOTTOM else []
        return np.array([*below, low, high, *standard.KINKS[high + 1 < standard.KINKS]])

    def refractivity(self, altitude: Floats, wavelength: float) -> Floats:
        within = np.clip(altitude, *self._linear_range())
        share = (within - self.altitude[0]) / (self.altitude[1] - self.altitude[0])
        pressure, temperature, humidity = (
            first + (second - first) * share
            for first, second in (self.pressure, self.temperature, self.humidity or (0, 0))
        )
        vapour = humidity / 100 * saturation_pressure(temperature, pressure)
        at_edge = refractivity(pressure, temperature, vapour, wavelength)
        return _carry_on(at_edge, within, altitude, wavelength)

    def _linear_range(self) -> tuple[float, float]:
        low, high = BOTTOM, 11_000.0
        limits = [(self.pressure, (200, MAX_PRESSURE)), (self.temperature, (-90, 60))]
        for (first, second), bounds in [*limits, (self.humidity or (0, 0), (0, 100))]:
            if first != second:
                metres_per_unit = (self.altitude[1] - self.altitude[0]) / (second - first)
                ends = [self.altitude[0] + (bound - first) * metres_per_unit for bound in bounds]
                low, high = max(low, min(ends)), min(high, max(ends))
        low = min(low, self.altitude[0])
        return (low if low > BOTTOM + 1 else BOTTOM), max(high, self.altitude[1])


@dataclass(frozen=True)
class Layers(Atmosphere):
    """Refractivity that is linear between ascending altitudes."""

    smooth: ClassVar[bool] = False
    altitude: tuple[float, ...]

    @property
    def measured(self) -> tuple[float, float]:
        return self.altitude[0], self.altitude[-1]

    @abstractmethod
    def at_levels(self, wavelength: float) -> Floats:
        """N at each of the altitudes."""

    def kinks(self) -> Floats:
        low, high = self.measured
        return np.concatenate(
            [_EXTENSION[low - 1 > _EXTENSION], self.altitude, _EXTENSION[high + 1 < _EXTENSION]]
        )

    def refractivity(self, altitude: Floats, wavelength: float) -> Floats:
        at_edge = np.interp(altitude, self.altitude, self.at_levels(wavelength))
        return _carry_on(at_edge, np.clip(altitude, *self.measured), altitude, wavelength)


@dataclass(frozen=True)
class RefractivityTable(Layers):
    """Layers of given refractivity."""

    values: tuple[float, ...]

    @property
    def weather_based(self) -> bool:
        return False

    def at_levels(self, wavelength: float) -> Floats:
        return np.array(self.values)


@dataclass(frozen=True)
class Sounding(Layers):
    """Layers of measured pressure, temperature and vapour pressure."""

    pressure: tuple[float, ...]
    temperature: tuple[float, ...]
    vapour: tuple[float, ...] | None = None

    @property
    def lacks_humidity(self) -> bool:
        return self.vapour is None

    def at_levels(self, wavelength: float) -> Floats:
        weather = (np.array(values) for values in (self.pressure, self.temperature, self.vapour or 0.0))
        pressure, temperature, vapour = weather
        return np.asarray(refractivity(pressure, temperature, vapour, wavelength))


def _carry_on(at_edge: Floats, edge: Floats, altitude: Floats, wavelength: float) -> Floats:
    """Extend refractivity from the altitude `edge` as the standard atmosphere would go on."""
    ratio = standard.standard_refractivity(altitude, wavelength) / standard.standard_refractivity(
        edge, wavelength
    )
    return at_edge * ratio
