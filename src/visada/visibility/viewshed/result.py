"""What `viewshed` returns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from visada.air.models import Air
from visada.arrays import Bytes, Floats32
from visada.errors import InputError
from visada.geodesy.earth import Earth
from visada.geodesy.sector import Sector
from visada.geodesy.site import Site
from visada.terrain.grid import Grid
from visada.terrain.raster_result import RasterResult
from visada.terrain.sampling.window import Terrain
from visada.units import format_area, format_length
from visada.visibility.codes import VISIBLE
from visada.visibility.viewshed.options import ViewshedOptions
from visada.visibility.viewshed.reach import Reach, reach_of
from visada.workers import Progress

if TYPE_CHECKING:
    from visada.visibility.sweep.drive import Question


class ViewshedInternals(NamedTuple):
    """What a viewshed was worked out from."""

    terrain: Terrain
    options: ViewshedOptions
    question: "Question"
    foot: float  #: the elevation at the site
    #: The needed heights, or the sweep that finds them and the same codes again.
    needed: Floats32 | Callable[[], tuple[Floats32, Bytes]]
    #: Where there is clutter: works out the same view without it.
    on_bare_ground: "Callable[[Progress | None], Viewshed] | None" = None
    exposed: Floats32 | None = None

    def find_exposed(self, visible: Bytes, progress: Progress | None = None) -> Floats32:
        """Work out the exposed height of the site's structure."""
        from visada.visibility.exposure.analysis import exposed_height

        if np.isnan(self.foot):
            raise InputError("a structure needs ground to stand on, and there is none at the site: add it")
        if self.question.altitude - self.foot < 0.01:
            raise InputError("the site is on the ground, so nothing of it can show: give its --height")
        return exposed_height(self.terrain, self.question, self.options.sector, self.foot, visible, progress)


@dataclass(frozen=True, eq=False)
class Viewshed(RasterResult):
    """What is seen from a site, on the DEM's own grid or that of finer clutter.

    Attributes
    ----------
    visible
        For a target at `target_height`: 0 hidden, 1 visible, 2 visible unless missing terrain on the way
        hides it, 255 not computed. Compare it with 1; it is not a mask.
    site, altitude
        The observer, and the altitude of its eye.
    radius, target_height, sector, earth, air
        The options, with their defaults filled in. `target_height` is None with a `target_altitude`.
    """

    visible: Bytes
    site: Site
    altitude: float
    radius: float
    target_height: float | None
    sector: Sector | None
    earth: Earth
    air: Air
    internal: ViewshedInternals

    def __repr__(self) -> str:
        seen = f"{format_area(self.visible_area_km2)} visible within {format_length(self.radius)}"
        return f"<Viewshed from {self.site.label}: {seen}>"

    @property
    def _grid(self) -> Grid:
        return self.internal.terrain.grid

    @cached_property
    def needed_height(self) -> Floats32:
        """How far above its ground each cell must be to be seen, in metres.

        NaN where not computed, infinite where no height would do, and a lower bound behind missing terrain.
        The first use takes a second sweep, unless the call had ``value="needed-height"``.
        """
        needed = self.internal.needed
        return needed()[0] if callable(needed) else needed

    @cached_property
    def visible_area_km2(self) -> float:
        """The ground area that is surely visible."""
        return self._areas[0]

    @cached_property
    def unknown_area_km2(self) -> float:
        """The ground area that is visible unless missing terrain hides it."""
        return self._areas[1]

    @cached_property
    def computed_area_km2(self) -> float:
        """The ground area that has an answer: in range, in the sector, and with terrain."""
        return self._areas[2]

    @cached_property
    def _areas(self) -> list[float]:
        from visada.visibility.viewshed.areas import areas_km2

        return areas_km2(self.visible, self._grid)

    @cached_property
    def hidden_by_clutter_km2(self) -> float | None:
        """The area that is visible only on bare ground, which takes a second sweep. None without clutter."""
        if self.internal.on_bare_ground is None:
            return None
        return self._grid.area_km2(
            (self.internal.on_bare_ground(None).visible == VISIBLE) & (self.visible != VISIBLE)
        )

    @property
    def target_altitude(self) -> float | None:
        """The altitude of what `visible` is about, if that was given."""
        return self.internal.options.target_altitude

    @cached_property
    def exposed_height(self) -> Floats32:
        """How many metres of a structure, from the eye down to the ground, the target of each cell sees.

        NaN where not computed, and an upper bound behind missing terrain.
        """
        known = self.internal.exposed
        return self.internal.find_exposed(self.visible) if known is None else known

    @cached_property
    def exposed_angle(self) -> Floats32:
        """The degrees that the `exposed_height` fills in that view."""
        from visada.visibility.exposure.analysis import exposed_angle

        return exposed_angle(self.internal.terrain, self.internal.question, self.exposed_height)

    @cached_property
    def reach(self) -> Reach:
        """The farthest visible point in each azimuth."""
        return reach_of(self.visible, self._grid, self.site, self.radius, self.sector)
