"""All the clutter of a job, from whatever sources."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from visada.arrays import Bytes, Floats, Floats32
from visada.errors import InputError, TerrainWarning
from visada.geodesy import direct
from visada.geodesy.site import Site
from visada.terrain.clutter.land_cover import LandCover
from visada.terrain.clutter.polygons import Polygons
from visada.terrain.clutter.rasters import Raster
from visada.terrain.clutter.sheets import TALLEST, Area, ClutterSource, Sheet
from visada.terrain.dem import Dem
from visada.terrain.grid import Grid
from visada.terrain.spans import row_bands, shape_of
from visada.units import format_length
from visada.workers import Progress

# No forest or town is this tall on average, whereas most ground is higher than this above the sea.
_TALLEST_ON_AVERAGE = 100.0
# Two sound models of the ground differ by less than this many metres, over most of it.
_MOST_BELOW = 3.0
_CELLS_CHECKED = 40_000
_CELLS_PER_BAND = 2_000_000


@dataclass(frozen=True)
class Clutter:
    """One `height` everywhere, and what the other sources give. At each place the highest counts.

    `clearing` is the length round an end that has none, or None if the user gave none.
    """

    height: float = 0.0
    layers: tuple[Raster | Polygons, ...] = ()
    surface: Raster | None = None
    land_cover: LandCover | None = None
    clearing: float | None = None

    @property
    def sources(self) -> list[ClutterSource]:
        """All but the one `height`."""
        return [each for each in (*self.layers, self.surface, self.land_cover) if each]

    @property
    def is_typical(self) -> bool:
        """Whether heights are typical of an area, and do not show where each tree and building stands."""
        return not (self.layers or self.surface)

    @property
    def name(self) -> str:
        """As a summary gives it."""
        return " and ".join([format_length(self.height)] * bool(self.height) + [s.name for s in self.sources])

    @property
    def files(self) -> tuple[Path, ...]:
        """What it is read from, which no output may replace."""
        return tuple(file for source in self.sources for file in source.files)

    @property
    def credit(self) -> str:
        """The notices that the sources' licences ask for, or an empty string."""
        return "; ".join(dict.fromkeys(source.credit for source in self.sources if source.credit))

    def sheets(self, area: Area, progress: Progress | None = None) -> tuple[Sheet, ...]:
        """What an area reaches. It must reach something, and is told of any source that it misses."""
        found = [(source, source.sheets(area, progress)) for source in self.sources]
        missed = [source.name for source, sheets in found if not sheets]
        if area.planned:
            missed = []
        if missed and len(missed) == len(found) and any(isinstance(each, Raster) for each in self.sources):
            raise InputError(
                f"the clutter raster {missed[0]} has no values here: give one that covers the area"
            )
        if missed and (area.enclosed or len(missed) == len(found)):
            message = f"the clutter {' and '.join(missed)} lies wholly elsewhere, so it plays no part"
            warnings.warn(message, TerrainWarning, stacklevel=2)
        return tuple(sheet for _, sheets in found for sheet in sheets)

    def finished(self, heights: Floats32) -> Floats32:
        """Check what the sheets gave for a job, and make it 0 or more everywhere, in place."""
        rasters = [each for each in self.sources if isinstance(each, Raster)]
        sample = heights.ravel()[:: heights.size // _CELLS_CHECKED | 1]
        known = sample[~np.isnan(sample)]
        for raster in rasters:
            raster.dem.internal.doubts.warn()
        if rasters and known.size:
            if known.mean() > _TALLEST_ON_AVERAGE or known.max() > TALLEST:
                fix = "give heights above the ground, not altitudes or land-cover codes"
                raise InputError(
                    f"the clutter raster {' or '.join(each.name for each in rasters)} averages "
                    f"{known.mean():.0f} m, up to {known.max():.0f} m: "
                    + ("give both in one unit" if rasters == [self.surface] else fix)
                )
            if self.surface and np.median(known) < -_MOST_BELOW:
                raise InputError(
                    f"the surface {self.surface.dem.name} is mostly {-np.median(known):.0f} m under the DEM: "
                    "give the bare ground as --dem, and heights above the ground as --clutter"
                )
        return np.fmax(heights, np.float32(self.height), out=heights)

    def surroundings_on(self, dem: Dem, grid: Grid, site: Site, radius: float) -> Bytes | None:
        """For each cell in range, a place in `SURROUNDINGS` from 1, or 0. None without land cover."""
        if self.land_cover is None:
            return None
        ends = direct(site.lat, site.lon, np.arange(361.0), 1.001 * radius)
        found, cols = np.zeros(grid.shape, np.uint8), slice(0, grid.shape[1])
        for sheet in self.land_cover.sheets(Area(ends.lat, ends.lon, True, dem.internal), None):
            for rows in row_bands(grid.shape, _CELLS_PER_BAND):
                codes = sheet.codes(grid, rows, cols, np.empty(shape_of(rows, cols), np.float32))
                np.copyto(found[rows], self.land_cover.table.surroundings[codes], where=found[rows] == 0)
        return found

    def surroundings_at(self, dem: Dem | None, lat: Floats, lon: Floats) -> Bytes | None:
        """The same at the points of a path."""
        if self.land_cover is None:
            return None
        found = np.zeros(len(lat), np.uint8)
        for sheet in self.land_cover.sheets(Area(lat, lon, False, dem.internal if dem else None), None):
            row, col = sheet.grid.to_cell(lat, lon)
            codes = sheet.checked(sheet.group.nearest(row + 1e-4, col + 1e-4))
            np.copyto(found, self.land_cover.table.surroundings[codes], where=found == 0)
        return found
