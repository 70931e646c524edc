"""Signal levels, and how far out each is reached."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from visada import checks
from visada.arrays import Floats, Floats32
from visada.errors import InputError, TooLargeError
from visada.geodesy.sector import Sector, each_degree
from visada.geodesy.site import Site
from visada.radio.decibels import VOLTAGES, voltage_dbm
from visada.radio.settings import Settings
from visada.terrain.sampling.radials import sample_radials
from visada.terrain.sampling.window import Terrain
from visada.units import format_area, parse_quantity
from visada.visibility.contours.result import Contours, draw_contour

MAX_LEVELS = 20
#: The name of the level from which the site hears the answer too.
BOTH_WAYS = "both ways"

_FIELD_UNITS = ("", "dbu", "dbµ", "dbuv/m", "dbµv/m", "dbμv/m", "dbμ")
_MICROVOLTS = {"mv/m": 1000, "uv/m": 1, "µv/m": 1, "μv/m": 1}
_HINT = "write a level as 66 (a field strength in dBµV/m), 2mV/m or -110dBm (a received power)"
# Two samples to a step, so that no served cell on a radial is stepped over.
_SAMPLES_PER_STEP = 2


@dataclass(frozen=True)
class Level:
    """A threshold of service.

    Attributes
    ----------
    name
        The level with the unit that it was given in.
    field_dbuv_m, power_dbm
        The same level as a field strength, and as the power at the receiver.
    area_km2
        The ground area of the cells that reach it.
    """

    name: str
    field_dbuv_m: float
    power_dbm: float
    area_km2: float = np.nan


def as_levels(levels: Any, field_over_received_db: float) -> list[Level]:
    """Read one level or several, from the strongest down. Their areas are left for the map to fill in."""
    given = (
        list(levels)
        if isinstance(levels, Sequence | np.ndarray) and not isinstance(levels, str)
        else [levels]
    )
    if len(given) > MAX_LEVELS:
        raise TooLargeError(f"{len(given)} levels are over the limit of {MAX_LEVELS}: give fewer")
    read = {level.name: level for level in (_as_level(level, field_over_received_db) for level in given)}
    return sorted(read.values(), key=lambda level: -level.field_dbuv_m)


def _as_level(level: Any, offset: float) -> Level:
    units = [*_FIELD_UNITS, *_MICROVOLTS, *VOLTAGES[:3], "dbm"]
    value, unit = parse_quantity(level, units, _HINT) if isinstance(level, str) else (level, "")
    if unit in _MICROVOLTS:
        value = 20 * math.log10(checks.number("level", value * _MICROVOLTS[unit], 1e-3, 1e9, "µV/m"))
    if unit in VOLTAGES:
        value, unit = voltage_dbm(value, unit), "dbm"
    if unit == "dbm":
        power = checks.number("level", value, -250, 100, "dBm")
        return Level(f"{power:.5g} dBm", power + offset, power)
    field = checks.number("level", value, -250, 200, "dBµV/m")
    if not unit and field < -40:
        raise InputError(f"the level {field:g} would be in dBµV/m: for a received power, write {field:g}dBm")
    return Level(f"{field:.5g} dBµV/m", field, field - offset)


def with_both_ways(levels: Sequence[Level], settings: Settings) -> list[Level]:
    """The levels, and that at which the target gets the lowest of them and the site hears its answer."""
    budget, offset = settings.budget, settings.field_over_received_db
    answered = budget.site_sensitivity_dbm - budget.return_over_received_db
    if not levels or math.isnan(answered):
        raise InputError("the way back needs to know what the receivers can hear: give --sensitivity")
    power = max(answered, levels[-1].power_dbm)
    return sorted([Level(BOTH_WAYS, power + offset, power), *levels], key=lambda level: -level.power_dbm)


def deciding_rank(names: Sequence[str]) -> int:
    """Which of the levels says whether a place is served: that of both ways, or else the lowest."""
    return names.index(BOTH_WAYS) if BOTH_WAYS in names else len(names) - 1


def deciding(levels: Sequence[Level]) -> Level:
    """The level of that rank."""
    return levels[deciding_rank([level.name for level in levels])]


def served_at(level: Level) -> str:
    """The words that follow "served"."""
    return level.name if level.name == BOTH_WAYS else f"at {level.name}"


def describe_service(levels: Sequence[Level], computed_area_km2: float) -> str:
    """A map's answer in a few words: the area that it serves."""
    if not levels:
        return f"{format_area(computed_area_km2)} mapped"
    return f"{format_area(deciding(levels).area_km2)} served {served_at(deciding(levels))}"


def service_contours(
    field: Floats32, terrain: Terrain, site: Site, step: float, sector: Sector | None, levels: Sequence[Level]
) -> Contours:
    """For each level and each degree of azimuth, the farthest place where the map crosses it."""
    azimuth = each_degree(sector)
    if not levels:
        return Contours(site, azimuth, (), sector=sector)
    distance = np.linspace(0, terrain.radius, int(np.ceil(_SAMPLES_PER_STEP * terrain.radius / step)) + 1)
    along = sample_radials(replace(terrain, elevation=_grown(field), beyond=-np.inf), site, azimuth, distance)
    crossings = [_farthest(along, distance, level.field_dbuv_m) for level in levels]
    members = tuple(
        draw_contour(level.name, site, azimuth, reach, cut_short=cut_short, sector=sector)
        for level, (reach, cut_short) in zip(levels, crossings, strict=True)
    )
    return Contours(site, azimuth, members, sector=sector, radius=terrain.radius)


def _grown(field: Floats32) -> Floats32:
    """`field` with its edge cells repeated outward, so that it can be sampled on the rim of the range."""
    grown = field.copy()
    for lines in (grown, grown.T):
        before = lines.copy(order="K")
        np.copyto(lines[1:], before[:-1], where=np.isnan(lines[1:]))
        np.copyto(lines[:-1], before[1:], where=np.isnan(lines[:-1]))
    return grown


def _farthest(along: Floats32, distance: Floats, level: float) -> tuple[Floats, Any]:
    """The last crossing on each radial, and whether the level may be reached farther out.

    It may if it holds up to the radius or the DEM's edge (minus infinity), or if what follows is unknown.
    """
    served, radial, end = along >= level, np.arange(len(along)), len(distance) - 1
    last = np.where(served.any(axis=1), end - served[:, ::-1].argmax(axis=1), 0)
    following = np.minimum(last + 1, end)
    here, beyond = along[radial, last], along[radial, following]
    crosses = (here >= level) & (beyond < level) & np.isfinite(beyond)
    share = np.zeros(len(along))
    share[crosses] = (here[crosses] - level) / (here[crosses] - beyond[crosses])
    unknown_beyond = (np.isnan(along) & (np.arange(end + 1) > last[:, None])).any(axis=1)
    cut_short = ((here >= level) & ~crosses) | unknown_beyond
    return distance[last] + share * (distance[following] - distance[last]), cut_short


def typical_span(values: Floats32, low: float, high: float, least: float = -np.inf) -> tuple[float, float]:
    """Two quantiles of a map's values from `least` up, in an even sample. With none, `least` or else zero."""
    step = max(1, int(np.sqrt(values.size / 250_000)))
    sample = values[::step, ::step]
    known = sample[sample >= least]
    bottom, top = np.quantile(known if known.size else np.nan_to_num([least], neginf=0), [low, high]).tolist()
    return bottom, top
