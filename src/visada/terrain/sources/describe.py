"""Learn where each raster of a DEM lies, and refuse those that are not terrain."""

import re
import warnings
from collections.abc import Hashable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.crs import CRS
from rasterio.enums import ColorInterp
from rasterio.errors import NotGeoreferencedWarning

from visada.errors import InputError
from visada.terrain.grid import Grid
from visada.terrain.projection import crs_name, horizontal
from visada.terrain.sources.headers import Header, read_header
from visada.terrain.sources.heights import Reading, encoding_of, is_byte
from visada.terrain.sources.hgt import describe_hgt, is_hgt
from visada.terrain.sources.netcdf import refuse_irregular
from visada.terrain.sources.reader import open_dataset, using_gdal
from visada.terrain.sources.tile import DAMAGE, Doubts, Source, Tile
from visada.terrain.sources.vertical import sidecar_crs
from visada.wording import first_few
from visada.workers import interruptibly

_DIGITS = re.compile(r"[0-9]+")
_HILLSHADE = re.compile(r"hill.?shad|shaded.?relief", re.IGNORECASE)


class NotTerrainError(InputError):
    """A sound file that is something other than a DEM, which a folder may well hold."""


class NoCrsError(InputError):
    """A raster that does not say what its coordinates are."""


class Describer:
    """Describes the rasters of one DEM."""

    def __init__(self, reading: Reading, doubts: Doubts) -> None:
        self._reading, self._doubts = reading, doubts
        self._dem_crs = reading.crs and horizontal(reading.crs)
        self._used_dem_crs = False
        self._models: dict[Hashable, Tile] = {}
        self._without_crs: dict[Hashable, NoCrsError] = {}
        self._pictures: set[Source] = set()

    def tiles(self, sources: Sequence[Source]) -> list[Tile]:
        """Describe `sources`. Those met in a folder that prove not to be terrain are left out."""
        tiles, refusals = [], {}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            for source in sources:
                try:
                    tiles.append(self._describe(source, among_many=len(sources) > 1))
                except InputError as error:
                    if not source.found:
                        raise
                    refusals[source] = error
        damaged = [error for error in refusals.values() if not isinstance(error, NotTerrainError)]
        if not tiles:
            raise (damaged or list(refusals.values()))[0]
        self._doubts.passed_over += [source.name for source in refusals if refusals[source] not in damaged]
        if terrain := [tile for tile in tiles if tile.source not in self._pictures]:
            tiles = terrain
            self._mention_pictures(terrain)
        if damaged:
            others = f", as are {len(damaged) - 1} more" if len(damaged) > 1 else ""
            self._doubts.note("left out", f"{damaged[0]}; it is left out{others}")
        own = tiles[0].grid.crs
        if self._dem_crs and not self._used_dem_crs and own != self._dem_crs:
            self._doubts.note("crs", f"--dem-crs is not used: the DEM has its own CRS, {crs_name(own)}")
        return tiles

    def _mention_pictures(self, terrain: list[Tile]) -> None:
        """One that is named as the tiles are, but for its digits, may well be a tile of low ground."""
        if not self._pictures:
            return
        series = {_DIGITS.sub("", tile.source.name) for tile in terrain if tile.source}
        pictures = sorted(source.name for source in self._pictures)
        self._doubts.passed_over += [name for name in pictures if _DIGITS.sub("", name) not in series]
        if names := [name for name in pictures if _DIGITS.sub("", name) in series]:
            self._doubts.note(
                "8-bit",
                f"{first_few(names)} is left out, since 8-bit cells are seldom terrain: if they are, "
                "name it with another --dem",
            )

    def _describe(self, source: Source, *, among_many: bool) -> Tile:
        if is_hgt(source):
            return describe_hgt(source)
        if source.name.lower().endswith(".gpkg") and source.found:
            _refuse_vector(source)
        header = read_header(source.location) if among_many and source.is_plain_file else None
        if header and header.kind in self._models and not _HILLSHADE.search(source.name):
            model = self._models[header.kind]
            return Tile(source, Grid(model.grid.crs, header.transform, header.shape), model.driver)
        if header and source.found and header.kind in self._without_crs:
            raise self._without_crs[header.kind].with_traceback(None)
        is_tiff = source.is_plain_file and source.name.lower().endswith((".tif", ".tiff"))
        try:
            tile = self._open(source) if is_tiff else interruptibly(partial(self._open, source))
        except NoCrsError as error:
            if header:
                self._without_crs[header.kind] = error
            raise
        if header and source not in self._pictures and _agrees(header, tile.grid):
            self._models[header.kind] = tile
        return tile

    def _open(self, source: Source) -> Tile:
        with using_gdal(source), open_dataset(source) as dataset:
            if dataset.driver == "netCDF" and dataset.count:
                refuse_irregular(dataset, source)
            _refuse_other_content(dataset, source, self._reading.is_classes)
            grid = Grid(self._crs(dataset, source), dataset.transform, dataset.shape)
            _refuse_misplaced(grid, source)
            named_hillshade = _HILLSHADE.search(f"{source.name} {dataset.descriptions[0]}")
            is_picture = (is_byte(dataset) or _has_spectral_bands(dataset)) and not self._reading.is_classes
            if source.found and (named_hillshade or is_picture):
                self._pictures.add(source)
            else:
                encoding_of(dataset, source, grid.crs, self._reading, self._doubts)
            if named_hillshade and not source.found:
                self._doubts.note("byte", f"{source.name} seems to be a hillshade: give the DEM behind it")
            rows, cols = grid.shape
            overviews = tuple((-(-rows // factor), -(-cols // factor)) for factor in dataset.overviews(1))
            return Tile(source, grid, dataset.driver, overviews, parts=_parts(dataset, source))

    def _crs(self, dataset: Any, source: Source) -> CRS:
        crs = dataset.crs or sidecar_crs(source)
        if crs and (crs.is_geographic or crs.is_projected):
            return horizontal(crs)
        if self._dem_crs is None:
            west, south, east, north = dataset.bounds
            in_degrees = max(abs(west), abs(east)) <= 360.5 and max(abs(south), abs(north)) <= 90.5
            hint = "EPSG:4326 if it is in degrees on WGS 84, as it seems" if in_degrees else "as EPSG:32633"
            option = "crs=" if source.raster else "--dem-crs"
            raise NoCrsError(f"the DEM {source.label} has no CRS: give it with {option}, {hint}")
        self._used_dem_crs = True
        return self._dem_crs


def _has_spectral_bands(dataset: Any) -> bool:
    return bool(dataset.count >= 3 and dataset.driver.startswith("JP2"))


def _refuse_vector(source: Source) -> None:
    """A sound GeoPackage that GDAL finds no raster in holds sites, or the index of the tiles."""
    with suppress(*DAMAGE), source.open() as file:
        if not file.read(6).startswith(b"SQLite"):
            return
    try:
        with using_gdal(source):
            open_dataset(source).close()
    except InputError as error:
        if "malformed" not in str(error):
            raise NotTerrainError(
                f"{source.label} holds no raster, so it is not a DEM: give elevations"
            ) from None


def _agrees(header: Header, grid: Grid) -> bool:
    cell = abs(grid.transform.determinant) ** 0.5
    return header.shape == grid.shape and bool(header.transform.almost_equals(grid.transform, cell * 1e-6))


def _parts(dataset: Any, source: Source) -> tuple[str, ...]:
    if source.raster or source.is_url or (source.is_file and dataset.driver != "VRT"):
        return ()
    return tuple(str(path.absolute()) for path in map(Path, dataset.files) if path.is_file())


def _refuse_other_content(dataset: Any, source: Source, is_classes: bool) -> None:
    label = source.label
    if dataset.count == 0:
        example = f", as {dataset.subdatasets[0]}" if dataset.subdatasets else ""
        raise InputError(f"{label} holds no single raster: name the one with the elevations{example}")
    coloured = ColorInterp.red in dataset.colorinterp or (is_byte(dataset) and dataset.count >= 3)
    if dataset.tags().get("TIFFTAG_SOFTWARE", "").startswith("Visada"):
        raise NotTerrainError(f"{label} is a result of Visada, not a DEM: give the terrain that it came from")
    if coloured and is_classes:
        raise NotTerrainError(f"{label} is an RGB picture: give a raster with one band of class codes")
    if coloured or (is_byte(dataset) and dataset.colorinterp[0] == ColorInterp.palette and not is_classes):
        raise NotTerrainError(f"{label} is a colour picture (RGB or palette), not a DEM: give elevations")
    if dataset.dtypes[0].startswith("complex"):
        raise NotTerrainError(f"{label} holds complex numbers, so it is not a DEM: give elevations")
    if dataset.transform.is_identity or dataset.transform.is_degenerate:
        fix = "warp it onto a grid with gdalwarp" if dataset.gcps[0] else "give a georeferenced DEM"
        raise (NotTerrainError if is_byte(dataset) else InputError)(
            f"{label} has no place on the Earth (no geotransform): {fix}"
        )


def _refuse_misplaced(grid: Grid, source: Source) -> None:
    """Catch metres labelled as degrees, and degrees labelled as metres."""
    rows, cols = grid.shape
    x, y = grid.to_xy([0, rows - 1], [0, cols - 1])
    if grid.crs.is_geographic:
        turn = grid.projection.period or 360
        fits = abs(y).max() <= turn / 4 * 1.001 and abs(x).max() <= 2 * turn
    else:
        looks_like_degrees = abs(grid.transform.determinant) < 0.004**2 and abs(np.append(x, y)).max() <= 360
        fits = not looks_like_degrees and np.isfinite(grid.to_latlon(rows / 2, cols / 2)).all()
    if not fits:
        raise InputError(
            f"the coordinates of the DEM {source.label} ({x[0]:.8g}, {y[0]:.8g}) do not fit its CRS, "
            f"{crs_name(grid.crs)}: correct the CRS"
        )
