"""The options of contours from the curves. It imports little: contours of every kind pass through it."""

from dataclasses import dataclass
from typing import Any

from visada import checks
from visada.checks import later, within
from visada.errors import InputError
from visada.options import Options, option
from visada.radio.broadcast.anatel import PRESETS
from visada.radio.equipment.antenna import Antenna
from visada.visibility.contours.options import ContourOptions


def _time(name: str, value: Any) -> float:
    percent = checks.number("time", value, 0, 100, "percent")
    if not (1 <= percent <= 50 or percent == 90):
        raise InputError(f"time is {percent:g}: give from 1 to 50 percent, or 90")
    return percent


@dataclass(frozen=True, kw_only=True)
class TransmitterOptions(Options):
    """Those that are checked, and mean the same, as for a coverage."""

    erp_dbm: float | None = option(later, "The radiated power at the pattern's peak: 1 kW is 60.")
    eirp_dbm: float | None = option(later, "The radiated power relative to an isotropic antenna.")
    power_dbm: float | None = option(later, "The transmitter's power, in place of `erp_dbm`.")
    gain_dbi: float | None = option(later, "The antenna's peak gain. By default the pattern's, or 0.")
    losses_db: float | None = option(later, "The loss in cables and connectors.")
    antenna: Antenna | None = option(later, "From `read_antenna`. Only its horizontal pattern counts.")
    beamwidth: float | None = option(later, "A plain main lobe this wide, in place of `antenna`.")
    bearing: float | None = option(later, "The azimuth that the pattern faces. By default north.")


@dataclass(frozen=True, kw_only=True)
class CurveOptions(TransmitterOptions):
    """Any of these asks for contours from the curves."""

    curves: Any = option(
        later, "ITU's spreadsheet of P.1546, or what `read_curves` returned. By default the one read last."
    )
    frequency: float | None = option(within(30e6, 4e9, "Hz (98.1 MHz is 98.1e6)"), "In hertz.")
    level: Any = option(later, "One field strength or several, in dBµV/m or as text such as '2mV/m'.")
    time_percent: float | None = option(
        _time, "For how much of the time it is reached: 1 to 50, or 90. By default the preset's, or 50."
    )
    preset: str | None = option(
        lambda name, value: PRESETS[checks.choice(name, value, PRESETS)],
        "'anatel-fm' or 'anatel-dtv': ANATEL's protected level, its curve and the station's class.",
    )
    haat: float | None = option(
        within(-3000, 9000, "m"), "The height above average terrain on every radial, in place of a DEM's."
    )
    sea: bool = option(checks.flag, "Use the sea curves over ground within 0.1 m of sea level.", False)
    warm_sea: bool = option(checks.flag, "As `sea`, with the curves for warm seas.", False)


@dataclass(frozen=True, kw_only=True)
class AllContourOptions(CurveOptions, ContourOptions):
    """The options of `contours`."""

    @property
    def for_curves(self) -> list[str]:
        """The options given that only the curves take."""
        return [name for name in CurveOptions.rules() if self.given.get(name, False) is not False]
