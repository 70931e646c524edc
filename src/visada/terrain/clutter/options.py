"""The options that put trees and buildings on the ground."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from visada import checks
from visada.errors import InputError
from visada.options import Options, option
from visada.terrain.clutter.land_cover import (
    WORLDCOVER_TABLE,
    ClassTable,
    LandCover,
    as_class_table,
    as_classes,
)
from visada.terrain.clutter.model import Clutter
from visada.terrain.clutter.polygons import SUFFIXES, Polygons, polygons_of, read_polygons
from visada.terrain.clutter.rasters import Raster, refuse_classes
from visada.terrain.clutter.sheets import TALLEST
from visada.terrain.dem import Dem, as_dem, open_dem

_VECTOR_FILE = re.compile(
    rf"(.*(?:{'|'.join(map(re.escape, SUFFIXES))}|\.shp\.zip))(?::(.+))?", re.IGNORECASE
)


def open_source(source: Any, **raster_options: Any) -> Raster | Polygons | float:
    """One source of the `clutter` option: a height, a raster of heights, or polygons."""
    if isinstance(source, Raster | Polygons):
        return source
    if hasattr(source, "geometry"):
        return polygons_of(source, "polygons")
    is_length = isinstance(source, str) and re.fullmatch(r"[\d.]+ ?(m|ft)?", source)
    if is_length or not (
        isinstance(source, Dem | str | os.PathLike) or hasattr(source, "dims") or hasattr(source, "read")
    ):
        return checks.number("clutter", source, 0, TALLEST, "m, or a raster")
    if isinstance(source, str | os.PathLike) and (vector := _VECTOR_FILE.fullmatch(str(Path(source)))):
        return read_polygons(*vector.groups())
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


def _as_clutter(given: Any) -> Clutter:
    sources = [open_source(each) for each in (given if isinstance(given, list | tuple) else [given])]
    height = max((each for each in sources if isinstance(each, float)), default=0.0)
    return Clutter(height, tuple(each for each in sources if isinstance(each, Raster | Polygons)))


@dataclass(frozen=True, kw_only=True)
class ClutterOptions(Options):
    """Of every analysis with terrain. Once checked, `clutter` holds them all, or is None if there is none."""

    clutter: Clutter | None = option(
        checks.by(_as_clutter),
        "Trees and buildings: a height, a raster of heights, or polygons with a height column (a file or a "
        "GeoDataFrame). Of a list, the highest counts.",
    )
    surface: Dem | None = option(checks.by(as_dem), "A surface model. Clutter is this less the DEM.")
    land_cover: Dem | None = option(
        checks.by(as_classes), "A raster of land-cover classes, or 'worldcover' to download them."
    )
    land_cover_table: ClassTable | None = option(
        checks.by(as_class_table),
        "Each class's height and surroundings: a file, or as {10: (15, 'forest')}. By default WorldCover's.",
    )
    clearing: float | None = option(checks.within(0, 100_000, "m"), "No clutter this near an end, in metres.")

    def settled(self) -> Mapping[str, Any]:
        if self.land_cover_table and not self.land_cover:
            raise InputError("land_cover_table needs the classes that it is for: give --land-cover too")
        table = self.land_cover_table or WORLDCOVER_TABLE
        clutter = replace(
            self.clutter or Clutter(),
            surface=Raster(self.surface, is_surface=True) if self.surface else None,
            land_cover=LandCover(self.land_cover, table) if self.land_cover else None,
            clearing=self.clearing,
        )
        return {**super().settled(), "clutter": clutter if clutter.height or clutter.sources else None}

    def clutter_parameters(self) -> dict[str, Any]:
        """What a checkpoint knows these options by. One height counts as given, one raster by its files."""
        parameters = dict.fromkeys(ClutterOptions.rules()) | {"clutter": self.given.get("clutter")}
        if self.clutter is None:
            return parameters
        height, layers = self.clutter.height, self.clutter.layers
        if len(layers) == 1 and isinstance(layers[0], Raster) and not height:
            parameters["clutter"] = layers[0].dem
        elif layers:
            parameters["clutter"] = [height, *layers]
        return parameters | {name: getattr(self, name) for name in parameters if name != "clutter"}
