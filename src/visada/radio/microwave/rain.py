"""Rain: its loss per kilometre (ITU-R P.838-3), and on a path (ITU-R P.530-17, 2.4.1)."""

import math
from dataclasses import dataclass
from typing import Any, Self

from visada import checks
from visada.units import parse_quantity

#: The rate in mm/h that is exceeded for 0.01 % of the year, in each zone of ITU-R P.837-1.
ZONES = dict(
    zip("ABCDEFGHJKLMNPQ", (8, 12, 15, 19, 22, 28, 30, 32, 35, 42, 60, 63, 95, 145, 115), strict=True)
)
#: The percentages of the year between which the path's formula holds.
RAREST, COMMONEST = 0.001, 1.0

# The a, b and c of each Gaussian term, then the slope and the constant: P.838's Tables 1 to 4.
_FITS = (
    (  # log k, horizontal
        (-5.33980, -0.35351, -0.23789, -0.94158),
        (-0.10008, 1.26970, 0.86036, 0.64552),
        (1.13098, 0.45400, 0.15354, 0.16817),
        (-0.18961, 0.71147),
    ),
    (  # log k, vertical
        (-3.80595, -3.44965, -0.39902, 0.50167),
        (0.56934, -0.22911, 0.73042, 1.07319),
        (0.81061, 0.51059, 0.11899, 0.27195),
        (-0.16398, 0.63297),
    ),
    (  # alpha, horizontal
        (-0.14318, 0.29591, 0.32177, -5.37610, 16.1721),
        (1.82442, 0.77564, 0.63773, -0.96230, -3.29980),
        (-0.55187, 0.19822, 0.13164, 1.47828, 3.43990),
        (0.67849, -1.95537),
    ),
    (  # alpha, vertical
        (-0.07771, 0.56727, -0.20238, -48.2991, 48.5833),
        (2.33840, 0.95545, 1.14520, 0.791669, 0.791459),
        (-0.76284, 0.54039, 0.26809, 0.116226, 0.116479),
        (-0.053739, 0.83433),
    ),
)


def as_rain_rate(rain: Any) -> float:
    """Read a rate in mm/h, or a zone's letter.

    >>> as_rain_rate("k"), as_rain_rate("80 mm/h")
    (42.0, 80.0)
    """
    if isinstance(rain, str):
        hint = f"write the rain as a rate in mm/h, as 42, or as a zone ({' '.join(ZONES)})"
        rain = ZONES.get(rain.strip().upper()) or parse_quantity(rain, ["", "mm/h", "mm/hr"], hint)[0]
    return checks.number("rain", rain, 0.1, 300, "mm/h, exceeded for 0.01 % of the year")


def power_law(ghz: float, slant: float, elevation: float) -> tuple[float, float]:
    """The k and alpha of k R^alpha dB/km. In degrees, `slant` is 0 if horizontal and 90 if vertical."""
    x = math.log10(ghz)
    log_h, log_v, alpha_h, alpha_v = (
        sum(a * math.exp(-(((x - b) / c) ** 2)) for a, b, c in zip(*terms, strict=True))
        + slope * x
        + constant
        for *terms, (slope, constant) in _FITS
    )
    share = (1 + math.cos(math.radians(elevation)) ** 2 * math.cos(math.radians(2 * slant))) / 2
    horizontal, vertical = share * 10**log_h, (1 - share) * 10**log_v
    return horizontal + vertical, (horizontal * alpha_h + vertical * alpha_v) / (horizontal + vertical)


@dataclass(frozen=True)
class Rain:
    """A path's loss in rain, which is ``scale * p ** -(c2 + c3 log p)`` dB for p % of the year."""

    scale: float
    c2: float
    c3: float

    @classmethod
    def on_path(cls, ghz: float, km: float, rate: float, slant: float, elevation: float) -> Self:
        """Where `rate` mm/h are exceeded for 0.01 % of the year."""
        k, alpha = power_law(ghz, slant, elevation)
        shortening = 0.477 * km**0.633 * rate ** (0.073 * alpha) * ghz**0.123 + 10.579 * math.expm1(
            -0.024 * km
        )
        # Some programs put the power inside the logarithm: see docs/reference/microwave.md.
        c0 = 0.12 + 0.4 * max(math.log10(ghz / 10), 0) ** 0.8
        scale = k * rate**alpha * km / max(shortening, 0.4) * 0.07**c0 * 0.12 ** (1 - c0)
        return cls(scale, 0.855 * c0 + 0.546 * (1 - c0), 0.139 * c0 + 0.043 * (1 - c0))

    def loss_db(self, percent: float) -> float:
        """What is exceeded for `percent` of the year, from `RAREST` to `COMMONEST`."""
        return float(self.scale * percent ** -(self.c2 + self.c3 * math.log10(percent)))

    def percent(self, loss_db: float) -> float:
        """For how much of the year a loss is exceeded. Beyond the formula's range, the end of that range."""
        if loss_db >= self.loss_db(RAREST):
            return RAREST
        if loss_db <= self.loss_db(COMMONEST):
            return COMMONEST
        root = math.sqrt(self.c2**2 - 4 * self.c3 * math.log10(loss_db / self.scale))
        return float(10 ** ((root - self.c2) / (2 * self.c3)))
