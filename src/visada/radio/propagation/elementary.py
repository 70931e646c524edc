"""Elementary functions for formulas that Python runs for a link, and that a map compiles.

In a kernel, `elementary_kernels` stands in for them.
"""

import math
from typing import TypeVar

import numpy as np

from visada.arrays import Floats

_Numbers = TypeVar("_Numbers", float, Floats)


def ln(x: _Numbers) -> _Numbers:
    """The natural logarithm."""
    return np.log(x) if isinstance(x, np.ndarray) else math.log(x)


def log10(x: _Numbers) -> _Numbers:
    """The common logarithm."""
    return np.log10(x) if isinstance(x, np.ndarray) else math.log10(x)


def arctan(x: _Numbers) -> _Numbers:
    """In radians."""
    return np.arctan(x) if isinstance(x, np.ndarray) else math.atan(x)


def exp(x: float) -> float:
    """The exponential."""
    return math.exp(x)


def power(x: float, exponent: float) -> float:
    """Of a positive number, or of zero to a positive exponent."""
    return math.pow(x, exponent)


def tanh(x: float) -> float:
    """The hyperbolic tangent."""
    return math.tanh(x)


def cube_root(x: float) -> float:
    """Of a positive number."""
    return math.cbrt(x)


def cos_sin(angle: float) -> tuple[float, float]:
    """Of an angle from 0 to pi."""
    return math.cos(angle), math.sin(angle)
