"""The options of a total viewshed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from visada import checks
from visada.errors import InputError
from visada.geodesy.site import Site, as_site
from visada.options import option
from visada.terrain.clutter.options import ClutterOptions
from visada.visibility.options import OpticalOptions
from visada.visibility.viewpoint import EYE_HEIGHT

# Within these the Earth's curve is a parabola.
_LONGEST, _HIGHEST = 300_000, 20_000


@dataclass(frozen=True, kw_only=True)
class TotalViewshedOptions(ClutterOptions, OpticalOptions):
    """The options of `total_viewshed`."""

    radius: float = option(checks.within(0.001, _LONGEST, "m"), "How far each observer looks, in metres.")
    height: float = option(checks.within(0, _HIGHEST, "m"), "Of each eye above the ground.", EYE_HEIGHT)
    target_height: float = option(checks.within(0, _HIGHEST, "m"), "Of what is looked at, likewise.", 0.0)
    around: Site | None = option(as_site, "Map only the cells round this place. By default, all of the DEM.")
    within: float | None = option(
        checks.within(0.001, 1_000_000, "m"), "How far from `around` they lie. They still see beyond that."
    )
    best: int = option(lambda name, value: checks.count(name, value, 0, 1000), "How many places to list.", 5)
    apart: float | None = option(
        checks.distance, "The least distance between those. By default, half the radius or half `within`."
    )

    def settled(self) -> Mapping[str, Any]:
        if "radius" not in self.given:
            raise InputError("a total viewshed needs a range: give --radius, as 3km")
        if (self.around is None) != (self.within is None):
            raise InputError("--around and --within bound the map together: give both, or neither")
        if self.around and (self.around.height, self.around.altitude) != (None, None):
            raise InputError("around is only a place, but has a height or an altitude: give that as height")
        return super().settled()

    @property
    def spacing(self) -> float:
        """The least distance between the best places."""
        return self.apart or min(self.radius, self.within or self.radius) / 2
