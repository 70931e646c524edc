"""What is seen along single radials, by the same rules as the sweep."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from visada.air.models import Air
from visada.arrays import Bytes, Floats, Ints
from visada.geodesy.earth import Earth
from visada.terrain.grid import HIGHEST_GROUND
from visada.terrain.interpolation import bilinear
from visada.visibility.codes import HIDDEN, NOT_COMPUTED, UNKNOWN, VISIBLE
from visada.visibility.sweep import ray_tables
from visada.visibility.sweep.wedges import curvature_toward
from visada.visibility.viewpoint import Viewpoint
from visada.visibility.walk import walk

# A point is judged by the slope of the ground just before it, and the view by the ground next to the eye.
_JUST_BEFORE = 1.0
_NEAR_THE_EYE = np.geomspace(1 / 64, 12, 48)


@dataclass(frozen=True, eq=False)
class RadialView:
    """Samples along one radial, from just beyond the site out to the radius, closer than a cell apart."""

    distance: Floats
    elevation: Floats  #: NaN where terrain is missing
    top: Floats  #: with the clutter, which is what stops rays
    needed_height: Floats  #: a lower bound behind missing terrain
    visible: Bytes  #: a viewshed's codes, by target (heights, then altitudes) and then by sample
    obstacle: Ints  #: the sample that last raised the lowest ray: for a hidden point, the ridge that hides it
    stops: Ints  #: the samples at the distances that were asked for


class Radials:
    """Looks from one site along any azimuths. The air is traced once, and `view` is safe on threads."""

    def __init__(self, viewpoint: Viewpoint, radius: float, *, earth: Earth, air: Air) -> None:
        terrain, placed = viewpoint.terrain, viewpoint.placed
        self._terrain, self._site, self._eye = terrain, placed.site, viewpoint.eye
        self._radius, self._earth, self._bend = radius, earth, air.curvature or 0.0
        self._cell = terrain.grid.longer_side
        self._fans = ray_tables.RayTables(air, earth, placed.site.lat, self._eye, radius)

    def view(
        self,
        azimuths: ArrayLike,
        target_heights: Sequence[float],
        stops: Sequence[ArrayLike] | None = None,
        target_altitudes: Sequence[float] = (),
    ) -> Iterator[RadialView]:
        """One view for each azimuth. `stops` has, for each, distances within the radius to sample exactly."""
        from visada.visibility.sweep.line import follow_line

        azimuths = np.array(azimuths, dtype=np.float64, ndmin=1)
        targets = np.array([0.0, *target_heights, *target_altitudes])[:, None]
        over_sea = np.arange(len(targets))[:, None] > len(target_heights)
        for number, path in enumerate(walk(self._terrain.grid, self._site, azimuths, self._radius)):
            asked = np.maximum(
                np.array([] if stops is None else stops[number], dtype=np.float64, ndmin=1), 1e-3
            )
            distance = np.unique(
                np.concatenate([path[0], asked, asked - _JUST_BEFORE, self._cell * _NEAR_THE_EYE])
            )
            distance = distance[(distance >= 1e-3) & (distance <= self._radius)]
            row, col = (np.interp(distance, path[0], place) for place in path[1:])
            ground = bilinear(self._terrain.elevation, row, col, self._terrain.beyond)
            heights = np.where(over_sea, targets - ground, targets)
            clutter = self._terrain.clutter
            cover = np.zeros(len(ground)) if clutter is None else bilinear(clutter, row, col, 0)

            curvature = curvature_toward(self._earth, self._site.lat, azimuths[number], distance) - self._bend
            rays, missing = self._fans.toward(azimuths[number]), np.isnan(ground)
            slopes = ray_tables.slope_to(curvature, self._eye, distance, ground + np.maximum(heights, cover))
            lowest, seen, obstacle = follow_line(rays, distance, slopes)
            visible = np.where(seen, VISIBLE, HIDDEN).astype(np.uint8)
            if missing.any():
                slopes[0, missing] = ray_tables.slope_to(
                    curvature[missing], self._eye, distance[missing], HIGHEST_GROUND
                )
                visible[seen & ~follow_line(rays, distance, slopes)[1]] = UNKNOWN
                visible[:, missing] = NOT_COMPUTED
            lowest = ray_tables.altitude_along(curvature, self._eye, distance, lowest)
            needed = np.where(seen[0], cover, np.maximum(lowest - ground, cover))
            visible[(heights < cover - 1e-6) & ~missing] = HIDDEN
            yield RadialView(
                distance,
                ground,
                ground + cover,
                needed,
                visible[1:],
                obstacle,
                np.searchsorted(distance, asked),
            )
