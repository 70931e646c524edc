"""ANATEL's protected contours and classes, from its technical requirements for FM and for TV."""

from typing import NamedTuple

from visada.errors import InputError

#: The presets' names. A service's name alone stands for ANATEL's rules.
PRESETS = {"anatel-fm": "anatel-fm", "anatel-dtv": "anatel-dtv", "fm": "anatel-fm", "dtv": "anatel-dtv"}
#: For FM without a frequency: that of the Recommendation's own curves.
NOMINAL_FM = 100e6


class StationClass(NamedTuple):
    """The most that a station of one class may have."""

    name: str
    erp_kw: float
    distance_km: float


class Rules(NamedTuple):
    """For one band, whose edges are in MHz. The classes run from the least up."""

    preset: str
    low: float
    high: float
    level: float
    time_percent: float
    classes: tuple[StationClass, ...]

    def class_for(self, distance: float) -> StationClass | None:
        """The least class whose protected contour may go this many metres."""
        return next((each for each in self.classes if distance <= 1000 * each.distance_km), None)


def _classes(names: str, erp_kw: list[float], distances_km: list[float]) -> tuple[StationClass, ...]:
    return tuple(StationClass(*each) for each in zip(names.split(), erp_kw, distances_km, strict=True))


_FM = _classes(
    "C B2 B1 A4 A3 A2 A1 E3 E2 E1",
    [0.3, 1, 3, 5, 15, 30, 50, 60, 75, 100],
    [7.5, 12.5, 16.5, 24, 30, 35, 38.5, 54.5, 67.5, 78.5],
)
_TV, _UHF_KM = "C B A Especial", [18.1, 29.1, 42.5, 58]
_RULES = [
    Rules("anatel-fm", 76, 108, 66, 50, _FM),
    Rules("anatel-dtv", 174, 216, 43, 90, _classes(_TV, [0.016, 0.16, 1.6, 16], [20.2, 32.3, 47.9, 65.6])),
    Rules("anatel-dtv", 470, 668, 51, 90, _classes(_TV, [0.08, 0.8, 8, 80], _UHF_KM)),
    Rules("anatel-dtv", 668, 698, 51, 90, _classes(_TV, [0.08, 0.8, 8, 100], _UHF_KM)),
]
_BANDS = {
    "anatel-fm": "76 to 108 MHz",
    "anatel-dtv": "174 to 216 MHz (channels 7 to 13) or 470 to 698 MHz (14 to 51)",
}


def rules_for(preset: str, frequency: float) -> Rules:
    """A preset's rules at a frequency in hertz."""
    for rules in _RULES:
        if rules.preset == preset and rules.low <= frequency / 1e6 <= rules.high:
            return rules
    raise InputError(
        f"the preset {preset} has no rules for {frequency / 1e6:g} MHz: give {_BANDS[preset]}, or no preset"
    )
