"""Read ``stations=H:P:T,H:P:T``: the weather at two altitudes."""

import warnings

from visada import checks, units
from visada.air.atmospheres import BOTTOM, MAX_PRESSURE, TEMPERATURE_RANGE, Stations
from visada.air.refractivity import ZERO_CELSIUS
from visada.air.standard import HYDROSTATIC
from visada.errors import InputError, ModelWarning

_HINT = (
    "write two readings of altitude:hPa:°C, each with :humidity% if known, "
    "as stations=1250:872.1:6.8,2634:735.1:-2.1"
)


def parse_stations(text: str) -> Stations:
    """Read the two readings that follow ``stations=``, in either order."""
    fields = [reading.split(":") for reading in text.split(",")]
    if [len(reading) for reading in fields] not in ([3, 3], [4, 4]):
        raise InputError(f"cannot read the stations {text!r}: {_HINT}")
    lower, upper = sorted(map(_parse_reading, fields))
    if upper[0] - lower[0] < 1:
        raise InputError(f"both stations are at {lower[0]:g} m: give altitudes at least 1 m apart")
    if upper[1] > lower[1]:
        raise InputError(
            f"the pressure rises from {lower[1]:g} hPa at {lower[0]:g} m to {upper[1]:g} hPa at "
            f"{upper[0]:g} m: give each station's own pressure, not one reduced to sea level"
        )
    stations = Stations(*zip(lower, upper, strict=True))
    _warn_unless_hydrostatic(stations)
    return stations


def _parse_reading(fields: list[str]) -> tuple[float, ...]:
    pressure, temperature, *humidity = (units.parse_quantity(field, [""], _HINT)[0] for field in fields[1:])
    return (
        checks.number("a station's altitude", units.parse_length(fields[0]), BOTTOM, 20_000, "m"),
        checks.number("a station's pressure", pressure, 50, MAX_PRESSURE, "hPa (not Pa)"),
        checks.number("a station's temperature", temperature, *TEMPERATURE_RANGE, "°C (not kelvin)"),
        *(checks.number("a station's humidity", value, 0, 100, "%") for value in humidity),
    )


def _warn_unless_hydrostatic(stations: Stations) -> None:
    """The fall of pressure does most of the bending, and the weight of the air fixes it closely."""
    kelvin = sum(stations.temperature) / 2 + ZERO_CELSIUS
    weight = HYDROSTATIC / kelvin * sum(stations.pressure) / 2 * (stations.altitude[1] - stations.altitude[0])
    fall = stations.pressure[0] - stations.pressure[1]
    if not 0.8 < fall / weight < 1.2:
        message = (
            f"the pressure falls by {fall:.4g} hPa between the stations, but the air between them weighs "
            f"{weight:.4g} hPa: check that each is the station's own pressure, not one reduced to sea level"
        )
        warnings.warn(message, ModelWarning, stacklevel=2)
