"""Open what a user gives as clutter."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from visada import checks
from visada.errors import InputError
from visada.terrain.clutter.land_cover import (
    WORLDCOVER_TABLE,
    ClassTable,
    LandCover,
)
from visada.terrain.clutter.model import Clutter
from visada.terrain.clutter.polygons import SUFFIXES, NotVectorError, Polygons, polygons_of, read_polygons
from visada.terrain.clutter.rasters import Raster, refuse_classes
from visada.terrain.clutter.sheets import TALLEST
from visada.terrain.dem import Dem, open_dem
from visada.terrain.sources.in_memory import is_raster

_VECTOR_FILE = re.compile(
    rf"(.*(?:{'|'.join(map(re.escape, SUFFIXES))}|\.shp\.zip))(?::(.+))?", re.IGNORECASE
)


def is_vector_file(name: str) -> bool:
    """Whether a source's name is that of polygons."""
    return bool(_VECTOR_FILE.fullmatch(str(Path(name))))


def open_source(
    source: Any, column: str | None = None, layer: str | None = None, **raster_options: Any
) -> Raster | Polygons | float:
    """One source of the `clutter` option: a height, a raster of heights, or polygons.

    A `column` and a `layer` are for a file of polygons. A column that follows its name comes first.
    """
    if isinstance(source, Raster | Polygons):
        return source
    if hasattr(source, "geometry"):
        return polygons_of(source, "polygons")
    is_length = isinstance(source, str) and re.fullmatch(r"[\d.]+ ?(m|ft)?", source)
    if is_length or not (isinstance(source, Dem | str | os.PathLike) or is_raster(source)):
        return checks.number("clutter", source, 0, TALLEST, "m, or a raster")
    if isinstance(source, str | os.PathLike) and (vector := _VECTOR_FILE.fullmatch(str(Path(source)))):
        try:
            return read_polygons(vector[1], vector[2] or column, layer)
        except NotVectorError as error:
            try:  # a GeoPackage may hold a raster
                source = open_dem(source, **raster_options)
            except InputError:
                raise error from None
    try:
        dem = source if isinstance(source, Dem) else open_dem(source, **raster_options)
    except InputError as error:
        if "palette" in str(error):
            raise InputError(
                f"the clutter {source} has colours, not heights: if they are classes, give it as --land-cover"
            ) from None
        raise InputError(
            f"the clutter is neither a height, as 15m, nor polygons, nor a raster: {error}"
        ) from None
    refuse_classes(dem)
    return Raster(dem)


def as_clutter(given: Any) -> Clutter:
    sources = [open_source(each) for each in (given if isinstance(given, list | tuple) else [given])]
    height = max((each for each in sources if isinstance(each, float)), default=0.0)
    return Clutter(height, tuple(each for each in sources if isinstance(each, Raster | Polygons)))


def combined(
    clutter: Clutter | None,
    surface: Dem | None,
    classes: Dem | None,
    table: ClassTable | None,
    clearing: float | None,
) -> Clutter | None:
    """All the sources as one, or None if they amount to nothing."""
    if table and not classes:
        raise InputError("land_cover_table needs the classes that it is for: give --land-cover too")
    clutter = replace(
        clutter or Clutter(),
        surface=Raster(surface, is_surface=True) if surface else None,
        land_cover=LandCover(classes, table or WORLDCOVER_TABLE) if classes else None,
        clearing=clearing,
    )
    return clutter if clutter.height or clutter.sources else None
