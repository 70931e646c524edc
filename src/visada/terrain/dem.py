"""Open a DEM."""

import logging
import os
import threading
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol, TypeAlias

from visada.arrays import Floats
from visada.errors import InputError
from visada.options import takes
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.mosaic.overlaps import note_disagreement
from visada.terrain.options import ClassOptions, DemOptions
from visada.terrain.sources import copernicus
from visada.terrain.sources.dependencies import drawn_on
from visada.terrain.sources.describe import Describer
from visada.terrain.sources.find import find_rasters, is_local
from visada.terrain.sources.in_memory import ArrayRaster, as_raster, is_raster
from visada.terrain.sources.reader import Reader
from visada.terrain.sources.tile import Doubts, Source, Tile
from visada.terrain.sources.worldcover import WorldCover
from visada.wording import first_few
from visada.workers import Progress


class _Raster(Protocol):
    """A rasterio dataset, a DataArray or an array."""

    @property
    def shape(self) -> tuple[int, ...]: ...


DemSource: TypeAlias = str | os.PathLike[str] | _Raster | Sequence[str | os.PathLike[str] | _Raster]
_Name: TypeAlias = str | ArrayRaster

_COPERNICUS, _WORLDCOVER = "copernicus", "worldcover"


class TileSet:
    """A DEM as the analyses read it: the `names` and `options` that opened it, and their `tiles`."""

    def __init__(self, names: Sequence[_Name], options: DemOptions, progress: Progress | None = None) -> None:
        self.names = [_absolute(name, options) for name in names]
        self.options, self.progress = options, progress
        self.doubts, self.credit = Doubts(), ""
        self._reader = Reader(options.reading, self.doubts)
        self._fetched: tuple[list[Tile], Mosaic] | None = None
        self._lock = threading.Lock()

    @cached_property
    def tiles(self) -> Mosaic | copernicus.Copernicus | WorldCover:
        """Opened on first use."""
        describer = Describer(self.options.reading, self.doubts)
        if _WORLDCOVER in self.names:
            return WorldCover(self.options.worldcover_url, self.doubts)
        if _COPERNICUS in self.names:
            return copernicus.Copernicus(self.options.copernicus_url, describer, self.doubts)
        mosaic = self.mosaic_of(describer.tiles(find_rasters(self.names, self.doubts)))
        note_disagreement(mosaic, self._reader.reading, self.doubts)
        return mosaic

    @property
    def sources(self) -> list[Source]:
        """None for a DEM that is downloaded."""
        return (
            [tile.source for tile in self.tiles.tiles if tile.source]
            if isinstance(self.tiles, Mosaic)
            else []
        )

    @cached_property
    def files(self) -> list[Path]:
        """The files by which a checkpoint or a worker knows the DEM. Format 1 fixes which those are."""
        files = [source.location for source in self.sources if source.is_file]
        if isinstance(self.tiles, Mosaic):
            files += [part for tile in self.tiles.tiles for part in tile.parts]
        return list(map(Path, dict.fromkeys(files)))

    def mosaic_of(self, tiles: Sequence[Tile]) -> Mosaic:
        return Mosaic(tiles, self._reader, self.options.voids, self.options.resolution)

    def mosaic(self, lat: Floats, lon: Floats, *, enclosed: bool, progress: Progress | None = None) -> Mosaic:
        """The tiles under a path, or `enclosed` by an outline, fetched first if they must be."""
        if isinstance(self.tiles, Mosaic):
            return self.tiles
        with self._lock:
            tiles = self.tiles.fetch(lat, lon, enclosed=enclosed, progress=self.progress or progress)
            self.credit = max(self.credit, self.tiles.credit, key=len)
            if self._fetched is None or self._fetched[0] != tiles:
                self._fetched = tiles, self.mosaic_of(tiles)
            return self._fetched[1]

    def planned(self) -> Mosaic:
        """The grids on which a job will lie, known without fetching anything."""
        return self.tiles if isinstance(self.tiles, Mosaic) else self.mosaic_of(self.tiles.empty_world())

    def at_hand(self) -> Mosaic | None:
        """The tiles that need no fetching, if there are any."""
        return self.tiles if isinstance(self.tiles, Mosaic) else self._fetched and self._fetched[1]

    def __reduce__(self) -> tuple[Any, ...]:
        return TileSet, (self.names, self.options), {"credit": self.credit}


class Dem:
    """Terrain that is read as jobs need it. `open_dem` makes one.

    Threads may share it. It pickles without the terrain in its files, which another process opens if it
    needs it, and with any that was given in memory.

    Attributes
    ----------
    name : str
        A short label for summaries.
    credit : str
        The notice that the data's licence asks to be shown with any result, or an empty string.
    voids : str
        What missing terrain is taken for.
    files : tuple of Path
        The local files that it was opened from.
    """

    def __init__(self, names: Sequence[_Name], options: DemOptions, progress: Progress | None = None) -> None:
        self.internal, self.voids = TileSet(names, options, progress), options.voids
        self.name, self.credit = _name(self.internal), _credit(self.internal)
        self._files = tuple(dict.fromkeys([*self.internal.files, *_files_behind(self.internal.sources)]))
        self.internal.doubts.warn()

    @property
    def files(self) -> tuple[Path, ...]:
        return self._files

    @property
    def credit(self) -> str:
        return self.internal.credit

    @credit.setter
    def credit(self, text: str) -> None:
        self.internal.credit = text

    def __repr__(self) -> str:
        return f"<Dem {self.name}>"


@takes(DemOptions)
def open_dem(
    source: DemSource,
    *,
    transform: Any = None,
    crs: Any = None,
    progress: Progress | None = None,
    **options: Any,
) -> Dem:
    """Open terrain. Only headers are read now; each job then reads the cells that it needs.

    Parameters
    ----------
    source
        A raster file, a folder of tiles, a glob or a URL; an open rasterio dataset, an xarray DataArray or
        an array, which is copied; a list of those; or ``"copernicus"``.
    transform, crs
        The place of an array: an ``Affine`` as rasterio has it, and a CRS such as ``"EPSG:32633"``.
    **options
    progress
        Called with the fraction done whenever a job downloads tiles. Raising in it cancels the job.

    Examples
    --------
    >>> open_dem("sample_dem/jacksboro.tif", voids="fill")
    <Dem jacksboro.tif>
    """
    return _announced(Dem(_as_names(source, _COPERNICUS, transform, crs), DemOptions.of(**options), progress))


def open_classes(source: DemSource, *, progress: Progress | None = None, **options: Any) -> Dem:
    """Open rasters of class codes, or ``"worldcover"``, as `open_dem` does terrain.

    Palettes are welcome, and codes are never scaled or blended.
    """
    return _announced(Dem(_as_names(source, _WORLDCOVER), ClassOptions.of(**options), progress))


def as_dem(dem: Dem | DemSource) -> Dem:
    """Take an open DEM, or open one with the default options."""
    return dem if isinstance(dem, Dem) else open_dem(dem)


def _announced(dem: Dem) -> Dem:
    if others := dem.internal.doubts.passed_over:
        logging.getLogger("visada").info(f"Not read as tiles of {dem.name}: {first_few(others)}.")
    return dem


def _as_names(source: Any, service: str, transform: Any = None, crs: Any = None) -> list[_Name]:
    if is_raster(source):
        return [as_raster(source, transform, crs)]
    if transform is not None or crs is not None:
        raise InputError("transform and crs are for one NumPy array: for files without a CRS, give dem_crs")
    items: Any = [source] if isinstance(source, str | os.PathLike) else source
    try:
        # Only the word itself means the service: a Path of that name is a folder.
        items = [
            item if isinstance(item, str) or is_raster(item) else str(Path(item).absolute()) for item in items
        ]
    except TypeError:
        items = []
    if not items or any(not item.strip() or "\0" in item for item in items if isinstance(item, str)):
        raise InputError(f"the DEM is {source!r:.80}: give a file, a folder, a glob, a URL or {service}")
    names = [item if isinstance(item, str) else as_raster(item) for item in items]
    names = [service if str(name).lower() == service else name for name in names]
    if service in names and len(set(names)) > 1:
        others = "DEMs" if service == _COPERNICUS else "land cover"
        raise InputError(f"{service} cannot be mixed with other {others}: give it alone, or leave it out")
    return names


def _absolute(name: _Name, options: DemOptions) -> _Name:
    """Tiles are read later, perhaps from another working folder or another process."""
    service = _WORLDCOVER if options.is_classes else _COPERNICUS
    if isinstance(name, ArrayRaster) or name == service or not is_local(name):
        return name
    return os.path.abspath(os.path.expanduser(name))  # noqa: PTH100, PTH111 (pathlib raises for ~nobody)


def _name(dem: TileSet) -> str:
    if not isinstance(dem.tiles, Mosaic):
        return dem.tiles.name
    if len(sources := dem.sources) == 1:
        return sources[0].name
    if len(dem.names) == 1:
        return f"{Path(str(dem.names[0])).name} ({len(sources)} tiles)"
    return first_few([source.name for source in sources], 1)


def _credit(dem: TileSet) -> str:
    """Tiles keep their licence when they are opened from a folder."""
    if not isinstance(dem.tiles, Mosaic):
        return dem.tiles.credit
    labels = " ".join(source.label for source in dem.sources)
    products = [
        metres for metres, mark in (("30", 10), ("90", 30)) if f"Copernicus_DSM_COG_{mark}_" in labels
    ]
    if products:
        return copernicus.credit(*products)
    return WorldCover.credit if "ESA_WorldCover_10m_2021" in labels else ""


def _files_behind(sources: list[Source]) -> list[Path]:
    """The files behind GDAL's own spellings, VRTs in archives, and rasters in memory."""
    names = [name for source in sources if source.raster for name in source.raster.files]
    unnamed = (each for each in sources if not each.is_file or (each.member and each.name.endswith(".vrt")))
    names += [source.address for source in unnamed if not source.raster]
    return [Path(file).absolute() for file in drawn_on(names)]
