"""The options that `link` and `coverage` share, checked once and filled in from a preset."""

from __future__ import annotations

import difflib
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

from visada import checks
from visada.air.ducts import TRAPPING_LAPSE
from visada.air.models import Air, as_air
from visada.errors import InputError, ModelWarning
from visada.geodesy.earth import MEAN_RADIUS, Earth, as_earth
from visada.radio.antenna import Antenna, plain_beam
from visada.radio.budget import POWERS, Budget, budget_from
from visada.radio.clutter import Clutter, as_clutter
from visada.radio.decibels import format_frequency
from visada.radio.model import TITLES, Model
from visada.radio.presets import PRESETS
from visada.radio.propagation.p1812 import Conditions

if TYPE_CHECKING:
    from visada.terrain.dem import Dem

#: Of an antenna for which neither the user nor a preset gives one.
DEFAULT_HEIGHT = 10.0

_POLARIZATIONS = {"horizontal": False, "vertical": True, "h": False, "v": True}
#: The default and the range of what only P.1812 takes.
_STATISTICS: dict[str, tuple[Any, ...]] = {
    "time_percent": (50.0, 1, 50, "percent, the range of P.1812"),
    "locations_percent": (50.0, 1, 99, "percent, the range of P.1812"),
    "location_spread_db": (5.5, 0, 30, "dB"),
    "n0": (325.0, 200, 500, "N-units"),
}
#: The endings of keywords.
_UNITS = {"dbm": "dBm (1 W is 30, 1 kW is 60)", "dbi": "dBi", "db": "dB", "percent": "percent"}
# A pattern changes little over this much of a band.
_FREQUENCY_TOLERANCE = 0.25


class RadioOptions(TypedDict, total=False):
    """The keywords of both `link` and `coverage`. The former's docstring explains them."""

    frequency: float | None
    preset: str | None
    model: str | None
    time_percent: float | None
    locations_percent: float | None
    location_spread_db: float | None
    polarization: str | None
    n0: float | None
    clutter: float | str | os.PathLike[str] | Dem | None
    sea: bool | None
    power_dbm: float | None
    erp_dbm: float | None
    eirp_dbm: float | None
    gain_dbi: float | None
    target_gain_dbi: float | None
    losses_db: float | None
    sensitivity_dbm: float | None
    antenna: Antenna | None
    beamwidth: float | None
    vertical_beamwidth: float | None
    bearing: float | None
    downtilt: float | None
    earth: Earth | str | float | None
    air: Air | str | None


@dataclass(frozen=True)
class Settings:
    """All that a radio analysis depends on, besides the terrain and the sites."""

    model: Model
    budget: Budget
    antenna: Antenna | None
    clutter: Clutter | None
    sea: bool
    earth: Earth
    air: Air
    preset: str | None
    from_preset: Mapping[str, Any]  #: the values that the preset supplied, and the user did not replace
    power_assumed: bool = False

    @property
    def frequency(self) -> float:
        """In hertz."""
        return self.model.conditions.frequency

    @property
    def target_height(self) -> float:
        """Of a receiver for which none is given."""
        return float(self.from_preset.get("target_height", DEFAULT_HEIGHT))

    @property
    def k(self) -> float:
        """The effective Earth radius factor of the median air."""
        return k_of(self.air)

    @property
    def files(self) -> tuple[str | Path, ...]:
        """The files that the air, the pattern and the clutter came from."""
        pattern = self.antenna._files if self.antenna else ()
        return (*self.air._files, *pattern, *(self.clutter.files if self.clutter else ()))


def k_of(air: Air) -> float:
    """The effective Earth radius factor of the lowest kilometre of `air`."""
    return TRAPPING_LAPSE / (TRAPPING_LAPSE - air.lapse or 1e-9)


def overridden(base: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with those `overrides` that are not None. A power replaces any other kind, as a pattern does."""
    given = {name: value for name, value in overrides.items() if value is not None}
    displaced: set[str] = set()
    if given.keys() & POWERS:
        displaced |= {*POWERS} if "power_dbm" in given else {*POWERS, "gain_dbi"}
    if "antenna" in given:
        displaced |= {"beamwidth", "vertical_beamwidth"}
    elif given.keys() & {"beamwidth", "vertical_beamwidth"}:
        displaced.add("antenna")
    return {name: value for name, value in base.items() if name not in displaced} | given


def make_settings(options: Mapping[str, Any], **own: Any) -> Settings:
    """Check `options`. `own` are the analysis's own ones that a preset may supply too."""
    if unknown := options.keys() - RadioOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}: {_keyword_hint(min(unknown), own)}")
    given = {name: value for name, value in {**options, **own}.items() if value is not None}
    antenna = _antenna(given)
    gain_dbi = antenna.gain_dbi if antenna else None
    from_preset = _from_preset(given, has_gain=gain_dbi is not None)
    values = from_preset | given
    earth, air = as_earth(values.get("earth", "wgs84")), as_air(values.get("air", "radio"), radio=True)
    model, budget = _model(values, given, earth, air), budget_from(values, gain_dbi)
    if not isinstance(sea := values.get("sea", False), bool):
        raise InputError(f"sea is {sea!r}: give True or False")
    clutter = as_clutter(values.get("clutter"))
    settings = Settings(model, budget, antenna, clutter, sea, earth, air, given.get("preset"), from_preset)
    _warn_of_doubts(settings)
    return settings


def _keyword_hint(wrong: str, others: Iterable[str]) -> str:
    known = [*RadioOptions.__annotations__, *others]
    for name in known:
        stem, _, unit = name.rpartition("_")
        if unit in _UNITS and stem in (wrong, wrong.rpartition("_")[0]):
            return f"give {name}, a number in {_UNITS[unit]}"
    if alike := difflib.get_close_matches(wrong, known, 1, 0.75):
        return f"did you mean {alike[0]!r}?"
    return f"the radio options are {', '.join(RadioOptions.__annotations__)}"


def _from_preset(given: Mapping[str, Any], has_gain: bool) -> dict[str, Any]:
    if "preset" not in given:
        return {}
    preset = PRESETS[checks.choice("preset", given["preset"], PRESETS)]
    left_out = {*given, "gain_dbi"} if has_gain else {*given}
    if "sensitivity_dbm" in given:
        left_out.add("level")
    if given.keys() & {"erp_dbm", "eirp_dbm"}:  # the preset's losses are those of its own feeder
        left_out.add("losses_db")
    if given.get("model", "p1812") != "p1812":
        left_out |= _STATISTICS.keys()
    return {name: value for name, value in overridden(preset, given).items() if name not in left_out}


def _model(values: Mapping[str, Any], given: Mapping[str, Any], earth: Earth, air: Air) -> Model:
    if "frequency" not in values:
        raise InputError(
            f"no frequency is given: give --frequency, as 868MHz, or a --preset ({', '.join(PRESETS)})"
        )
    name = checks.choice("model", values.get("model", "p1812"), TITLES)
    statistics = {
        key: checks.number(
            key.removesuffix("_percent").removesuffix("_db"), values.get(key, default), *limits
        )
        for key, (default, *limits) in _STATISTICS.items()
    }
    idle = [key for key, (default, *_) in _STATISTICS.items() if key in given and statistics[key] != default]
    if idle and name != "p1812":
        warnings.warn(
            f"the {name} model ignores {', '.join(idle)}: only p1812 has them", ModelWarning, stacklevel=2
        )
    polarization = checks.choice("polarization", values.get("polarization", "horizontal"), _POLARIZATIONS)
    conditions = Conditions(
        frequency=checks.number("frequency", values["frequency"], 1e5, 1e12, "Hz (868 MHz is 868e6)"),
        # P.1812 prescribes a sphere of 6371 km, which is what WGS 84 comes to here.
        curvature=earth.mean_curvature - air.lapse / TRAPPING_LAPSE / MEAN_RADIUS,
        ducting_curvature=earth.mean_curvature / 3,
        vertical=_POLARIZATIONS[polarization],
        **statistics,
    )
    return Model(name, conditions)


def _antenna(given: Mapping[str, Any]) -> Antenna | None:
    antenna, widths = given.get("antenna"), (given.get("beamwidth"), given.get("vertical_beamwidth"))
    aim: dict[str, Any] = {}
    if "bearing" in given:
        aim["bearing"] = checks.number("bearing", given["bearing"], -360, 360, "degrees") % 360
    downtilt = checks.number("downtilt", given.get("downtilt", 0), -90, 90, "degrees")
    if antenna is None:
        if downtilt and widths[1] is None:
            _warn(f"a downtilt of {downtilt:g}° changes nothing without --antenna or --vertical-beamwidth")
        if aim.get("bearing") and widths[0] is None:
            _warn(f"a bearing of {aim['bearing']:g}° changes nothing without --antenna or --beamwidth")
        return None if widths == (None, None) else replace(plain_beam(*widths, downtilt), **aim)
    if not isinstance(antenna, Antenna):
        raise InputError(f"antenna is {antenna!r:.80}: give visada.read_antenna(FILE)")
    if widths != (None, None):
        raise InputError(f"the antenna {antenna.name} and a beamwidth are both given: keep one")
    if "downtilt" in given:
        aim |= {"downtilt": downtilt, "_tilt_direction": 0.0}
    return replace(antenna, **aim)


def _warn_of_doubts(settings: Settings) -> None:
    antenna, budget = settings.antenna, settings.budget
    if (
        antenna
        and antenna.frequency
        and abs(settings.frequency / antenna.frequency - 1) > _FREQUENCY_TOLERANCE
    ):
        measured, used = format_frequency(antenna.frequency), format_frequency(settings.frequency)
        _warn(f"the pattern of {antenna.name} is for {measured}, and may be far from true at {used}")
    if antenna and budget.power_dbm is not None and budget.gain_dbi is None:
        _warn(f"the antenna ({antenna.name}) states no gain, so its peak is taken as 0 dBi: give --gain")
    if settings.air.ducts and settings.model.needs_terrain:
        _warn(
            f"the ducts in {settings.air.name} are not traced: only its ΔN, {settings.air.lapse:.1f}, counts"
        )


def _warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=3)
