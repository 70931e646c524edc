"""Open a DEM."""

import os
import threading
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from visada.arrays import Floats
from visada.errors import InputError
from visada.options import takes
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.options import ClassOptions, DemOptions
from visada.terrain.sources import copernicus
from visada.terrain.sources.describe import Describer
from visada.terrain.sources.find import find_rasters, is_local
from visada.terrain.sources.reader import Reader
from visada.terrain.sources.tile import Doubts, Tile
from visada.terrain.sources.worldcover import WorldCover
from visada.workers import Progress

DemSource: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

_COPERNICUS, _WORLDCOVER = "copernicus", "worldcover"


class TileSet:
    """A DEM as the analyses read it: the `names` and `options` that opened it, and their `tiles`."""

    def __init__(self, names: Sequence[str], options: DemOptions, progress: Progress | None = None) -> None:
        self.names, self.options, self.progress = (
            [_absolute(name, options) for name in names],
            options,
            progress,
        )
        self.doubts = Doubts()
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
            return copernicus.Copernicus(self.options.copernicus_url, describer)
        return self.mosaic_of(describer.tiles(find_rasters(self.names, self.doubts)))

    def mosaic_of(self, tiles: Sequence[Tile]) -> Mosaic:
        return Mosaic(tiles, self._reader, self.options.voids, self.options.resolution)

    def mosaic(self, lat: Floats, lon: Floats, *, enclosed: bool, progress: Progress | None = None) -> Mosaic:
        """The tiles under a path, or `enclosed` by an outline, fetched first if they must be."""
        if isinstance(self.tiles, Mosaic):
            return self.tiles
        with self._lock:
            tiles = self.tiles.fetch(lat, lon, enclosed=enclosed, progress=self.progress or progress)
            if self._fetched is None or self._fetched[0] != tiles:
                self._fetched = tiles, self.mosaic_of(tiles)
            return self._fetched[1]

    def at_hand(self) -> Mosaic | None:
        """The tiles that need no fetching, if there are any."""
        return self.tiles if isinstance(self.tiles, Mosaic) else self._fetched and self._fetched[1]

    def __reduce__(self) -> tuple[Any, ...]:
        return TileSet, (self.names, self.options)


class Dem:
    """Terrain that is read as jobs need it. `open_dem` makes one.

    Threads may share it. It pickles without its terrain, which another process opens if it needs it.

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

    def __init__(self, names: Sequence[str], options: DemOptions, progress: Progress | None = None) -> None:
        self.internal, self.voids = TileSet(names, options, progress), options.voids
        self.name, self.credit, self.files = _identity(self.internal)
        self.internal.doubts.warn()

    def __repr__(self) -> str:
        return f"<Dem {self.name}>"


@takes(DemOptions)
def open_dem(source: DemSource, *, progress: Progress | None = None, **options: Any) -> Dem:
    """Open terrain. Only headers are read now; each job then reads the cells that it needs.

    Parameters
    ----------
    source
        A raster file, a folder of tiles, a glob or a URL; a list of those; or ``"copernicus"``.
    **options
    progress
        Called with the fraction done whenever a job downloads tiles. Raising in it cancels the job.

    Examples
    --------
    >>> open_dem("sample_dem/jacksboro.tif", voids="fill")
    <Dem jacksboro.tif>
    """
    return Dem(_as_names(source, _COPERNICUS), DemOptions.of(**options), progress)


def open_classes(source: DemSource, *, progress: Progress | None = None, **options: Any) -> Dem:
    """Open rasters of class codes, or ``"worldcover"``, as `open_dem` does terrain.

    Palettes are welcome, and codes are never scaled or blended: read them with `Mosaic.nearest`.
    """
    return Dem(_as_names(source, _WORLDCOVER), ClassOptions.of(**options), progress)


def as_dem(dem: Dem | DemSource) -> Dem:
    """Take an open DEM, or open one with the default options."""
    return dem if isinstance(dem, Dem) else open_dem(dem)


def _as_names(source: Any, service: str) -> list[str]:
    items = [source] if isinstance(source, str | os.PathLike) else source
    try:
        # Only the word itself means the service: a Path of that name is a folder.
        names = [item if isinstance(item, str) else str(Path(item).absolute()) for item in items]
    except TypeError:
        names = []
    if not names or not all(name.strip() and "\0" not in name for name in names):
        raise InputError(f"the DEM is {source!r:.80}: give a file, a folder, a glob, a URL or {service}")
    names = [service if name.lower() == service else name for name in names]
    if service in names and len(set(names)) > 1:
        others = "DEMs" if service == _COPERNICUS else "land cover"
        raise InputError(f"{service} cannot be mixed with other {others}: give it alone, or leave it out")
    return names


def _absolute(name: str, options: DemOptions) -> str:
    """Tiles are read later, perhaps from another working folder or another process."""
    if name == (_WORLDCOVER if options.is_classes else _COPERNICUS) or not is_local(name):
        return name
    return os.path.abspath(os.path.expanduser(name))  # noqa: PTH100, PTH111 (pathlib raises for ~nobody)


def _identity(dem: TileSet) -> tuple[str, str, tuple[Path, ...]]:
    """A DEM's name, credit and files."""
    if not isinstance(dem.tiles, Mosaic):
        return dem.tiles.name, dem.tiles.credit, ()
    sources = [tile.source for tile in dem.tiles.tiles if tile.source]
    if len(sources) == 1:
        name = sources[0].name
    elif len(dem.names) == 1:
        name = f"{Path(dem.names[0]).name} ({len(sources)} tiles)"
    else:
        name = f"{sources[0].name} and {len(sources) - 1} more"
    files = [source.location for source in sources if source.is_file]
    files += [part for tile in dem.tiles.tiles for part in tile.parts]
    # Tiles keep their licence when they are opened from a folder.
    licensed = {"Copernicus_DSM_COG_10_": copernicus.CREDIT, "ESA_WorldCover_10m_2021": WorldCover.credit}
    credits = [text for mark, text in licensed.items() if any(mark in source.label for source in sources)]
    return name, "; ".join(credits), tuple(map(Path, dict.fromkeys(files)))
