"""Height above average terrain, as broadcast regulators define it."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from visada.arrays import Floats
from visada.geodesy import direct
from visada.geodesy.site import Site
from visada.visibility.contour_set import Haat

if TYPE_CHECKING:
    from visada.terrain.window import Terrain


class Stretch(NamedTuple):
    """The part of a radial that a rule averages, in metres, and its evenly spaced samples."""

    label: str
    start: float
    end: float
    samples: int


RULES = {
    # The stretch of ITU-R P.1546. ANATEL asks for at least 50 samples; these are 100 m apart.
    "anatel": Stretch("ANATEL", 3000, 15_000, 121),
    # 47 CFR 73.313, with the 51 samples that the FCC itself takes.
    "fcc_fm": Stretch("FCC FM", 3000, 16_000, 51),
    # 47 CFR 73.619: ten samples a kilometre.
    "fcc_tv": Stretch("FCC TV", 3200, 16_100, 130),
}
#: How far terrain is needed.
REACH = max(rule.end for rule in RULES.values())

_STATION_AZIMUTHS = np.arange(0.0, 360.0, 45.0)
_RADIALS_AT_ONCE = 500


def heights_above_average_terrain(
    terrain: Terrain, site: Site, altitude: float, azimuths: Floats
) -> dict[str, Haat]:
    """The antenna's height by each rule. Negative heights stand: floors belong to predictions."""
    found = {}
    for name, rule in RULES.items():
        radials = altitude - _mean_elevations(terrain, site, azimuths, rule)
        station = altitude - _mean_elevations(terrain, site, _STATION_AZIMUTHS, rule).mean()
        found[name] = Haat(radials, float(station))
    return found


def _mean_elevations(terrain: Terrain, site: Site, azimuths: Floats, rule: Stretch) -> Floats:
    distances, means = np.linspace(rule.start, rule.end, rule.samples), []
    for first in range(0, len(azimuths), _RADIALS_AT_ONCE):
        lat, lon, _ = direct(site.lat, site.lon, azimuths[first : first + _RADIALS_AT_ONCE, None], distances)
        means.append(np.mean(terrain.sample(lat, lon), axis=1, dtype=np.float64))
    return np.concatenate(means)
