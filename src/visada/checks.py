"""Checks made once, where a value enters the library."""

import math
import re
from collections.abc import Callable, Collection
from typing import Any, TypeVar

from visada.errors import InputError

#: Above geostationary orbit.
MAX_ALTITUDE = 50_000_000.0
#: Below the deepest trench.
MIN_ALTITUDE = -12_000.0
#: Half way round the Earth.
MAX_DISTANCE = 20_000_000.0

_Choice = TypeVar("_Choice", bound=str)


def number(name: str, value: Any, low: float, high: float, unit: str = "") -> float:
    """Return `value` as a float, or refuse it unless it is a number from `low` to `high`."""
    try:
        if isinstance(value, str | bytes | bool):
            raise TypeError
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not low <= result <= high:
        shown = repr(value) if math.isnan(result) else f"{result:.10g}"
        raise InputError(f"{name} is {shown}: give a number from {low:.10g} to {high:.10g} {unit}".rstrip())
    return result


def count(name: str, value: Any, low: int, high: int) -> int:
    """Return `value` as an int, or refuse it unless it is a whole number from `low` to `high`."""
    result = number(name, value, low, high)
    if not result.is_integer():
        raise InputError(f"{name} is {result:.10g}: give a whole number from {low} to {high}")
    return int(result)


def height(name: str, value: Any) -> float:
    """Check a height above the ground, in metres."""
    return number(name, value, 0, MAX_ALTITUDE, "m")


def altitude(name: str, value: Any) -> float:
    """Check an altitude above sea level, in metres."""
    return number(name, value, MIN_ALTITUDE, MAX_ALTITUDE, "m")


def distance(name: str, value: Any) -> float:
    """Check a distance along the surface, in metres."""
    return number(name, value, 0.001, MAX_DISTANCE, "m")


def choice(name: str, value: Any, choices: Collection[_Choice]) -> _Choice:
    """Return `value`, or refuse it unless it is one of `choices`."""
    for known in choices:
        if isinstance(value, str) and value == known:
            return known
    raise InputError(f"{name} is {value!r}: give one of {', '.join(choices)}")


def within(low: float, high: float, unit: str = "") -> Callable[[str, Any], float]:
    """The check of an option that is a `number`. A message names the option without its unit."""
    return lambda name, value: number(without_unit(name), value, low, high, unit)


def without_unit(name: str) -> str:
    """A keyword less the unit that it ends in."""
    return re.sub("_(db[mi]?|percent)$", "", name)


def as_flag(name: str) -> str:
    """A keyword as it is typed on the command line.

    >>> as_flag("erp_dbm"), as_flag("warm_sea")
    ('--erp', '--warm-sea')
    """
    return f"--{without_unit(name).replace('_', '-')}"


def one_of(choices: Collection[_Choice]) -> Callable[[str, Any], _Choice]:
    """The check of an option that is a `choice`."""
    return lambda name, value: choice(name, value, choices)


def flag(name: str, value: Any) -> bool:
    """Refuse anything but True and False."""
    if not isinstance(value, bool):
        raise InputError(f"{name} is {value!r}: give True or False")
    return value


def by(convert: Callable[[Any], Any]) -> Callable[[str, Any], Any]:
    """The check of an option that `convert` reads, and words its own refusals of."""
    return lambda _, value: convert(value)


def later(name: str, value: Any) -> Any:
    """The check of an option whose meaning depends on others, and which is checked with them."""
    return value
