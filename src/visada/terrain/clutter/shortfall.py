"""Warn where a raster of clutter ends before the job does, and so leaves ground open that may not be."""

import math
import warnings
from collections.abc import Sequence

import numpy as np

from visada.arrays import Bools, Floats
from visada.errors import TerrainWarning
from visada.terrain.clutter.land_cover import ClassSheet, LandCover
from visada.terrain.clutter.model import Clutter
from visada.terrain.clutter.rasters import Raster, RasterSheet
from visada.terrain.clutter.sheets import Sheet
from visada.terrain.mosaic.mosaic import Mosaic

# Rasters that were cut to one outline end within this many cells of each other.
_SLIVER = 2
# Stray cells without a value are fewer than this share.
_STRAY = 0.01


def rasters_of(clutter: Clutter) -> list[Raster | LandCover]:
    """The sources that have an edge. Polygons have none, and nor has what is downloaded."""
    cover = clutter.land_cover
    own = [cover] if cover and isinstance(cover.classes.internal.tiles, Mosaic) else []
    return [*(each for each in clutter.sources if isinstance(each, Raster)), *own]


def warn_of_shortfall(
    sources: Sequence[Raster | LandCover],
    sheets: Sequence[Sheet],
    places: tuple[Floats, Floats],
    is_blank: Bools,
    cell: float,
    job: str,
) -> None:
    """`places` are spread evenly over the ground of a `job`, whose DEM has cells of `cell` metres.

    Where no source has a value `is_blank`. In a raster of heights, that is a common way to say none.
    """
    parts = []
    for source in sources if is_blank.size else ():
        on, near = np.zeros((2, is_blank.size), bool)
        for sheet in sheets:
            if isinstance(sheet, RasterSheet | ClassSheet) and source == (
                sheet.raster if isinstance(sheet, RasterSheet) else sheet.cover
            ):
                group = sheet.group
                row, col = group.grid.to_cell(*places)
                on |= group.covers(row, col)
                reach = _SLIVER * max(1, cell / group.cell_size) * np.array([-1, 0, 1])
                if not on.all():
                    near |= group.covers(
                        row + reach.repeat(3)[:, None], col + np.tile(reach, 3)[:, None]
                    ).any(0)
        lacking = ~on
        if isinstance(source, LandCover) or source.is_surface:
            lacking |= is_blank
        if not (on | near).all() or np.mean(lacking & on) > _STRAY:
            name = (source.dem if isinstance(source, Raster) else source.classes).name
            parts.append(f"{name} has no values on {math.ceil(100 * lacking.mean() - 1e-9)} % of the {job}")
    if parts:
        message = f"{', and '.join(parts)}, and so puts no clutter there: give a raster that covers it all"
        warnings.warn(message, TerrainWarning, stacklevel=3)
