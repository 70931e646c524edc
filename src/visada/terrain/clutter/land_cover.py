"""Clutter from a raster of land-cover classes, and a table of each class's height and surroundings."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from visada import checks
from visada.arrays import Bytes, Floats32
from visada.errors import InputError
from visada.terrain.clutter.sheets import TALLEST, Area, reached, resample
from visada.terrain.dem import Dem, open_classes
from visada.terrain.grid import Grid
from visada.terrain.mosaic.surface import Surface
from visada.terrain.mosaic.tile_group import TileGroup
from visada.terrain.sources.worldcover import WorldCover
from visada.wording import first_few
from visada.workers import Progress

#: Arrays hold these by their place here, counted from 1. 0 is for where land cover does not say.
SURROUNDINGS = ("open", "suburban", "urban", "dense-urban", "forest")
MAX_CODE = 9998


class CoverClass(NamedTuple):
    """A class's height in metres, and one of `SURROUNDINGS` if it is known."""

    height: float
    surroundings: str | None = None


@dataclass(frozen=True)
class ClassTable:
    """The classes by their codes, in order."""

    classes: tuple[tuple[int, CoverClass], ...]
    files: tuple[Path, ...] = ()

    @cached_property
    def heights(self) -> Floats32:
        """By code. -1 for one that is not listed, and NaN for the last, which stands for no data."""
        heights = np.full(MAX_CODE + 2, -1, np.float32)
        heights[[0, -1]] = np.nan  # most legends keep 0 for no data, without saying so
        heights[[code for code, _ in self.classes]] = [each.height for _, each in self.classes]
        return heights

    @cached_property
    def surroundings(self) -> Bytes:
        """By code."""
        numbers = np.zeros(MAX_CODE + 2, np.uint8)
        for code, each in self.classes:
            numbers[code] = (None, *SURROUNDINGS).index(each.surroundings)
        return numbers


def as_class_table(table: Any, files: tuple[Path, ...] = ()) -> ClassTable:
    """Check a mapping from each code to a height, or to a height and surroundings."""
    if isinstance(table, ClassTable):
        return table
    if not isinstance(table, Mapping) or not table:
        raise InputError(
            f"land_cover_table is {table!r:.80}: give visada.read_land_cover_table(FILE), "
            f"or a dict as {{10: (15, 'forest')}}"
        )
    classes = {}
    for code, entry in table.items():
        height, around = entry if isinstance(entry, list | tuple) and len(entry) == 2 else (entry, None)
        classes[checks.count("a land-cover class", code, 0, MAX_CODE)] = CoverClass(
            checks.number(f"the height of class {code}", height, 0, TALLEST, "m"),
            around and checks.choice(f"the surroundings of class {code}", around, SURROUNDINGS),
        )
    return ClassTable(tuple(sorted(classes.items())), files)


#: ESA WorldCover, with the representative heights of ITU-R P.1812, table 2. Built-up land is one class there.
WORLDCOVER_TABLE = as_class_table(
    dict.fromkeys((20, 30, 40, 60, 70, 80, 90, 100), (0, "open"))
    | {10: (15, "forest"), 50: (10, "suburban"), 95: (15, "forest")}
)


def as_classes(source: Any) -> Dem:
    """Open the `land_cover` option."""
    if isinstance(source, Dem):
        return source
    try:
        return open_classes(source)
    except InputError as error:
        raise InputError(str(error).replace("the DEM", "the land cover", 1)) from None


@lru_cache(maxsize=2)
def _mirrored(classes: Dem, url: str | None, progress: Progress | None) -> Dem:
    return open_classes(classes.internal.names, worldcover_url=url, progress=progress)


@dataclass(frozen=True)
class LandCover:
    classes: Dem
    table: ClassTable

    @property
    def name(self) -> str:
        return f"{self.classes.name} by class"

    @property
    def files(self) -> tuple[Path, ...]:
        return self.classes.files + self.table.files

    @property
    def credit(self) -> str:
        return self.classes.credit

    def sheets(self, area: Area, progress: Progress | None) -> list["ClassSheet"]:
        classes, terrain = self.classes, area.terrain
        if terrain and isinstance(classes.internal.tiles, WorldCover):
            classes = _mirrored(classes, terrain.options.worldcover_url, terrain.progress)
        return [ClassSheet(group, self) for group in reached(classes, area, progress)]


@dataclass(frozen=True)
class ClassSheet:
    group: TileGroup
    cover: LandCover

    @property
    def grid(self) -> Grid:
        return self.group.grid

    def codes(self, grid: Grid, rows: slice, cols: slice, scratch: Floats32) -> Any:
        """The classes in a window of a grid, as indices into the table's arrays."""
        resample(self.group, grid, rows, cols, scratch, "classes")
        return self.checked(scratch)

    def checked(self, values: Floats32) -> Any:
        """The raster's `values` as such indices. A class that the table lacks is refused."""
        known = ~np.isnan(values)
        codes = np.where(known & (values >= 0) & (values <= MAX_CODE), values, MAX_CODE + 1).astype(np.int16)
        wrong = known & ((codes != values) | (self.cover.table.heights[codes] < 0))
        if wrong.any():
            listed = first_few([f"{code:g}" for code in np.unique(values[wrong])], 8)
            is_own = self.cover.table != WORLDCOVER_TABLE
            lacks = "its table lacks: add them" if is_own else "ESA WorldCover lacks: give --land-cover-table"
            raise InputError(
                f"the land cover {self.cover.classes.name} has the classes {listed}, which {lacks}"
            )
        return codes

    def read(self, ground: Surface, rows: slice, cols: slice, out: Floats32) -> None:
        out[:] = self.cover.table.heights[self.codes(ground.grid, rows, cols, out)]
