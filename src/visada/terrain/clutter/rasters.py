"""Clutter from a raster of heights, or from a surface model less the DEM."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from visada.arrays import Floats32
from visada.errors import InputError
from visada.terrain.clutter.sheets import Area, reached, resample
from visada.terrain.dem import Dem
from visada.terrain.grid import Grid
from visada.terrain.mosaic.surface import Surface
from visada.terrain.mosaic.tile_group import TileGroup
from visada.terrain.spans import shape_of
from visada.workers import Progress

# Two models of the same bare ground differ by this many metres from rounding alone.
_ROUNDING = 0.011
_LEGENDS = {
    "ESA WorldCover": (10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 100),
    "NLCD": (11, 12, 21, 22, 23, 24, 31, 41, 42, 43, 51, 52, 71, 72, 73, 74, 81, 82, 90, 95),
}
_SAMPLE_SIDE = 256


@dataclass(frozen=True)
class Raster:
    """Heights above the ground or, if it `is_surface`, the altitudes of whatever is uppermost."""

    dem: Dem
    is_surface: bool = False
    #: False to go on with a job that was begun on the DEM's grid.
    may_set_grid: bool = field(default=True, metadata={"added": True})

    @property
    def name(self) -> str:
        return f"{self.dem.name} less the DEM" if self.is_surface else self.dem.name

    @property
    def files(self) -> tuple[Path, ...]:
        return self.dem.files

    @property
    def credit(self) -> str:
        return self.dem.credit

    def sheets(self, area: Area, progress: Progress | None) -> list["RasterSheet"]:
        return [RasterSheet(group, self) for group in reached(self.dem, area, progress)]


@dataclass(frozen=True)
class RasterSheet:
    group: TileGroup
    raster: Raster

    @property
    def grid(self) -> Grid | None:
        return self.group.grid if self.raster.may_set_grid else None

    def read(self, ground: Surface, rows: slice, cols: slice, out: Floats32) -> None:
        resample(
            self.group, ground.grid, rows, cols, out, "altitudes" if self.raster.is_surface else "heights"
        )
        if self.raster.is_surface:
            elevation = np.empty_like(out)
            ground.read(rows, cols, elevation)
            out -= elevation
            out[abs(out) < _ROUNDING] = 0


def refuse_classes(dem: Dem) -> None:
    """Refuse a raster of heights whose middle holds only the codes of a known legend.

    Heights leave open ground at 0, and land cover has a class everywhere. A stated unit settles it.
    """
    mosaic = dem.internal.at_hand()
    if mosaic is None or dem.internal.options.z_unit:
        return
    group = mosaic.groups[0]
    top, left, bottom, right = group.boxes[0].tolist()
    rows, cols = (
        slice(max(low, (low + high - _SAMPLE_SIDE) // 2), min(high, (low + high + _SAMPLE_SIDE) // 2))
        for low, high in ((top, bottom), (left, right))
    )
    values = np.empty(shape_of(rows, cols), np.float32)
    group.read(rows, cols, values)
    found = np.unique(values[values > 0])
    if len(found) < 2 or found[-1] < 30 or np.mean(values == 0) > 0.1:
        return
    for legend, codes in _LEGENDS.items():
        if np.isin(found, codes).all():
            listed = ", ".join(f"{code:g}" for code in found)
            raise InputError(
                f"the clutter raster {dem.name} holds only {listed}, which are land-cover codes of {legend}: "
                "give it as --land-cover, or if they are heights, confirm it with --z-unit m"
            )
