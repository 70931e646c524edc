"""Open a DEM."""

import os
from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import rasterio
from rasterio.crs import CRS

from visada import checks
from visada.arrays import Floats
from visada.errors import InputError
from visada.terrain.heights import as_z_unit
from visada.terrain.memory import as_bytes
from visada.terrain.mosaic import Mosaic
from visada.terrain.reader import Reader
from visada.terrain.sources import find_rasters, is_local
from visada.terrain.survey import Survey, horizontal
from visada.terrain.tile import Doubts
from visada.workers import Progress

if TYPE_CHECKING:
    from visada.terrain.copernicus import Copernicus

DemSource: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

VOID_POLICIES = ("unknown", "sea", "fill")

_COPERNICUS = "copernicus"


class Dem:
    """Terrain that is read as jobs need it. `open_dem` makes one.

    Threads may share it. It pickles as the arguments that opened it, so another process opens it afresh.

    Attributes
    ----------
    name : str
        A short label for summaries.
    credit : str
        The notice that the data's licence asks to be shown with any result, or an empty string.
    voids : str
        What missing terrain is taken for.
    """

    def __init__(
        self, names: Sequence[str], options: dict[str, Any], progress: Progress | None = None
    ) -> None:
        self._names = [_absolute(name) for name in names]
        self._options, self._progress = options, progress
        self.voids: str = options["voids"]
        self._doubts = Doubts()
        reader = Reader(options["z_unit"], options["water_level"], self._doubts)
        survey = Survey(options["dem_crs"], options["z_unit"], self._doubts)
        mosaic_of = partial(Mosaic, reader=reader, voids=self.voids, resolution=options["resolution"])
        self._tiles: Mosaic | Copernicus
        if _COPERNICUS in names:
            from visada.terrain import copernicus

            self._tiles = copernicus.Copernicus(options["copernicus_url"], survey, mosaic_of)
            self.name, self.credit = copernicus.NAME, copernicus.CREDIT
        else:
            self._tiles = mosaic_of(survey.tiles(find_rasters(self._names, self._doubts)))
            self.name, self.credit = _label(self._names, self._tiles), _credit(self._tiles)
        self._doubts.warn()

    @cached_property
    def files(self) -> tuple[Path, ...]:
        """The local files that it was opened from."""
        tiles = self._tiles.tiles if isinstance(self._tiles, Mosaic) else ()
        locations = [tile.source.location for tile in tiles if tile.source and tile.source.is_file]
        parts = [part for tile in tiles for part in tile.parts]
        return tuple(map(Path, dict.fromkeys(locations + parts)))

    def _mosaic(
        self, lat: Floats, lon: Floats, *, enclosed: bool, progress: Progress | None = None
    ) -> Mosaic:
        """The tiles under a path, or `enclosed` by an outline, fetched first if they must be."""
        if isinstance(self._tiles, Mosaic):
            return self._tiles
        return self._tiles.fetch(lat, lon, enclosed=enclosed, progress=self._progress or progress)

    def __reduce__(self) -> tuple[Any, ...]:
        return Dem, (self._names, self._options)

    def __repr__(self) -> str:
        return f"<Dem {self.name}>"


def open_dem(
    source: DemSource,
    *,
    dem_crs: Any = None,
    z_unit: str | None = None,
    voids: str = "unknown",
    water_level: float | None = None,
    resolution: float | None = None,
    max_memory: float | str | None = None,
    copernicus_url: str | None = None,
    progress: Progress | None = None,
) -> Dem:
    """Open terrain. Only headers are read now; each job then reads the cells that it needs.

    Parameters
    ----------
    source
        A raster file, a folder of tiles, a glob or a URL; a list of those; or ``"copernicus"``.
    dem_crs
        The CRS of files that have none, such as ``"EPSG:32633"``.
    z_unit
        The unit of the stored heights, whatever the files say: m, ft, us-ft, dm, cm or mm.
    voids
        What missing terrain is: ``"unknown"``, ``"sea"`` (level 0) or ``"fill"`` (interpolated).
    water_level
        For a DEM with bathymetry: all lower ground is raised to this altitude in metres.
    resolution
        Coarsen cells to about this many metres on reading.
    max_memory
        The most that a job's arrays may take, as bytes or ``"4GB"``. By default, the available memory.
    copernicus_url
        A mirror of the Copernicus bucket. By default ``VISADA_COPERNICUS_URL``, or the bucket itself.
    progress
        Called with the fraction done whenever a job downloads tiles. Raising in it cancels the job.

    Examples
    --------
    >>> open_dem("sample_dem/jacksboro.tif", voids="fill")
    <Dem jacksboro.tif>
    """
    options = {
        "dem_crs": None if dem_crs is None else _as_crs(dem_crs),
        "z_unit": None if z_unit is None else as_z_unit(z_unit),
        "voids": checks.choice("voids", voids, VOID_POLICIES),
        "water_level": None
        if water_level is None
        else checks.number("water_level", water_level, -500, 7000, "m"),
        "resolution": None
        if resolution is None
        else checks.number("resolution", resolution, 0.01, 50_000, "m"),
        "max_memory": None if max_memory is None else as_bytes(max_memory),
        "copernicus_url": copernicus_url,
    }
    return Dem(_as_names(source), options, progress)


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


def _as_crs(value: Any) -> CRS:
    try:
        with rasterio.Env():
            crs = CRS.from_user_input(int(value) if str(value).isdecimal() else value)
            if crs.is_geographic or crs.is_projected:
                return horizontal(crs)
    except (ValueError, TypeError, OverflowError, AttributeError):
        pass
    raise InputError(f"dem_crs is {value!r:.80}: give a CRS on the Earth, such as EPSG:32633")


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
        from visada.terrain.copernicus import CREDIT

        return CREDIT
    return ""
