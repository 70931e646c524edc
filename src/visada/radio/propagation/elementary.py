"""Elementary functions for formulas that Python runs for a link, and that a map compiles.

In a kernel, `elementary_kernels` stands in for them.
"""

import math


def ln(x: float) -> float:
    """The natural logarithm."""
    return math.log(x)


def log10(x: float) -> float:
    """The common logarithm."""
    return math.log10(x)


def exp(x: float) -> float:
    """The exponential."""
    return math.exp(x)


def cube_root(x: float) -> float:
    """Of a positive number."""
    return math.cbrt(x)


def cos_sin(angle: float) -> tuple[float, float]:
    """Of an angle from 0 to pi."""
    return math.cos(angle), math.sin(angle)
