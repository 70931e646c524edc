"""What `total_viewshed` returns."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from visada.air.models import Air
from visada.arrays import Bools, Floats32
from visada.geodesy.earth import Earth
from visada.geodesy.site import Site
from visada.terrain.grid import Grid
from visada.terrain.raster_result import RasterResult
from visada.terrain.sampling.window import Terrain
from visada.units import format_area, format_length
from visada.visibility.total_viewshed.options import TotalViewshedOptions


@dataclass(frozen=True)
class Lookout:
    """One of the places that see the most.

    Attributes
    ----------
    site
        The middle of its cell, with the eye's height: ready for `viewshed`.
    elevation
        Of the ground, in metres.
    visible_area_km2, partial
        The map's values there.
    """

    site: Site
    elevation: float
    visible_area_km2: float
    partial: bool


class TotalViewshedInternals(NamedTuple):
    """What a total viewshed was worked out from."""

    terrain: Terrain
    options: TotalViewshedOptions
    grid: Grid  #: the observers' part of the terrain's
    ray_curvature: float


@dataclass(frozen=True, eq=False)
class TotalViewshed(RasterResult):
    """The area that is seen from every cell, on the DEM's own grid or that of finer clutter.

    Attributes
    ----------
    visible_area_km2
        For each cell, as float32, what `Viewshed.visible_area_km2` would be from its middle. NaN where there
        is no terrain, and outside `within`.
    partial
        True where the range leaves the DEM or holds a void, so that the area is a lower bound.
    best
        The places that see the most, apart from each other, the best first.
    radius, height, target_height, earth, air
        The options, with their defaults filled in.
    """

    visible_area_km2: Floats32
    partial: Bools
    best: tuple[Lookout, ...]
    radius: float
    height: float
    target_height: float
    earth: Earth
    air: Air
    internal: TotalViewshedInternals

    def __repr__(self) -> str:
        rows, cols = self.partial.shape
        most = f"up to {format_area(self.greatest_area_km2)} visible within {format_length(self.radius)}"
        return f"<TotalViewshed of {rows} × {cols} cells: {most}>"

    @property
    def _grid(self) -> Grid:
        return self.internal.grid

    @property
    def greatest_area_km2(self) -> float:
        """The most that any cell sees."""
        return float(np.fmax.reduce(self.visible_area_km2, axis=None))
