"""The rays from one eye, and the ground that they meet."""

import math
from typing import NamedTuple

import numpy as np

from visada.arrays import Bools, Floats, Floats32, Ints
from visada.errors import InputError
from visada.geodesy.sector import Sector
from visada.terrain.sampling.lines import Lines, Sections, holds_a_pole, lines_from, sample_lines
from visada.visibility.options import OpticalOptions
from visada.visibility.panorama import kernels
from visada.visibility.sweep.ray_tables import RayTable, RayTables, slope_to
from visada.visibility.sweep.wedges import curvature_toward
from visada.visibility.viewpoint import Viewpoint

#: Degrees between the geodesics that are solved. One blended from two falls short by 2 mm a kilometre.
_SOLVED_EVERY = 0.25


class Skyline(NamedTuple):
    """By azimuth, as the attributes of a `Panorama`."""

    angle: Floats
    distance: Floats
    elevation: Floats
    cut_short: Bools


class Bundle(NamedTuple):
    """Some rays of a fan, as `kernels.fill_hits` takes them."""

    slopes: Floats
    least: Floats
    steps_per_m: float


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
        self._solved = lines_from(
            grid, site.lat, site.lon, self._start + self._step * np.arange(count + 1), viewpoint.extent
        )

    def toward(self, azimuths: Floats) -> Lines:
        """The azimuths count on from the sector's start, past 360 if need be."""
        place = (azimuths - self._start) / self._step
        before = place.astype(int).clip(0, len(self._solved.row) - 2)
        share = (place - before)[:, None]
        return Lines(*(each[before] + share * (each[before + 1] - each[before]) for each in self._solved))


class Eye:
    """Looks from a viewpoint. The air is traced once, and all methods are safe on threads."""

    def __init__(self, viewpoint: Viewpoint, models: OpticalOptions, *, sees_all: bool) -> None:
        """`sees_all` says that there is only sea beyond the range."""
        self.viewpoint, self._models, self._sees_all = viewpoint, models, sees_all
        terrain, site = viewpoint.terrain, viewpoint.placed.site
        self.fans = RayTables(models.air, models.earth, site.lat, viewpoint.eye, viewpoint.extent)
        self.cell = float(np.nanmax(terrain.grid.spacing(*np.divide(terrain.grid.shape, 2))))
        self._highest = float(np.fmax(np.fmax.reduce(terrain.top, axis=None), terrain.beyond))

    def sections(self, lines: Lines) -> Sections:
        """What stops rays along some lines."""
        terrain = self.viewpoint.terrain
        return sample_lines(terrain.top, terrain.beyond, lines, self.cell)

    def slope_to(self, azimuth: float, distance: float, altitudes: Floats) -> Floats:
        """The slopes to some points of one vertical."""
        return slope_to(self._curvature(azimuth, distance), self.viewpoint.eye, distance, altitudes)

    def slopes(self, azimuths: Floats, sections: Sections) -> Floats:
        """The slopes to the samples of some lines."""
        extent, slopes = self.viewpoint.extent, np.empty_like(sections.ground)
        near, far = self._curvature(azimuths, 0.0), self._curvature(azimuths, extent)
        kernels.fill_slopes(*sections, self.viewpoint.eye, near, (far - near) / extent, slopes)
        return slopes

    def skyline(self, azimuths: Floats, sections: Sections, slopes: Floats) -> Skyline:
        """The highest ray that meets the ground, for each of some neighbouring azimuths."""
        distance, ground, sizes = sections
        launch, sample = self._highest_ray(azimuths, sections, slopes)
        # The ground that is not known is tried as high as any that is.
        lines, far, kept = np.arange(len(sizes)), np.empty_like(distance), np.empty_like(sizes)
        kernels.keep_unknown(*sections, not self._sees_all, far, kept)
        far = np.ascontiguousarray(far[:, : max(kept.max(), 1)])
        unknown = Sections(far, np.full_like(far, self._highest), kept)
        rival, _ = self._highest_ray(azimuths, unknown, self.slopes(azimuths, unknown))
        found = np.degrees(np.arctan(launch)), distance[lines, sample], ground[lines, sample]
        angle, far, elevation = np.where(sample >= 0, found, np.nan)
        return Skyline(angle, far, elevation, (rival >= launch - 1e-7) & (kept > 0))

    def hits(self, sections: Sections, slopes: Floats, bundle: Bundle) -> Floats32:
        """By azimuth and ray, the distance at which it meets the ground; NaN if it does not."""
        rays = bundle.slopes.shape[1]
        hits = np.full((len(slopes), rays), np.nan, np.float32)
        room = np.empty(rays + 1, np.int64)
        kernels.fill_hits(*bundle, sections.distance, slopes, sections.sizes, room, hits)
        return hits

    def _highest_ray(self, azimuths: Floats, sections: Sections, slopes: Floats) -> tuple[Floats, Ints]:
        launch, sample = np.empty(len(azimuths)), np.empty(len(azimuths), np.int64)
        fan = self.fans.toward(azimuths.mean())
        kernels.fill_skyline(fan, sections.distance, slopes, sections.sizes, launch, sample)
        return launch, sample

    def _curvature(self, azimuths: Floats | float, distance: float) -> Floats:
        earth, air, lat = self._models.earth, self._models.air, self.viewpoint.placed.site.lat
        return curvature_toward(earth, lat, azimuths, distance) - (air.curvature or 0.0)


def bundle_of(fan: RayTable, launches: Floats) -> Bundle:
    """The rays that leave at some ascending slopes, each a blend of the two traced rays beside it."""
    traced = fan.slopes[0]
    before = (np.searchsorted(traced, launches, "right") - 1).clip(0, len(traced) - 2)
    share = (launches - traced[before]) / (traced[before + 1] - traced[before])
    slopes = fan.slopes[:, before] * (1 - share) + fan.slopes[:, before + 1] * share
    least = np.minimum.accumulate(np.minimum(slopes[:-1], slopes[1:])[:, ::-1], axis=1)[:, ::-1]
    return Bundle(np.ascontiguousarray(slopes), np.ascontiguousarray(least), fan.steps_per_m)
