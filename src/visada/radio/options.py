"""The options that links and coverages share. `settings` fills them in from a preset."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from visada import checks
from visada.air.models import Air, as_air
from visada.checks import one_of, within
from visada.errors import InputError
from visada.geodesy.earth import Earth, as_earth
from visada.options import option
from visada.radio.equipment.antenna import Antenna
from visada.radio.equipment.budget import POWERS
from visada.radio.equipment.presets import PRESETS
from visada.radio.lrp import Lrp
from visada.radio.propagation.itm.options import GROUNDS, Ground, as_climate, as_ground, as_mode
from visada.radio.propagation.models import MODELS
from visada.radio.surroundings import as_surroundings
from visada.terrain.clutter.land_cover import SURROUNDINGS
from visada.terrain.clutter.options import ClutterOptions
from visada.visibility.options import EARTH_DOC

#: Of an antenna for which neither the user nor a preset gives one.
DEFAULT_HEIGHT = 10.0

_POWER, _GAIN = within(-100, 130, "dBm"), within(-60, 80, "dBi")
_PERCENT = within(0.01, 99.99, "percent")


def _lrp(name: str, lrp: Any) -> Lrp:
    if not isinstance(lrp, Lrp):
        raise InputError(f"{name} is {lrp!r:.80}: give visada.read_lrp(FILE)")
    return lrp


def as_antenna(name: str, antenna: Any) -> Antenna:
    """The check of an option that is a pattern."""
    if not isinstance(antenna, Antenna):
        raise InputError(f"{name} is {antenna!r:.80}: give visada.read_antenna(FILE)")
    return antenna


@dataclass(frozen=True, kw_only=True)
class RadioOptions(ClutterOptions):
    """Each is sound by itself. The set may be incomplete: a preset or a site's columns can add to it."""

    called = "radio options"

    frequency: float | None = option(within(1e5, 1e12, "Hz (868 MHz is 868e6)"), "In hertz.")
    preset: str | None = option(
        one_of(PRESETS), f"Typical values for what is not given: {', '.join(PRESETS)}."
    )

    power_dbm: float | None = option(_POWER, "The transmitter's power.")
    gain_dbi: float | None = option(
        _GAIN, "The site antenna's peak gain. By default the pattern's own, or 0."
    )
    erp_dbm: float | None = option(_POWER, "The radiated power at the peak, in place of power and gain.")
    eirp_dbm: float | None = option(_POWER, "The radiated power relative to an isotropic antenna.")
    target_gain_dbi: float = option(_GAIN, "The receiving antenna's gain.", 0.0)
    losses_db: float = option(within(0, 200, "dB (a loss is positive)"), "In cables and connectors.", 0.0)
    sensitivity_dbm: float | None = option(
        within(-200, 30, "dBm"), "The least power that the receiver needs."
    )
    target_losses_db: float = option(
        within(0, 200, "dB (a loss is positive)"), "In the receiver's own cables.", 0.0
    )
    return_power_dbm: float | None = option(
        _POWER, "For the way back: the power with which the target answers."
    )
    return_sensitivity_dbm: float | None = option(
        within(-200, 30, "dBm"),
        "For the way back, what the site needs. By default as on the way out.",
    )

    antenna: Antenna | None = option(as_antenna, "The transmitter's pattern, from `read_antenna`.")
    beamwidth: float | None = option(
        within(0.1, 360, "degrees"), "A plain main lobe this wide, in place of `antenna`."
    )
    vertical_beamwidth: float | None = option(within(0.1, 180, "degrees"), "The plain main lobe's height.")
    bearing: float | None = option(
        within(-360, 360, "degrees"), "The azimuth that the pattern faces. By default the target, or north."
    )
    downtilt: float | None = option(within(-90, 90, "degrees"), "The site antenna's tilt below the level.")

    surroundings: str | None = option(
        as_surroundings,
        f"What stands round the site's antenna, for a low one: {', '.join(SURROUNDINGS)}.\n"
        "By default what any land cover says.",
    )
    target_surroundings: str | None = option(as_surroundings, "As `surroundings`, for the target's antenna.")
    extra_loss_db: float = option(
        within(-100, 200, "dB"), "Added to every path loss. It may be negative.", 0.0
    )

    model: str = option(one_of(MODELS), f"Of path loss: {', '.join(MODELS)}.", "p1812")
    time_percent: float = option(
        _PERCENT, "For how much of the time the signal is reached. With p1812, from 1 to 50.", 50.0
    )
    locations_percent: float = option(_PERCENT, "At how many of the places the signal is reached.", 50.0)
    location_spread_db: float = option(within(0, 30, "dB"), "The signal's spread from place to place.", 5.5)
    polarization: str = option(
        one_of(("horizontal", "vertical", "h", "v")), "'horizontal' or 'vertical'.", "horizontal"
    )
    n0: float | None = option(
        within(200, 500, "N-units"), "The refractivity at sea level. By default 325, or for itm 301."
    )
    confidence_percent: float = option(_PERCENT, "For itm: in how many of such situations it holds.", 50.0)
    variability: int | None = option(
        checks.by(as_mode),
        "For 'itm', the mode of variability. By default 12, or 3 with `locations_percent`.",
    )
    climate: int = option(
        checks.by(as_climate), "For 'itm', the radio climate, from 1 (equatorial) to 7 (at sea).", 5
    )
    ground: Ground = option(
        checks.by(as_ground), f"For 'itm', (permittivity, S/m), or {', '.join(GROUNDS)}.", "average"
    )
    lrp: Lrp | None = option(_lrp, "From `read_lrp`: SPLAT!'s values for what is not given, with itm.")
    sea: bool = option(checks.flag, "Take ground within 0.1 m of sea level for sea.", False)
    earth: Earth = option(checks.by(as_earth), EARTH_DOC, "wgs84")
    air: Air = option(
        lambda _, air: as_air(air, radio=True),
        "As for `viewshed`. Of a profile, only the fall in refractivity over its lowest kilometre is used.",
        "radio",
    )

    def overridden(self, overrides: Mapping[str, Any]) -> Self:
        """With those `overrides` that are not None, and without what they displace."""
        given = {name: value for name, value in overrides.items() if value is not None}
        return self.but(**dict.fromkeys(displaced_by(given)) | given)


def displaced_by(given: Mapping[str, Any]) -> set[str]:
    """The options that give way to these: a power replaces any other kind, as a pattern does."""
    displaced: set[str] = set()
    if given.keys() & POWERS:
        displaced |= {*POWERS} if "power_dbm" in given else {*POWERS, "gain_dbi"}
    for end in ("", "target_"):
        widths = {f"{end}beamwidth", f"{end}vertical_beamwidth"}
        if f"{end}antenna" in given:
            displaced |= widths
        elif given.keys() & widths:
            displaced.add(f"{end}antenna")
    return displaced
