"""The checks of the options that only this model has."""

from typing import Any, NamedTuple

from visada import checks
from visada.errors import InputError
from visada.units import parse_quantity

MODES = [tens + service for tens in (0, 10, 20, 30) for service in range(4)]


class Ground(NamedTuple):
    """The ground's electrical constants."""

    permittivity: float  #: relative
    conductivity: float  #: in S/m


#: The customary values, as SPLAT!'s manual lists them.
GROUNDS = {
    "average": Ground(15, 0.005),
    "good": Ground(25, 0.02),
    "poor": Ground(4, 0.001),
    "marsh": Ground(12, 0.007),
    "mountain": Ground(13, 0.002),
    "city": Ground(5, 0.001),
    "fresh-water": Ground(80, 0.01),
    "sea-water": Ground(80, 5),
}


def as_ground(ground: Any) -> Ground:
    """From a name, two numbers, or those as text with a comma between them."""
    hint = f"give the permittivity and the conductivity in S/m, as 15,0.005, or one of {', '.join(GROUNDS)}"
    if isinstance(ground, str) and ground.count(",") == 1:
        ground = [parse_quantity(part, [""], hint)[0] for part in ground.split(",")]
    try:
        permittivity, conductivity = GROUNDS[ground.lower()] if isinstance(ground, str) else ground
    except (KeyError, TypeError, ValueError):
        raise InputError(f"ground is {ground!r:.80}: {hint}") from None
    return Ground(as_permittivity(permittivity), as_conductivity(conductivity))


def as_permittivity(value: Any) -> float:
    """Relative to a vacuum's."""
    return checks.number("the ground's permittivity", value, 1, 1000)


def as_conductivity(value: Any) -> float:
    """In S/m."""
    return checks.number("the ground's conductivity", value, 1e-6, 100, "S/m")


def as_climate(climate: Any) -> int:
    """One of the seven."""
    return checks.count("climate", climate, 1, 7)


def as_mode(mode: Any) -> int:
    """A code of variability."""
    if isinstance(mode, bool) or mode not in MODES:
        shown = f"{mode:g}" if isinstance(mode, float) else repr(mode)
        raise InputError(f"variability is {shown}: give 0, 1, 2 or 3, or one of them plus 10, 20 or 30")
    return int(mode)
