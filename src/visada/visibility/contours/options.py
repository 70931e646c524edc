"""The options of contours."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, get_args

from visada import checks
from visada.options import option
from visada.terrain.clutter.options import ClutterOptions
from visada.visibility.contours.result import Edges, Rule
from visada.visibility.contours.table import MAX_AZIMUTHS, MAX_GAP
from visada.visibility.field_of_view import FieldOptions


class Target(NamedTuple):
    """What a contour is drawn for or tested at. One of the two is None."""

    height: float | None
    altitude: float | None


def _each(check: Callable[[str, Any], float]) -> Callable[[str, Any], tuple[float, ...]]:
    """The check of one target or several, which come back from the lowest up, each once."""

    def check_each(name: str, given: Any) -> tuple[float, ...]:
        several = (
            isinstance(given, Iterable) and not isinstance(given, str) and getattr(given, "shape", None) != ()
        )
        return tuple(sorted({check(name, each) for each in (given if several else [given])}))

    return check_each


@dataclass(frozen=True, kw_only=True)
class ContourOptions(ClutterOptions, FieldOptions):
    """The options of `contours`."""

    target_height: tuple[float, ...] = option(
        _each(checks.height),
        "Metres above the ground. Terrain alone takes several, and gives a contour for each.",
        0.0,
    )
    target_altitude: tuple[float, ...] = option(
        _each(checks.altitude), "Metres above sea level, as of aircraft, likewise.", ()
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

    def settled(self) -> Mapping[str, Any]:
        # The ground itself is the target only where no other is given.
        heights = self.target_height if "target_height" in self.given else ()
        return {**super().settled(), "target_height": heights or (() if self.target_altitude else (0.0,))}

    @property
    def targets(self) -> list[Target]:
        """The heights, and then the altitudes."""
        return [Target(each, None) for each in self.target_height] + [
            Target(None, each) for each in self.target_altitude
        ]
