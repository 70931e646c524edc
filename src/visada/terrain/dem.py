"""Open a DEM."""

import os
from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from visada.arrays import Floats
from visada.errors import InputError
from visada.options import takes
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.options import DemOptions
from visada.terrain.sources.describe import Survey
from visada.terrain.sources.find import find_rasters, is_local
from visada.terrain.sources.reader import Reader
from visada.terrain.sources.tile import Doubts
from visada.workers import Progress

if TYPE_CHECKING:
    from visada.terrain.sources.copernicus import Copernicus

DemSource: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

_COPERNICUS = "copernicus"


class TileSet:
    """A DEM as the analyses read it: the `names` and `options` that opened it, and their `tiles`."""

    def __init__(self, names: Sequence[str], options: DemOptions, progress: Progress | None = None) -> None:
        self.names, self.options, self.progress = [_absolute(name) for name in names], options, progress
        self.doubts = Doubts()

    @cached_property
    def tiles(self) -> "Mosaic | Copernicus":
        """Opened on first use."""
        options = self.options
        reader = Reader(options.z_unit, options.water_level, self.doubts)
        survey = Survey(options.dem_crs, options.z_unit, self.doubts)
        mosaic_of = partial(Mosaic, reader=reader, voids=options.voids, resolution=options.resolution)
        if _COPERNICUS in self.names:
            from visada.terrain.sources.copernicus import Copernicus

            return Copernicus(options.copernicus_url, survey, mosaic_of)
        return mosaic_of(survey.tiles(find_rasters(self.names, self.doubts)))

    def mosaic(self, lat: Floats, lon: Floats, *, enclosed: bool, progress: Progress | None = None) -> Mosaic:
        """The tiles under a path, or `enclosed` by an outline, fetched first if they must be."""
        if isinstance(self.tiles, Mosaic):
            return self.tiles
        return self.tiles.fetch(lat, lon, enclosed=enclosed, progress=self.progress or progress)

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
        if isinstance(tiles := self.internal.tiles, Mosaic):
            self.name, self.credit, self.files = (
                _label(self.internal.names, tiles),
                _credit(tiles),
                _files(tiles),
            )
        else:
            from visada.terrain.sources import copernicus

            self.name, self.credit, self.files = copernicus.NAME, copernicus.CREDIT, ()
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
    return Dem(_as_names(source), DemOptions.of(**options), progress)


def as_dem(dem: Dem | DemSource) -> Dem:
    """Take an open DEM, or open one with the default options."""
    return dem if isinstance(dem, Dem) else open_dem(dem)


def _as_names(source: Any) -> list[str]:
    items = [source] if isinstance(source, str | os.PathLike) else source
    try:
        # Only the word itself means the service: a Path of that name is a folder.
        names = [item if isinstance(item, str) else str(Path(item).absolute()) for item in items]
    except TypeError:
        names = []
    if not names or not all(name.strip() and "\0" not in name for name in names):
        raise InputError(f"the DEM is {source!r:.80}: give a file, a folder, a glob, a URL or copernicus")
    names = [_COPERNICUS if name.lower() == _COPERNICUS else name for name in names]
    if _COPERNICUS in names and len(set(names)) > 1:
        raise InputError("copernicus cannot be mixed with other DEMs: give it alone, or leave it out")
    return names


def _absolute(name: str) -> str:
    """Tiles are read later, perhaps from another working folder or another process."""
    if name == _COPERNICUS or not is_local(name):
        return name
    return os.path.abspath(os.path.expanduser(name))  # noqa: PTH100, PTH111 (pathlib raises for ~nobody)


def _files(mosaic: Mosaic) -> tuple[Path, ...]:
    locations = [tile.source.location for tile in mosaic.tiles if tile.source and tile.source.is_file]
    return tuple(map(Path, dict.fromkeys(locations + [part for tile in mosaic.tiles for part in tile.parts])))


def _label(names: Sequence[str], mosaic: Mosaic) -> str:
    sources = [tile.source for tile in mosaic.tiles if tile.source]
    if len(sources) == 1:
        return sources[0].name
    if len(names) == 1:
        return f"{Path(names[0]).name} ({len(sources)} tiles)"
    return f"{sources[0].name} and {len(sources) - 1} more"


def _credit(mosaic: Mosaic) -> str:
    """Copernicus tiles keep their licence when they are opened from a folder."""
    if any(tile.source and "Copernicus_DSM_COG_10_" in tile.source.location for tile in mosaic.tiles):
        from visada.terrain.sources.copernicus import CREDIT

        return CREDIT
    return ""
