"""The options of a link."""

from dataclasses import dataclass

from visada import checks
from visada.options import option
from visada.radio.equipment.antenna import Antenna
from visada.radio.microwave.rain import as_rain_rate
from visada.radio.options import RadioOptions, as_antenna
from visada.terrain.sampling.options import EndOptions

#: The customary k that is exceeded for 99.9 % of the worst month.
LOW_K = 2 / 3

_COAST = checks.within(0, checks.MAX_DISTANCE, "m")


@dataclass(frozen=True, kw_only=True)
class LinkOptions(EndOptions, RadioOptions):
    """The options of `link` and `links`."""

    may_find_clutter = True

    low_k: float = option(
        checks.within(0.1, 100),
        "The effective Earth radius factor at which clearance is checked again.",
        LOW_K,
    )
    latitude: float | None = option(
        checks.within(-90, 90, "degrees"),
        "Of the middle of a profile without positions, for P.1812. By default 45.",
    )
    coast_distance: float | None = option(
        _COAST, "From the site, for P.1812. By default, to any sea on the path."
    )
    target_coast_distance: float | None = option(_COAST, "From the target, likewise.")

    target_antenna: Antenna | None = option(as_antenna, "The receiver's pattern, from `read_antenna`.")
    target_beamwidth: float | None = option(
        checks.within(0.1, 360, "degrees"), "A plain main lobe this wide, in place of `target_antenna`."
    )
    target_vertical_beamwidth: float | None = option(
        checks.within(0.1, 180, "degrees"), "The height of the target's plain main lobe."
    )
    target_bearing: float | None = option(
        checks.within(-360, 360, "degrees"),
        "The azimuth that the target's antenna faces. By default the site.",
    )
    target_downtilt: float | None = option(
        checks.within(-90, 90, "degrees"), "The target antenna's tilt below the level."
    )

    rain: float | None = option(
        checks.by(as_rain_rate),
        "The rate in mm/h that is exceeded for 0.01 % of the year, or the letter of a zone of ITU-R P.837-1.",
    )
    dn1: float | None = option(
        checks.within(-2000, -1, "N-units per km (it is negative)"),
        "For multipath fading: the gradient of refractivity in the lowest 65 m that is not exceeded\n"
        "for 1 % of the year, in N-units per km.",
    )
    roughness: float | None = option(
        checks.within(0, 3000, "m"),
        "The standard deviation of the elevations in a square of 110 km round the path.\n"
        "With it, multipath follows P.530's detailed method in place of the quick one.",
    )
