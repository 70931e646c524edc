"""Clutter from outlines with a height: buildings and woods, or walls and hedges as lines."""

import hashlib
import re
import warnings
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.crs import CRS

from visada.arrays import Floats, Floats32
from visada.errors import InputError, TableWarning
from visada.terrain.clutter.sheets import TALLEST, Area
from visada.terrain.grid import Grid
from visada.terrain.mosaic.surface import Surface
from visada.terrain.projection import horizontal, metres_per_unit, projection_of
from visada.units import METRES_PER, parse_length
from visada.workers import Progress

#: The endings of the files that are read as outlines.
SUFFIXES = (".gpkg", ".shp", ".geojson", ".json", ".fgb", ".kml", ".kmz", ".gml", ".gdb", ".tab", ".sqlite")

# In order of preference, in lower case and without marks.
_HEIGHT_NAMES = (
    "clutter", "clutterheight", "height", "buildingheight", "bldgheight", "measuredheight", "heightroof",
    "roofheight", "canopyheight", "treeheight", "hgt", "h", "hoehe", "höhe", "hauteur", "altura", "altezza",
)  # fmt: skip
_UNITS = {"": "m", "m": "m", "ft": "ft", "feet": "ft"}
_SPELLINGS = {name + ending: unit for name in _HEIGHT_NAMES for ending, unit in _UNITS.items()}
# The last word, as in top_ft and TopFt, and not the end of one, as in loft.
_IN_FEET = re.compile(r"(?:[\W_](?i:ft|feet)|[a-z]F(?:t|T|eet))\W*$")
# In cells. A line through the very corners of cells must touch those on both its sides.
_LINE_WIDTH = 0.01
#: Degrees beyond a range within which a shape shows that the layer is of the right district.
_NEARBY = 0.25


class NotVectorError(InputError):
    """A file that cannot be read as features."""


class Polygons:
    """Shapely `shapes` in a `crs`, with their `heights` in metres. They fill every cell that they touch.

    Cells that touch at a corner would let rays through, since the surface sags between them.
    """

    credit = ""
    grid = None

    def __init__(self, name: str, shapes: Any, heights: Floats, crs: CRS, files: tuple[Path, ...]) -> None:
        order = np.argsort(heights, kind="stable")  # the highest is drawn last
        self.name, self.files = name, files
        self._shapes, self._heights, self._crs = shapes[order], heights[order], crs

    def __reduce__(self) -> tuple[Any, ...]:
        return Polygons, (self.name, self._shapes, self._heights, self._crs, self.files)

    def __str__(self) -> str:
        """What a checkpoint knows them by."""
        import shapely

        values = np.append(shapely.get_coordinates(self._shapes), self._heights)
        return hashlib.sha256(values.astype("<f8").tobytes()).hexdigest()

    @cached_property
    def _tree(self) -> Any:
        import shapely

        return shapely.STRtree(self._shapes)

    @cached_property
    def typical_size(self) -> float:
        """The side in metres of a square as large as the median polygon; infinite if all are lines."""
        import shapely

        areas = shapely.area(self._shapes)
        unit = metres_per_unit(self._crs)
        return float(np.sqrt(np.median(areas[areas > 0])) * unit) if areas.any() else np.inf

    def _within(self, lat: Floats, lon: Floats) -> Any:
        """The indices of the shapes in the bounds of some points, from the lowest to the highest."""
        import shapely

        x, y = projection_of(self._crs.wkt).forward(lat, lon)
        known = np.isfinite(x + y)
        if not known.any():
            return np.array([], np.intp)
        return np.sort(
            self._tree.query(shapely.box(x[known].min(), y[known].min(), x[known].max(), y[known].max()))
        )

    def sheets(self, area: Area, progress: Progress | None) -> Sequence["Polygons"]:
        # A path may well pass between them all, and so may the range of one site among many.
        lat = np.clip(np.add.outer([-_NEARBY, _NEARBY], area.lat), -90, 90)
        is_near = not area.enclosed or len(
            self._within(lat.ravel(), np.add.outer([-_NEARBY, _NEARBY], area.lon).ravel())
        )
        return [self] if is_near else []

    def read(self, ground: Surface, rows: slice, cols: slice, out: Floats32) -> None:
        import shapely
        from rasterio.features import rasterize

        around = ground.grid.crop(slice(rows.start - 1, rows.stop + 1), slice(cols.start - 1, cols.stop + 1))
        near = self._within(*around.to_latlon(*around.edge()))
        out[:] = np.nan
        if not len(near):
            return
        window = ground.grid.crop(rows, cols)
        shapes = shapely.transform(self._shapes[near], lambda xy: self._in_cells(window, xy))
        is_line = shapely.get_dimensions(shapes) < 2
        shapes[is_line] = shapely.buffer(shapes[is_line], _LINE_WIDTH, quad_segs=1)
        burnt = rasterize(
            zip(shapes, self._heights[near], strict=True), out.shape, all_touched=True, dtype="float32"
        )
        np.copyto(out, burnt, where=burnt > 0)

    def _in_cells(self, grid: Grid, xy: Floats) -> Floats:
        """Columns and rows from the grid's corner, without the rounding that would tip an edge over."""
        projection, (x, y) = projection_of(self._crs.wkt), xy.T
        row, col = (
            grid.xy_to_cell(x, y)
            if projection is grid.projection
            else grid.to_cell(*projection.backward(x, y))
        )
        return np.column_stack([col + 0.5, row + 0.5]).round(5)


def read_polygons(name: str, column: str | None = None, layer: str | None = None) -> Polygons:
    """Read a `layer` of a vector file, by default the one that has heights."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    path = Path(name).expanduser()
    if not path.exists():
        raise InputError(f"the clutter {name} is not a file: check the path")
    try:
        layers = [each for each, kind in pyogrio.list_layers(path) if kind]
        if layer and layer not in layers:
            raise InputError(f"the clutter {name} has no layer {layer}: name one of {', '.join(layers)}")
        layers = [layer] if layer else layers
        usable = [each for each in layers if _height_column(pyogrio.read_info(path, each)["fields"], column)]
        if len(usable) > 1:
            raise InputError(
                f"the clutter {name} has heights in the layers {', '.join(usable)}: "
                "name one, as --layer clutter:NAME, or save each that is clutter to a file of its own"
            )
        frame = pyogrio.read_dataframe(path, layer=(usable or layers or [None])[0], force_2d=True)
    except (DataLayerError, DataSourceError, UnicodeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        is_unknown = "not recognized" in str(error)
        reason = "it is corrupt or of another kind" if is_unknown else " ".join(str(error).split())[:160]
        raise NotVectorError(
            f"cannot read the clutter {name} ({reason}): give polygons or a raster"
        ) from None
    if unused := [each for each in layers if usable and each not in usable]:
        message = f"{name}: no heights are in {', '.join(unused)}, so only the layer {usable[0]} is clutter"
        warnings.warn(message, TableWarning, stacklevel=2)
    beside = [path.with_suffix(end) for end in (".dbf", ".shx", ".prj")] if path.suffix == ".shp" else []
    return polygons_of(frame, path.name, column, tuple(each.absolute() for each in (path, *beside)))


def polygons_of(frame: Any, name: str, column: str | None = None, files: tuple[Path, ...] = ()) -> Polygons:
    """Take the outlines and the heights of a GeoDataFrame."""
    import shapely

    if getattr(frame, "crs", None) is None:
        raise InputError(f"the clutter {name} has no CRS: give it one, as a shapefile's .prj does")
    if not hasattr(frame, "columns"):  # a GeoSeries
        frame = frame.to_frame("geometry")
    found = _height_column(frame.columns, column)
    if not found:
        pick = f"name the one with the heights, as --column clutter:height=TITLE or {name}:TITLE"
        fix = pick if files else "give a GeoDataFrame with that column, as by frame.assign(height=...)"
        others = ", ".join(str(each) for each in frame.columns if each != frame.geometry.name) or "none"
        raise InputError(
            f"the clutter {name} has no column {column or 'height'} (it has {others[:200]}): {fix}"
        )
    heights = np.array([_metres(value, found[1], f"the {found[0]} in {name}") for value in frame[found[0]]])
    shapes = np.array(frame.geometry, dtype=object)
    usable = (heights >= 0) & (shapely.get_dimensions(shapes) > 0) & ~shapely.is_empty(shapes)
    usable &= np.isfinite(shapely.bounds(shapes)).all(axis=1)
    if not usable.any():
        raise InputError(f"the clutter {name} has no polygon or line with a {found[0]}: give some")
    if not usable.all():
        warnings.warn(
            f"{name}: {np.count_nonzero(~usable)} of {len(usable)} features are left out, for want of a "
            f"{found[0]} of 0 or more, or of a polygon or a line",
            TableWarning,
            stacklevel=2,
        )
    if (tallest := heights[usable].max()) > TALLEST:
        raise InputError(
            f"the {found[0]} in {name} is up to {tallest:.0f} m: give heights above the ground, not altitudes"
        )
    return Polygons(
        name, shapes[usable], heights[usable], horizontal(CRS.from_wkt(frame.crs.to_wkt())), files
    )


def _height_column(columns: Sequence[Any], wanted: str | None) -> tuple[Any, str] | None:
    """The column of heights, and the unit that its name gives."""
    folded = {_folded(each): each for each in columns}
    if wanted is None:
        return next(((folded[each], unit) for each, unit in _SPELLINGS.items() if each in folded), None)
    own = wanted if wanted in list(columns) else folded.get(_folded(wanted))
    if own is None:
        return None
    in_feet = _IN_FEET.search(wanted) or _IN_FEET.search(str(own))
    return own, "ft" if in_feet else _SPELLINGS.get(_folded(own), "m")


def _folded(title: Any) -> str:
    return re.sub(r"[\W_]+", "", str(title).lower())


def _metres(value: Any, unit: str, called: str) -> float:
    """NaN for a blank. Text may have its own unit, as OpenStreetMap's has."""
    if not isinstance(value, str):
        try:
            return float(value) * METRES_PER[unit]
        except TypeError:
            return np.nan
    text = value.strip()
    try:
        return parse_length(text + unit * text[-1].isdigit()) if text else np.nan
    except InputError:
        raise InputError(f"{called} has {value[:40]!r}: give heights, as 12 or 40ft") from None
