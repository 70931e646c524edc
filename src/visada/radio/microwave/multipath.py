"""Fading in clear air, when layers bring the signal by several ways (ITU-R P.530-17, 2.3)."""

import math
from dataclasses import dataclass
from functools import cached_property

#: Shorter paths are taken not to fade.
SHORTEST_KM = 5.0
# Above this occurrence factor the curve of shallow fades no longer falls steadily.
_MOST_FOR_SHALLOW = 2000.0


@dataclass(frozen=True)
class Multipath:
    """A clear path. The method is the detailed one with the land's `roughness`, and else the quick one."""

    ghz: float
    km: float
    altitudes: tuple[float, float]
    latitude: float
    dn1: float
    roughness: float | None = None

    @property
    def inclination_mrad(self) -> float:
        """The slope from one antenna to the other."""
        return abs(self.altitudes[0] - self.altitudes[1]) / self.km

    @cached_property
    def occurrence_percent(self) -> float:
        """The factor p0, for the worst month."""
        slope, lower = 1 + self.inclination_mrad, min(self.altitudes)
        if self.roughness is None:
            path = self.km**3.1 * slope**-1.29 * 10 ** (-4.6 - 0.00089 * lower)
        else:
            path = self.km**3.4 * slope**-1.03 * 10 ** (-4.4 - 0.00076 * lower)
            path *= (10 + max(self.roughness, 1)) ** -0.46
        return max(float(path * self.ghz**0.8 * 10 ** (-0.0027 * self.dn1)), 1e-20)

    @cached_property
    def year_db(self) -> float:
        """How much rarer a deep fade is in the year than in its worst month: at most twelve times."""
        swing = abs(math.cos(math.radians(2 * self.latitude))) ** 0.7
        climate = 5.6 * math.log10(1.1 + (swing if abs(self.latitude) <= 45 else -swing))
        return min(
            10.8, 10.5 - climate - 2.7 * math.log10(self.km) + 1.7 * math.log10(1 + self.inclination_mrad)
        )

    @property
    def shallowest_db(self) -> float:
        """The least depth for which the method gives a figure."""
        return 0.0 if self.occurrence_percent < _MOST_FOR_SHALLOW else self._deep_db

    @property
    def _deep_db(self) -> float:
        return 25 + 1.2 * math.log10(self.occurrence_percent)

    def percent(self, depth_db: float, *, of_year: bool = True) -> float:
        """For how much of the year, or of its worst month, a fade is deeper than this or `shallowest_db`."""
        depth, deep = max(depth_db, self.shallowest_db), self._deep_db
        percent = min(
            self.occurrence_percent * 10 ** (-(max(depth, deep) + self.year_db * of_year) / 10), 99.0
        )
        if depth >= deep:
            return float(percent)
        (u_deep, v_deep), (u, v) = _bend(deep), _bend(depth)
        q_deep = -20 * math.log10(-math.log1p(-percent / 100)) / deep
        q = 2 + u * ((q_deep - 2) / u_deep - v_deep + v)
        return -100 * math.expm1(-(10 ** (-q * depth / 20)))

    def outside_fit(self) -> list[str]:
        """Those of its values that lie outside the measurements behind the method."""
        spans = (
            ("length", self.km, 7.5, 185, "km"),
            ("frequency", self.ghz, max(0.45, 15 / self.km), 37, "GHz"),
            ("inclination", self.inclination_mrad, 0, 37, "mrad"),
            ("lower antenna's altitude", min(self.altitudes), 17, 2300, "m"),
            ("dN1", self.dn1, -860, -150, "N-units/km"),
            ("roughness", self.roughness, 6, 850, "m"),
        )
        return [
            f"the {name} is {value:.4g} {unit}, not {low:.3g} to {high:g}"
            for name, value, low, high, unit in spans
            if value is not None and not low <= value <= high
        ]


def _bend(depth: float) -> tuple[float, float]:
    """The two terms that shape the curve of shallow fades."""
    field = 10 ** (-depth / 20)
    return (1 + 0.3 * field) * 10 ** (-0.016 * depth), 4.3 * (field + depth / 800)
