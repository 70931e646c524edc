"""Warn where clutter and the DEM do not suit each other."""

import math
import re
import warnings

from visada.errors import TerrainWarning
from visada.terrain.clutter.model import Clutter
from visada.terrain.clutter.polygons import Polygons
from visada.terrain.dem import Dem
from visada.units import format_length

# Models made by radar or from photographs, by their names and those of their tiles.
_WITH_CANOPY = re.compile(
    r"copernicus|srtm|nasadem|astgtm|alpsmlc|aw3d|\.hgt\b|[ns]\d\d_[ew]\d{3}_[13]arc", re.IGNORECASE
)


def warn_of_doubts(clutter: Clutter, dem: Dem, cell: float) -> None:
    """`cell` is the size in metres of the job's cells."""
    names = " ".join([dem.name, *(file.name for file in dem.files[:1])])
    if clutter.land_cover and _WITH_CANOPY.search(names):
        warnings.warn(
            f"{dem.name} holds part of the canopy already, as SRTM and Copernicus do, so land cover counts "
            "that part twice: give a model of the bare ground, or lower heights with --land-cover-table",
            TerrainWarning,
            stacklevel=2,
        )
    for layer in clutter.layers:
        if isinstance(layer, Polygons) and layer.typical_size < cell and not dem.internal.options.resolution:
            warnings.warn(
                f"most polygons of {layer.name} are smaller than a cell of {format_length(cell)}, and fill "
                f"each that they touch: give --resolution {math.ceil(layer.typical_size / 5)}m to keep their "
                "shapes",
                TerrainWarning,
                stacklevel=2,
            )
