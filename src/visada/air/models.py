"""The models of air that ``--air`` names."""

import math
import warnings
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from visada import checks, units
from visada.air.atmospheres import BOTTOM, TOP, Atmosphere, Gradient, Standard
from visada.air.ducts import TRAPPING_LAPSE, Duct, find_ducts
from visada.air.refractivity import GREEN, RADIO, as_wavelength
from visada.air.stations import parse_stations
from visada.arrays import Floats
from visada.errors import InputError, ModelWarning
from visada.geodesy.earth import MEAN_RADIUS

MODELS = "none, optical, radio, k=1.2, coefficient=0.13, gradient=-45, standard, stations=H:P:T,H:P:T"

_NAMED_COEFFICIENTS = {"none": 0.0, "optical": 1 / 7, "radio": 1 / 4}
# Beyond what has been measured a metre above hot sand or ice.
MAX_COEFFICIENT = 20


@dataclass(frozen=True)
class Air:
    """A model of the air. `visada.read_air` makes one from a file; all others are named by text.

    Attributes
    ----------
    curvature
        The curvature of every ray in 1/m, positive if it bends down. None if it varies with altitude.
    """

    label: str
    curvature: float | None = None
    atmosphere: Atmosphere | None = field(default=None, repr=False)
    wavelength: float = GREEN
    files: tuple[Path, ...] = field(default=(), repr=False, compare=False)

    def __repr__(self) -> str:
        return f"<Air {self.name}>"

    @property
    def name(self) -> str:
        """The model as ``--air`` spells it, with the wavelength where that matters."""
        if self.atmosphere is None or not self.atmosphere.weather_based:
            return self.label
        waves = "radio" if self.wavelength == RADIO else f"{self.wavelength * 1e9:g} nm"
        return f"{self.label} ({waves})"

    @cached_property
    def lapse(self) -> float:
        """ΔN: how far refractivity falls over the lowest kilometre, in N-units."""
        if self.curvature is not None:
            return TRAPPING_LAPSE * self.curvature * MEAN_RADIUS
        low, high = self.refractivity([self._lowest, self._lowest + 1000])
        return round(float(low - high), 10)

    @cached_property
    def ducts(self) -> tuple[Duct, ...]:
        """The ducts that the air holds on an Earth of the real size, from the lowest up."""
        if self.atmosphere is None:
            return ()
        levels, lowest = self.atmosphere.levels(), min(self._lowest, 0.0)
        levels = np.append(lowest, levels[levels > lowest])
        return find_ducts(levels, self.refractivity(levels))

    def refractivity(self, altitude: ArrayLike) -> Floats:
        """N = 10⁶ (n − 1) at altitudes in metres. A constant curvature has none, and is refused."""
        if self.atmosphere is None:
            raise InputError(f"the air {self.name} is a curvature alone: only a profile has a refractivity")
        within = np.clip(np.asarray(altitude, dtype=np.float64), BOTTOM, TOP)
        return self.atmosphere.refractivity(within, self.wavelength)

    @property
    def measured(self) -> tuple[float, float] | None:
        """The lowest and the highest altitude that a file has data for."""
        return self.atmosphere.measured if self.atmosphere else None

    @property
    def _lowest(self) -> float:
        return self.measured[0] if self.measured else 0.0


def as_air(air: Air | str, *, wavelength: float | str | None = None, radio: bool = False) -> Air:
    """Read a model's name. `wavelength` or `radio` picks the refractivity of a profile; else it is kept.

    >>> as_air("k=4/3").curvature == as_air("radio").curvature
    True
    >>> as_air("standard", radio=True).name, as_air("gradient=-45").lapse
    ('standard (radio)', 45.0)
    """
    model = air if isinstance(air, Air) else _parse(air)
    chosen = RADIO if radio else model.wavelength if wavelength is None else as_wavelength(wavelength)
    if model.atmosphere is None or chosen == model.wavelength:
        return model
    if chosen == RADIO and model.atmosphere.lacks_humidity:
        message = f"{model.label} has no humidity, which bends radio waves most: the air is taken as dry"
        warnings.warn(message, ModelWarning, stacklevel=2)
    return replace(model, wavelength=chosen)


def names_a_model(text: str) -> bool:
    """Whether `text` is meant as a model, rightly written or not, rather than as a file."""
    word, equals, _ = "".join(text.lower().split()).partition("=")
    return word in (
        ["k", "coefficient", "gradient", "stations"] if equals else [*_NAMED_COEFFICIENTS, "standard"]
    )


def _parse(text: object) -> Air:
    if not isinstance(text, str) or not names_a_model(text):
        raise InputError(f"air is {text!r}: give one of {MODELS}, or visada.read_air(FILE) for a file")
    label = "".join(text.lower().split())
    word, _, value = label.partition("=")
    if word == "standard":
        return Air(label, None, Standard())
    if word == "stations":
        return Air(label, None, parse_stations(value))
    if word == "gradient":
        limit = MAX_COEFFICIENT * TRAPPING_LAPSE
        gradient = checks.number("the gradient", _parse_number(word, value), -limit, limit, "N-units per km")
        return Air(label, None, Gradient(gradient))
    return Air(label, _coefficient(word, value) / MEAN_RADIUS)


def _coefficient(word: str, value: str) -> float:
    """The Earth's radius over the ray's."""
    if word in _NAMED_COEFFICIENTS:
        return _NAMED_COEFFICIENTS[word]
    number = _parse_number(word, value)
    if word == "coefficient":
        return checks.number("the coefficient", number, -MAX_COEFFICIENT, MAX_COEFFICIENT)
    coefficient = 1 - 1 / number if number else math.inf
    if abs(coefficient) > MAX_COEFFICIENT:
        raise InputError(f"k is {number:g}: give the factor on the Earth's radius, as k=1.33")
    if 0 < number < 0.3:  # the literature calls both numbers k
        message = (
            f"k={number:g} bends rays sharply upward: for the surveyors' k, write coefficient={number:g}"
        )
        warnings.warn(message, ModelWarning, stacklevel=2)
    return coefficient


def _parse_number(word: str, text: str) -> float:
    """Read a number, or a fraction such as 4/3."""
    hint = f"write a number after {word}="
    numerator, slash, denominator = text.partition("/")
    divisor = units.parse_quantity(denominator, [""], hint)[0] if slash else 1.0
    if divisor == 0:
        raise InputError(f"cannot read {text!r}: {hint}")
    return units.parse_quantity(numerator, [""], hint)[0] / divisor
