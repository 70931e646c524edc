"""The options made complete: what is radiated, and which contours are wanted."""

from dataclasses import dataclass

import numpy as np

from visada import checks
from visada.arrays import Floats
from visada.errors import InputError
from visada.radio.broadcast.anatel import NOMINAL_FM, Rules, rules_for
from visada.radio.broadcast.options import AllContourOptions, CurveOptions, TransmitterOptions
from visada.radio.coverage.levels import Level, as_levels
from visada.radio.decibels import DIPOLE_DBI, field_over_power_db
from visada.radio.equipment.antenna import Antenna
from visada.radio.equipment.budget import Budget
from visada.radio.options import RadioOptions
from visada.radio.propagation.p1546.curves import Curves
from visada.radio.propagation.p1546.field import LOWEST_AT_SEA, RECEIVER_HEIGHT, Prediction
from visada.radio.settings import make_settings

#: What the curves take of the options that all contours have.
_SHARED = ("target_height", "step", "sector", "edges")


@dataclass(frozen=True)
class Station:
    """All that contours from the curves depend on, besides the terrain and the site."""

    prediction: Prediction
    levels: list[Level]
    budget: Budget
    antenna: Antenna | None
    sea: bool
    haat: float | None
    rules: Rules | None
    frequency_assumed: bool

    @property
    def peak_erp_dbm(self) -> float:
        assert self.budget.radiated_dbm is not None
        return self.budget.radiated_dbm - DIPOLE_DBI

    def erp_dbm(self, azimuth: Floats) -> Floats:
        """On each radial: the peak's, times the square of E/Emax in the horizontal pattern."""
        if self.antenna is None:
            return np.full(len(azimuth), self.peak_erp_dbm)
        cut = self.antenna.horizontal
        below_peak = cut.at(azimuth - (self.antenna.bearing or 0.0)) - cut.attenuation.min()
        return np.asarray(self.peak_erp_dbm - below_peak)


def make_station(curves: Curves, options: AllContourOptions) -> Station:
    """Check the options against each other."""
    if idle := [name for name in options.given if name not in (*CurveOptions.rules(), *_SHARED)]:
        flag = checks.as_flag(idle[0])
        raise InputError(f"{flag} has no effect on contours from the curves: leave it out")
    frequency = options.frequency or (NOMINAL_FM if options.preset == "anatel-fm" else None)
    if frequency is None:
        raise InputError("the curves need a frequency: give --frequency, as 98.1MHz or 539MHz")
    rules = rules_for(options.preset, frequency) if options.preset else None
    transmitter = {name: getattr(options, name) for name in TransmitterOptions.rules()}
    settings = make_settings(RadioOptions.of(frequency=frequency, model="free-space", **transmitter))
    if settings.budget.radiated_dbm is None:
        raise InputError("the curves need a power: give --erp, as 5kW, or --power and --gain")
    if options.losses_db and options.power_dbm is None:
        raise InputError("--losses are already in a radiated power: leave them out, or give --power")
    wanted = options.level if options.level is not None else [rules.level] if rules else []
    if not (levels := as_levels(wanted, field_over_power_db(frequency))):
        raise InputError("the curves need a level: give --level in dBµV/m, as 66, or --preset anatel-fm")
    sea = options.sea or options.warm_sea
    time = options.time_percent or (rules.time_percent if rules else 50.0)
    prediction = Prediction(curves, frequency / 1e6, time, _receiver_height(options, sea), options.warm_sea)
    assumed = options.frequency is None
    return Station(prediction, levels, settings.budget, settings.antenna, sea, options.haat, rules, assumed)


def _receiver_height(options: AllContourOptions, sea: bool) -> float:
    if "target_height" not in options.given:
        return RECEIVER_HEIGHT
    if (count := len(options.target_height)) > 1:
        raise InputError(f"the curves take one target height, and {count} are given: keep one")
    lowest, unit = (LOWEST_AT_SEA, "m with the sea curves") if sea else (1, "m for the curves")
    return checks.number("target_height", options.target_height[0], lowest, 1000, unit)
