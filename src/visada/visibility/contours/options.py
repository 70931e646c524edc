"""The options of contours."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, get_args

from visada import checks
from visada.options import option
from visada.terrain.clutter.options import ClutterOptions
from visada.terrain.sampling.options import RangeOptions
from visada.visibility.contours.result import Edges, Rule
from visada.visibility.contours.table import MAX_AZIMUTHS, MAX_GAP
from visada.visibility.options import OpticalOptions


def _heights(name: str, given: Any) -> tuple[float, ...]:
    """Target heights from the lowest up, each once."""
    several = (
        isinstance(given, Iterable) and not isinstance(given, str) and getattr(given, "shape", None) != ()
    )
    heights = given if several else [given]
    return tuple(sorted({checks.height(name, height) for height in heights})) or (0.0,)


@dataclass(frozen=True, kw_only=True)
class ContourOptions(ClutterOptions, OpticalOptions, RangeOptions):
    """The options of `contours`."""

    target_height: tuple[float, ...] = option(
        _heights, "Metres above the ground. Terrain alone takes several, and gives a contour for each.", 0.0
    )
    step: float = option(
        checks.within(360 / MAX_AZIMUTHS, MAX_GAP, "degrees"), "Degrees between radials.", 1.0
    )
    rule: Rule = option(
        checks.one_of(get_args(Rule)),
        "'farthest' takes a radial's last visible point, 'unbroken' its first loss of sight.",
        "farthest",
    )
    edges: Edges = option(
        checks.one_of(get_args(Edges)),
        "'curved' interpolates the distance between radials; 'straight' joins the vertices.",
        "curved",
    )
