"""The rays from one eye, and the ground that they meet."""

import math
from typing import NamedTuple

import numpy as np

from visada.arrays import Bools, Floats, Floats32
from visada.errors import InputError
from visada.geodesy.sector import Sector
from visada.terrain.sampling.lines import Lines, Sections, holds_a_pole, lines_from, sample_lines
from visada.visibility.options import OpticalOptions
from visada.visibility.panorama.kernels import Bundle, fill_hits
from visada.visibility.panorama.walk import Land, Room, look_along
from visada.visibility.sweep.ray_tables import RayTable, RayTables, slope_to
from visada.visibility.sweep.wedges import curvature_toward
from visada.visibility.viewpoint import Viewpoint
from visada.workers import run_chunks

#: Degrees between the geodesics that are solved. One blended from two falls short by 2 mm a kilometre.
_SOLVED_EVERY = 0.25
_SOLVED_AT_ONCE = 120
#: Degrees over which lines share their bounds.
_BOUNDS_EVERY = 0.35
#: Samples on a line, until one needs more.
_FIRST_ROOM = 32_000
_NO_RAYS = Bundle(np.empty((2, 0)), np.empty((1, 0)), 0.0)


class Skyline(NamedTuple):
    """By azimuth, as the attributes of a `Panorama`."""

    angle: Floats
    distance: Floats
    elevation: Floats
    cut_short: Bools


class Spokes:
    """The lines from a viewpoint to the end of its range, along any azimuths of a sector."""

    def __init__(self, viewpoint: Viewpoint, sector: Sector) -> None:
        grid, site = viewpoint.terrain.grid, viewpoint.placed.site
        if holds_a_pole(grid, site, viewpoint.extent):
            raise InputError(
                "the range holds a pole, where lines of sight turn round in a grid of degrees: "
                "give a projected DEM or a smaller --radius"
            )
        count = math.ceil(sector.width / _SOLVED_EVERY)
        self._start, self._step = sector.start, sector.width / count
        parts = run_chunks(
            lambda part: lines_from(
                grid, site.lat, site.lon, self._start + self._step * part, viewpoint.extent
            ),
            np.array_split(np.arange(count + 1), count // _SOLVED_AT_ONCE + 1),
        )
        self._solved = Lines(*map(np.concatenate, zip(*parts, strict=True)))

    def toward(self, azimuths: Floats) -> Lines:
        """The azimuths count on from the sector's start, past 360 if need be."""
        place = (azimuths - self._start) / self._step
        before = place.astype(int).clip(0, len(self._solved.row) - 2)
        share = (place - before)[:, None]
        distance, *places = self._solved
        row, col = (each[before] + share * (each[before + 1] - each[before]) for each in places)
        return Lines(distance[before], row, col)


class Eye:
    """Looks from a viewpoint. The air is traced once, and all methods are safe on threads."""

    def __init__(self, viewpoint: Viewpoint, models: OpticalOptions, *, sees_all: bool) -> None:
        """`sees_all` says that there is only sea beyond the range."""
        self.viewpoint, self._models = viewpoint, models
        terrain, site = viewpoint.terrain, viewpoint.placed.site
        self.fans = RayTables(models.air, models.earth, site.lat, viewpoint.eye, viewpoint.extent)
        self.cell = terrain.grid.longer_side
        highest = float(np.fmax(np.fmax.reduce(terrain.top, axis=None), terrain.beyond))
        self._land = Land(
            terrain.top, float(terrain.beyond), self.cell, highest, not sees_all, float(viewpoint.eye)
        )

    def sections(self, lines: Lines) -> Sections:
        """What stops rays along some lines."""
        terrain = self.viewpoint.terrain
        return sample_lines(terrain.top, terrain.beyond, lines, self.cell)

    def slope_to(self, azimuth: float, distance: float, altitudes: Floats) -> Floats:
        """The slopes to some points of one vertical."""
        return slope_to(self._curvature(azimuth, distance), self.viewpoint.eye, distance, altitudes)

    def look(
        self,
        azimuths: Floats,
        lines: Lines,
        bundle: Bundle = _NO_RAYS,
        hits: Floats32 | None = None,
        within: float = math.inf,
    ) -> Skyline:
        """The highest ray that meets the ground, for each of some neighbouring azimuths.

        It also fills `hits` with the distance at which each ray of the `bundle` ends, by azimuth.
        """
        fan, count, samples = self.fans.toward(azimuths.mean()), len(azimuths), _FIRST_ROOM
        found, cut_short, sharing = np.full((3, count), np.nan), np.empty(count, bool), 0
        if hits is None:
            hits = np.empty((count, 0), np.float32)
        elif count > 1 and azimuths[1] - azimuths[0] < _BOUNDS_EVERY / 2:
            sharing = int(_BOUNDS_EVERY / (azimuths[1] - azimuths[0]))
        asked = self._land, lines, self._curvatures(azimuths), sharing, within, fan, bundle
        others = (
            np.empty(lines.row.shape[1] - 1),
            np.empty(len(fan.least)),
            np.empty(hits.shape[1] + 1, np.int64),
        )
        while not look_along(*asked, Room._make((*np.empty((3, samples)), *others)), found, cut_short, hits):
            samples *= 4
        return Skyline(np.degrees(np.arctan(found[0])), found[1], found[2], cut_short)

    def hits(self, azimuth: Floats, distance: Floats, ground: Floats, bundle: Bundle) -> Floats32:
        """For each ray, the distance at which it meets the ground of one line; NaN if it does not."""
        rays, bent = bundle.slopes.shape[1], tuple(self._curvatures(azimuth)[0])
        hits, room = np.empty(rays, np.float32), (np.empty_like(ground), np.empty(rays + 1, np.int64))
        fill_hits(bundle, distance, ground, self.viewpoint.eye, bent, *room, hits)
        return hits

    def _curvatures(self, azimuths: Floats) -> Floats:
        """For each azimuth, at the eye and its change by the metre."""
        near, far = self._curvature(azimuths, 0.0), self._curvature(azimuths, self.viewpoint.extent)
        return np.column_stack([near, (far - near) / self.viewpoint.extent])

    def _curvature(self, azimuths: Floats | float, distance: float) -> Floats:
        earth, air, lat = self._models.earth, self._models.air, self.viewpoint.placed.site.lat
        return curvature_toward(earth, lat, azimuths, distance) - (air.curvature or 0.0)


def bundle_of(fan: RayTable, launches: Floats) -> Bundle:
    """The rays that leave at some ascending slopes, each a blend of the two traced rays beside it."""
    traced = fan.slopes[0]
    before = (np.searchsorted(traced, launches, "right") - 1).clip(0, len(traced) - 2)
    share = (launches - traced[before]) / (traced[before + 1] - traced[before])
    slopes = fan.slopes[:, before] * (1 - share) + fan.slopes[:, before + 1] * share
    least = np.minimum(np.minimum(slopes[:-1], slopes[1:]), fan.least[:, before + 1])
    return Bundle(np.ascontiguousarray(slopes), np.ascontiguousarray(least), fan.steps_per_m)
