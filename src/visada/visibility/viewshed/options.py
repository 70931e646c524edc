"""The options of a viewshed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from visada import checks
from visada.errors import InputError
from visada.options import option
from visada.terrain.clutter.options import ClutterOptions
from visada.visibility.field_of_view import FieldOptions

#: The values that tell how much of the site's structure shows.
EXPOSURES = ("exposed", "angle")


@dataclass(frozen=True, kw_only=True)
class ViewshedOptions(ClutterOptions, FieldOptions):
    """The options of `viewshed`."""

    target_height: float = option(
        checks.height, "The height above the ground of what `visible` is about.", 0.0
    )
    target_altitude: float | None = option(checks.altitude, "Above sea level, in place of `target_height`.")
    value: str | None = option(
        checks.one_of(("visible", "needed-height", "count", *EXPOSURES)),
        "What `save` shows by default. 'exposed' and 'angle' work out now, with progress, how much of the "
        "structure shows; many sites have `exposed_height` and `exposed_angle` only then.",
    )

    def settled(self) -> Mapping[str, Any]:
        if {"target_height", "target_altitude"} <= self.given.keys():
            raise InputError("--target-height and --target-altitude are both given: keep one")
        return super().settled()

    @property
    def target(self) -> float:
        """The target's altitude if it has one, and else its height."""
        return self.target_height if self.target_altitude is None else self.target_altitude
