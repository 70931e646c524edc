"""What the gases take from a path, in the air that the user gave."""

import warnings

import numpy as np

from visada.air.atmospheres import Sounding, Stations
from visada.air.models import Air
from visada.air.refractivity import ZERO_CELSIUS, saturation_pressure
from visada.errors import ModelWarning
from visada.radio.decibels import format_frequency
from visada.radio.microwave.gases import REFERENCE_AIR, gas_db_per_km
from visada.radio.propagation.model import Model
from visada.radio.propagation.paths import PerPath
from visada.units import format_length

#: Up to here the gases take under 0.01 dB/km, and P.1812 leaves them out.
GASES_MATTER_ABOVE = 6e9

# Measured air is taken as even between so many altitudes.
_LEVELS = 65


def counts_gases(model: Model) -> bool:
    """Whether they are added to this model's loss. Free space stays pure."""
    return model.frequency > GASES_MATTER_ABOVE and model.needs_terrain


def has_weather(air: Air) -> bool:
    """Whether the air has a pressure and a temperature of its own."""
    return isinstance(air.atmosphere, Stations | Sounding)


def gas_loss_db(frequency: float, air: Air, length: PerPath, middle_altitude: PerPath) -> PerPath:
    """The loss over paths, each in the air half way between its antennas. Beyond its data, air is even."""
    if not isinstance(column := air.atmosphere, Stations | Sounding):
        return sum(gas_db_per_km(frequency / 1e9, *REFERENCE_AIR)) * length / 1000
    altitudes = np.unique([*np.linspace(*column.measured, _LEVELS), *column.altitude[:_LEVELS]])
    pressure, celsius = (
        np.interp(altitudes, column.altitude, each) for each in (column.pressure, column.temperature)
    )
    if isinstance(column, Sounding):
        vapour = np.interp(altitudes, column.altitude, column.vapour or np.zeros(len(column.altitude)))
    else:
        humidity = np.interp(altitudes, column.altitude, column.humidity or (0, 0))
        vapour = humidity / 100 * saturation_pressure(celsius, pressure)
    levels = zip(pressure - vapour, celsius + ZERO_CELSIUS, vapour, strict=True)
    rates = [sum(gas_db_per_km(frequency / 1e9, *level)) for level in levels]
    return np.interp(middle_altitude, altitudes, rates) * length / 1000


def warn_if_left_out(model: Model, air: Air, length: float, altitude: float) -> None:
    """Say what the gases would take, where the model is pure free space."""
    if model.frequency > GASES_MATTER_ABOVE and not model.needs_terrain:
        loss = gas_loss_db(model.frequency, air, length, altitude)
        message = (
            f"the {model.name} model leaves out gases, which take {loss:.1f} dB over {format_length(length)} "
            f"at {format_frequency(model.frequency)}: --model diffraction counts them"
        )
        warnings.warn(message, ModelWarning, stacklevel=3)
