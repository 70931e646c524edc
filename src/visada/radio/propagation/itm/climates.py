"""How the signal varies with time in each of the seven radio climates (tables 5.1 to 5.3)."""

from typing import NamedTuple, TypeAlias

#: b1, b2, and x1, x2 and x3 in km: see `variability`.
Curve: TypeAlias = tuple[float, float, float, float, float]


class Climate(NamedTuple):
    """The curves of the median, and of the spreads below and above it."""

    name: str
    median: Curve
    fading: Curve
    rising: Curve
    ducting: tuple[float, float]  #: the spread's ratio in ducts, and the deviate at which they begin
    fading_by_frequency: tuple[float, float, float] = (1, 0, 0)
    rising_by_frequency: tuple[float, float, float] = (1, 0, 0)


CLIMATES = {
    1: Climate(
        "equatorial",
        (-9.67, 12.7, 144.9, 190.3, 133.8),
        (2.13, 159.5, 762.2, 123.6, 94.5),
        (2.11, 102.3, 636.9, 134.8, 95.6),
        (1.224, 1.282),
    ),
    2: Climate(
        "continental subtropical",
        (-0.62, 9.19, 228.9, 205.2, 143.6),
        (2.66, 7.67, 100.4, 172.5, 136.4),
        (6.87, 15.53, 138.7, 143.7, 98.6),
        (0.801, 2.161),
        rising_by_frequency=(0.93, 0.31, 2.0),
    ),
    3: Climate(
        "maritime subtropical",
        (1.26, 15.5, 262.6, 185.2, 99.8),
        (6.11, 6.65, 138.2, 242.2, 178.6),
        (10.08, 9.6, 165.3, 225.7, 129.7),
        (1.38, 1.282),
    ),
    4: Climate(
        "desert",
        (-9.21, 9.05, 84.1, 101.1, 98.6),
        (1.98, 13.11, 139.1, 132.7, 193.5),
        (3.68, 159.3, 464.4, 93.1, 94.2),
        (1.0, 20.0),
        rising_by_frequency=(0.93, 0.19, 1.79),
    ),
    5: Climate(
        "continental temperate",
        (-0.62, 9.19, 228.9, 205.2, 143.6),
        (2.68, 7.16, 93.7, 186.8, 133.5),
        (4.75, 8.12, 93.2, 135.9, 113.4),
        (1.224, 1.282),
        fading_by_frequency=(0.92, 0.25, 1.77),
        rising_by_frequency=(0.93, 0.31, 2.0),
    ),
    6: Climate(
        "maritime temperate over land",
        (-0.39, 2.86, 141.7, 315.9, 167.4),
        (6.86, 10.38, 187.8, 169.6, 108.9),
        (8.58, 13.97, 216.0, 152.0, 122.7),
        (1.518, 1.282),
    ),
    7: Climate(
        "maritime temperate over sea",
        (3.15, 857.9, 2222.0, 164.8, 116.3),
        (8.51, 169.8, 609.8, 119.9, 106.6),
        (8.43, 8.19, 136.2, 188.5, 122.9),
        (1.518, 1.282),
    ),
}
