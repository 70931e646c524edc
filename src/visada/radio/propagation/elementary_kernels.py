"""The functions of `elementary` as series, good to about nine digits. Importing this lets kernels call them.

A call to the C library would keep a loop to one cell at a time. With plain arithmetic in its place, the
compiler works out several cells in each instruction.
"""

import math
from typing import Any

import numpy as np

from visada.kernels import compiled_for
from visada.radio.propagation import elementary

_LN_2, _LN_10 = math.log(2), math.log(10)
_FRACTION_BITS, _EXPONENT_BIAS = 52, 1023
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
# Adding this rounds a number to a whole one, and leaves that in the lowest bits.
_ROUNDER = 1.5 * 2.0**_FRACTION_BITS


@compiled_for(elementary.ln)
def _ln(x: Any) -> Any:
    bits = np.float64(x).view(np.int64)
    power = (bits - _ROOT_HALF_BITS) >> _FRACTION_BITS
    near_one = np.int64(bits - (power << _FRACTION_BITS)).view(np.float64)
    s, series = (near_one - 1) / (near_one + 1), 0.0
    for term in range(6):
        series = series * (s * s) + 2 / (11 - 2 * term)
    return np.int32(power) * _LN_2 + s * series if x > 0 else math.nan


@compiled_for(elementary.log10)
def _log10(x: Any) -> Any:
    return elementary.ln(x) * (1 / _LN_10)


@compiled_for(elementary.exp)
def _exp(x: Any) -> Any:
    x = -700.0 if x < -700 else 700.0 if x > 700 else x
    rounded = x * (1 / _LN_2) + _ROUNDER
    rest, series = x - (rounded - _ROUNDER) * _LN_2, 1.0
    for term in range(8):
        series = 1 + series * (rest * (1 / (8 - term)))
    power = np.float64(rounded).view(np.int64) + _EXPONENT_BIAS
    return series * np.int64(power << _FRACTION_BITS).view(np.float64)


@compiled_for(elementary.power)
def _power(x: Any, exponent: Any) -> Any:
    return 0.0 if x == 0 else elementary.exp(elementary.ln(x) * exponent)


@compiled_for(elementary.tanh)
def _tanh(x: Any) -> Any:
    return 1 - 2 / (elementary.exp(2 * x) + 1)


@compiled_for(elementary.arctan)
def _arctan(x: Any) -> Any:
    size, series = abs(x), 0.0
    start, over, under = 0.0, size, 1.0  # from the nearest of 0, 45 and 90 degrees
    if size > math.sqrt(2) + 1:
        start, over, under = math.pi / 2, -1.0, size
    elif size > math.sqrt(2) - 1:
        start, over, under = math.pi / 4, size - 1, size + 1
    rest = over / under
    for term in range(10):
        series = 1 / (19 - 2 * term) - series * (rest * rest)
    return math.copysign(start + rest * series, x)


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
