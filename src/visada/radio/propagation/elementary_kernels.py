"""The functions of `elementary` as polynomials, good to nine digits. Importing this lets kernels call them.

A call to the C library would keep a loop to one cell at a time. With plain arithmetic in its place, the
compiler works out several cells in each instruction. Keep the arithmetic out of branches, or it judges that
one cell at a time is quicker, and Longley-Rice's formulas take twice as long.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from visada.kernels import compiled_for, part
from visada.radio.propagation import elementary

_LN_2, _LN_10 = math.log(2), math.log(10)
_FRACTION_BITS, _EXPONENT_BIAS = 52, 1023
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
# Adding this rounds a number to a whole one, and leaves that in the lowest bits.
_ROUNDER = 1.5 * 2.0**_FRACTION_BITS


def _through(function: Callable[[Any], Any], low: float, high: float, terms: int) -> tuple[float, ...]:
    """The coefficients, lowest first, of the polynomial that meets a function at Chebyshev's nodes."""
    x = low + (high - low) * np.sin((np.arange(terms) + 0.5) * (math.pi / 2 / terms)) ** 2
    return tuple(np.linalg.solve(np.vander(x, increasing=True), function(x)).tolist())


_EXP = _through(np.exp, -_LN_2 / 2, _LN_2 / 2, 8)
# These two are odd: each is its argument times a polynomial in the square.
_TWICE_ARTANH = _through(lambda x: 2 * np.arctanh(x**0.5) / x**0.5, 0, (3 - 2 * math.sqrt(2)) ** 2, 4)
_ARCTAN = _through(lambda x: np.arctan(x**0.5) / x**0.5, 0, (math.sqrt(2) - 1) ** 2, 8)


@part
def _four_terms(x: Any, a: float, b: float, c: float, d: float) -> Any:
    """Estrin's scheme, in which fewer steps wait for one another than in Horner's."""
    return (a + b * x) + (x * x) * (c + d * x)


@part
def _eight_terms(x: Any, terms: Any) -> Any:
    return _four_terms(x, *terms[:4]) + ((x * x) * (x * x)) * _four_terms(x, *terms[4:])


@compiled_for(elementary.ln)
def _ln(x: Any) -> Any:
    bits = np.float64(x).view(np.int64)
    power = (bits - _ROOT_HALF_BITS) >> _FRACTION_BITS
    near_one = np.int64(bits - (power << _FRACTION_BITS)).view(np.float64)
    s = (near_one - 1) / (near_one + 1)
    whole = np.int32(power) * _LN_2 if x > 0 else math.nan
    return whole + s * _four_terms(s * s, *_TWICE_ARTANH)


@compiled_for(elementary.log10)
def _log10(x: Any) -> Any:
    return elementary.ln(x) * (1 / _LN_10)


@compiled_for(elementary.exp)
def _exp(x: Any) -> Any:
    x = min(max(x, -700.0), 700.0)
    rounded = x * (1 / _LN_2) + _ROUNDER
    rest = x - (rounded - _ROUNDER) * _LN_2
    power = np.float64(rounded).view(np.int64) + _EXPONENT_BIAS
    return _eight_terms(rest, _EXP) * np.int64(power << _FRACTION_BITS).view(np.float64)


@compiled_for(elementary.power)
def _power(x: Any, exponent: Any) -> Any:
    return 0.0 if x == 0 else elementary.exp(elementary.ln(x) * exponent)


@compiled_for(elementary.tanh)
def _tanh(x: Any) -> Any:
    return 1 - 2 / (elementary.exp(2 * x) + 1)


@compiled_for(elementary.arctan)
def _arctan(x: Any) -> Any:
    size = abs(x)
    start, over, under = 0.0, size, 1.0  # from the nearest of 0, 45 and 90 degrees
    if size > math.sqrt(2) + 1:
        start, over, under = math.pi / 2, -1.0, size
    elif size > math.sqrt(2) - 1:
        start, over, under = math.pi / 4, size - 1, size + 1
    rest = over / under
    return math.copysign(start + rest * _eight_terms(rest * rest, _ARCTAN), x)


@compiled_for(elementary.cube_root)
def _cube_root(x: Any) -> Any:
    return elementary.exp(elementary.ln(x) * (1 / 3))


@compiled_for(elementary.cos_sin)
def _cos_sin(angle: Any) -> Any:
    short, odd, even = math.pi / 2 - angle, 1.0, 1.0
    for term in range(7):
        power = 14 - 2 * term
        odd = 1 - odd * (short * short * (1 / (power * (power + 1))))
        even = 1 - even * (short * short * (1 / (power * (power - 1))))
    return short * odd, even
