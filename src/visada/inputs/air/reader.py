"""Read a sounding, or a table of the air by altitude."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from visada.air.atmospheres import Layers, RefractivityTable, Sounding
from visada.air.ducts import TRAPPING_LAPSE
from visada.air.models import Air, as_air
from visada.air.refractivity import ZERO_CELSIUS, saturation_pressure
from visada.air.standard import HYDROSTATIC, standard_weather
from visada.arrays import Floats
from visada.errors import InputError, TableWarning, TooLargeError
from visada.inputs.air.levels import Levels
from visada.inputs.air.wyoming import wyoming_table
from visada.inputs.table.reader import Picks, Table, read_table, refuse_layer, unused_columns, warn_of_unused
from visada.inputs.table.titles import Titles
from visada.inputs.table.workbook import OLE, ZIP
from visada.inputs.text import FilePath, as_path, decode, read_bytes

MAX_LEVELS = 50_000

_NAMES = {
    "altitude": ["alt", "height", "hght", "geopotential height", "elevation", "h", "z", "altura"],
    "refractivity": ["n", "refractivity n", "refractivity n-units", "refratividade"],
    "modified_refractivity": ["m"],
    "pressure": ["pres", "press", "p", "pressure hpa", "air pressure", "pressão"],
    "temperature": ["temp", "t", "air temperature", "temperatura"],
    "dew_point": ["dwpt", "td", "dew point temperature", "ponto de orvalho"],
    "humidity": ["relh", "rh", "relative humidity", "umidade", "umidade relativa"],
    "vapour_pressure": ["vapor pressure", "e"],
    "mixing_ratio": ["mixr"],
    # What soundings also list, and bends no ray.
    "other": ["lat", "latitude", "lon", "longitude", "drct", "sknt", "sped", "wind direction", "wind speed",
              "thta", "thte", "thtv", "frpt", "reli", "ice point temperature", "humidity wrt ice"],
}  # fmt: skip
_MOISTURES = ("dew_point", "vapour_pressure", "humidity", "mixing_ratio")
# The thickness given to a jump in refractivity.
_JUMP = 0.001


def read_air(
    path: FilePath,
    *,
    wavelength: float | str | None = None,
    column: Picks | None = None,
    layer: str | None = None,
) -> Air:
    """Read layers of air from a radiosonde's listing or from a table.

    Parameters
    ----------
    path
        The University of Wyoming's text page or CSV; or a table with `altitude_m` and either
        `refractivity` (or `modified_refractivity`), or `temperature_c` with, where known, `pressure_hpa` and
        one of `dew_point_c`, `humidity_%`, `vapour_pressure_hpa` and `mixing_ratio`. Headers may name other
        units.
    wavelength
        Of light, in metres (default 550e-9), or ``"radio"``. `link` and `coverage` always take radio's.
    column
        The title of the column for a key, as ``{"altitude": "GPM"}``, where the table has titles of its own.
    layer
        The sheet of a workbook.

    Returns
    -------
    Air
        Refractivity is linear between the rows. Beyond them it keeps its ratio to the standard atmosphere's.

    Raises
    ------
    InputError
        For an impossible value, naming its row. Garbled rows are left out with a `TableWarning`.
    """
    path = as_path(path)
    table = _open(path, column, layer)
    if len(table.rows) > MAX_LEVELS:
        raise TooLargeError(f"{path} has {len(table.rows)} levels, over the limit of {MAX_LEVELS}: thin it")
    given = "refractivity" in table or "modified_refractivity" in table
    layers: Layers = _refractivity_table(table) if given else _sounding(table)
    idle = ("pressure", "temperature", *_MOISTURES) if given else ()
    warn_of_unused(
        table, unused_columns(table, idle), [key for key in ("pressure", *_MOISTURES) if key not in table]
    )
    return as_air(Air(path.name, None, layers, files=(path.absolute(),)), wavelength=wavelength)


def _open(path: Path, column: Picks | None, layer: str | None) -> Table:
    content = read_bytes(path)
    is_text = not content.startswith((ZIP, OLE))
    if is_text and (listing := wyoming_table(path, decode(content, path), Titles(_NAMES, column))):
        refuse_layer(path, layer)
        return listing
    required = [("altitude",), ("refractivity", "temperature", "modified_refractivity")]
    return read_table(path, _NAMES, required=required, column=column, layer=layer)


def _refractivity_table(table: Table) -> RefractivityTable:
    key = "refractivity" if "refractivity" in table else "modified_refractivity"
    levels = Levels(table, ["altitude", key])
    _keep_complete(levels, ["altitude", key])
    _sort(levels)
    altitude = levels["altitude"]
    values = levels[key] - (0 if key == "refractivity" else TRAPPING_LAPSE * altitude / 1000)
    is_index = (altitude < 20_000) & (((values > 0) & (values < 0.001)) | (abs(values - 1) < 0.001))
    levels.refuse(is_index, lambda i: f"{values[i]:g} is no refractivity: give N = 10⁶ (n − 1), about 300")
    levels.refuse(values < 0, lambda i: f"M of {levels[key][i]:g} at {altitude[i]:g} m leaves N under 0")
    if not _has_unit(table) and np.ptp(altitude) < 40 and np.ptp(values) > 35:
        raise InputError(
            f"{table.path}: the altitudes may be kilometres; head them altitude_km or altitude_m"
        )
    ladder = _JUMP * np.arange(len(altitude))  # two values at one altitude make a jump
    altitude = np.maximum.accumulate(altitude - ladder) + ladder
    return RefractivityTable(tuple(altitude.round(9).tolist()), tuple(values.tolist()))


def _sounding(table: Table) -> Sounding:
    levels = Levels(table, ["altitude", "pressure", "temperature", *_MOISTURES])
    has_pressure = not np.isnan(levels["pressure"]).all()
    _keep_complete(levels, ["temperature", "pressure" if has_pressure else "altitude"])
    _fill_altitudes(levels)
    _sort(levels)
    altitude, temperature = levels["altitude"], levels["temperature"]
    if has_pressure:
        _check_pressures(levels)
    else:
        message = (
            f"{table.path} has no pressures: they are worked out from the standard one at its lowest row"
        )
        warnings.warn(message, TableWarning, stacklevel=3)
    pressure = levels["pressure"] if has_pressure else _hydrostatic_pressure(altitude, temperature)
    vapour = _vapour_pressure(levels, pressure)
    # Altitudes are rounded, so that close levels may share one; apart, they would pass for a sharp layer.
    _, level, counts = np.unique(altitude.round(3), return_inverse=True, return_counts=True)

    def merged(values: Floats) -> tuple[float, ...]:
        return tuple((np.bincount(level, values) / counts).tolist())

    return Sounding(
        merged(altitude), merged(pressure), merged(temperature), None if vapour is None else merged(vapour)
    )


def _has_unit(table: Table) -> bool:
    column = table.column("altitude")
    return bool(column and column.unit)


def _keep_complete(levels: Levels, keys: list[str]) -> None:
    """Drop levels that lack any of `keys`. Soundings often open with one that is under the ground."""
    lacking = np.isnan([levels[key] for key in keys]).any(axis=0)
    names = " or ".join(key.replace("_", " ") for key in keys)
    if np.count_nonzero(~lacking) < 2:
        raise InputError(f"{levels.table.path} has fewer than two rows with no {names} missing: add rows")
    under_ground = np.logical_and.accumulate(lacking) & (levels["pressure"] > 0)
    levels.warn(levels.where(lacking & ~under_ground), f"left out for want of {names}")
    levels.select(np.flatnonzero(~lacking))


def _thickness(pressure: Floats, temperature: Floats, lower: Any, upper: Any) -> Floats:
    """How far the levels `upper` lie above the levels `lower`: the hypsometric equation."""
    kelvin = (temperature[lower] + temperature[upper]) / 2 + ZERO_CELSIUS
    return np.asarray(kelvin / HYDROSTATIC * np.log(pressure[lower] / pressure[upper]))


def _fill_altitudes(levels: Levels) -> None:
    altitude, pressure = levels["altitude"], levels["pressure"]
    missing = np.isnan(altitude)
    if missing.all():
        raise InputError(f"{levels.table.path} has no altitudes: fill in at least the station's")
    known = np.flatnonzero(~missing)
    known = known[np.argsort(pressure[known])]
    nearest = known[np.rint(np.interp(pressure[missing], pressure[known], range(len(known)))).astype(int)]
    altitude[missing] = altitude[nearest] + _thickness(pressure, levels["temperature"], nearest, missing)
    levels.warn(levels.where(missing), "no altitude, so it is worked out from the pressure")


def _sort(levels: Levels) -> None:
    altitude = levels["altitude"]
    if np.ptp(altitude) < 0.01:
        raise InputError(f"{levels.table.path} has only the altitude {altitude[0]:g} m: a gradient needs two")
    # Shuffled rows turn about all the time; a second flight, or the descent, once.
    steps = np.diff(altitude)
    back = steps * np.median(steps) < 0
    if abs(steps[back]).sum() > np.ptp(altitude) / 2 and np.diff(back).sum() < len(steps) / 8:
        first = np.append(False, back & (abs(steps) >= abs(steps[back]).max() / 100))
        levels.refuse(first, lambda _: "the altitudes turn back here: keep one ascent, without stray rows")
    order = np.arange(len(altitude))[:: 1 if altitude[0] <= altitude[-1] else -1]
    levels.select(order[np.argsort(altitude[order], kind="stable")])


def _check_pressures(levels: Levels) -> None:
    """Catch what is possible on its own but not at that altitude: kPa for hPa, feet or km for metres."""
    altitude, pressure = levels["altitude"], levels["pressure"]
    usual = standard_weather(altitude)[0]
    astray = abs(np.log(pressure / usual)) > 0.25 + abs(altitude) / 40_000
    expected = np.append(0, _thickness(pressure, levels["temperature"], slice(-1), slice(1, None)))
    rise = np.diff(altitude, prepend=altitude[0])
    astray |= abs(rise - expected) > 100 + altitude / 100 + 0.25 * abs(expected)
    levels.refuse(
        astray,
        lambda i: (
            f"{pressure[i]:g} hPa does not fit an altitude of {altitude[i]:g} m, or the level under it: "
            "check both values, and name their units in the header"
        ),
    )


def _hydrostatic_pressure(altitude: Floats, temperature: Floats) -> Floats:
    kelvin = (temperature[1:] + temperature[:-1]) / 2 + ZERO_CELSIUS
    fall = np.append(0, np.cumsum(HYDROSTATIC * np.diff(altitude) / kelvin))
    return np.asarray(standard_weather(altitude[:1])[0] * np.exp(-fall))


def _vapour_pressure(levels: Levels, pressure: Floats) -> Floats | None:
    """From the first measure of moisture that each level has; in gaps, by interpolating the humidity."""
    saturated = saturation_pressure(levels["temperature"], pressure)
    if np.nanmax(levels["humidity"], initial=0) <= 1:
        message = "the humidity seems to be a fraction: give per cent, as 65"
        levels.refuse((levels["humidity"] > 0) & (levels["humidity"] < 1), lambda _: message)
    vapour = np.full(len(pressure), np.nan)
    for measure in (
        saturation_pressure(levels["dew_point"], pressure),
        levels["vapour_pressure"],
        levels["humidity"] / 100 * saturated,
        pressure * levels["mixing_ratio"] / (622 + levels["mixing_ratio"]),
    ):
        vapour = np.where(np.isnan(vapour), measure, vapour)
    levels.refuse(
        vapour > 1.1 * saturated + 0.05,
        lambda i: f"air at {levels['temperature'][i]:g} °C cannot hold so much vapour: check the moisture",
    )
    known, altitude = ~np.isnan(vapour), levels["altitude"]
    if not known.any():
        return None
    # Sondes often stop reporting humidity aloft, where there is too little to matter.
    levels.warn(levels.where(~known & (saturated > 0.2)), "no humidity, so it is taken from the nearest rows")
    return np.asarray(np.interp(altitude, altitude[known], (vapour / saturated)[known]) * saturated)
