"""How a DEM is read."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any, ClassVar

from rasterio.crs import CRS

from visada import checks
from visada.errors import InputError
from visada.memory import as_bytes
from visada.options import Options, option
from visada.terrain.projection import as_raster_crs, horizontal, vertical_axis
from visada.terrain.sources.heights import Reading
from visada.terrain.sources.vertical import as_z_unit


def _as_dem_crs(name: str, value: Any) -> CRS:
    """A vertical part in metres upward is dropped, since checkpoints know such a CRS without it."""
    crs = as_raster_crs(name, value)
    return horizontal(crs) if vertical_axis(crs) == 1 else crs


def _as_nodata(value: Any) -> float:
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(value, bool):
            return float(value)
    raise InputError(f"nodata is {value!r:.80}: give the number that marks voids, such as -9999")


@dataclass(frozen=True, kw_only=True)
class DemOptions(Options):
    """The options of `open_dem`."""

    is_classes: ClassVar[bool] = False

    dem_crs: CRS | None = option(_as_dem_crs, "The CRS of files that have none, such as 'EPSG:32633'.")
    z_unit: str | None = option(
        checks.by(as_z_unit),
        "The unit of the stored heights, whatever the files say: m, ft, us-ft, dm, cm or mm.",
    )
    nodata: float | None = option(
        checks.by(_as_nodata), "A stored value that marks voids, beside any that the files declare."
    )
    voids: str = option(
        checks.one_of(("unknown", "sea", "fill")),
        "What missing terrain is: 'unknown', 'sea' (level 0) or 'fill' (interpolated).",
        "unknown",
    )
    water_level: float | None = option(
        checks.within(-500, 7000, "m"),
        "For a DEM with bathymetry: all lower ground is raised to this altitude.",
    )
    resolution: float | None = option(
        checks.within(0.01, 50_000, "m"), "Coarsen cells to about this many metres on reading."
    )
    max_memory: float | None = option(
        checks.by(as_bytes),
        "The most that a job's arrays may take, as bytes or '4GB'. By default, what is free.",
    )
    copernicus_url: str | None = option(
        checks.later,
        "A mirror of the Copernicus bucket. By default VISADA_COPERNICUS_URL, or the bucket itself.",
    )
    worldcover_url: str | None = option(
        checks.later,
        "A mirror of the WorldCover bucket. By default VISADA_WORLDCOVER_URL, or the bucket itself.",
    )

    @property
    def reading(self) -> Reading:
        crs = self.dem_crs and as_raster_crs("dem_crs", self.given["dem_crs"])
        return Reading(crs, self.z_unit, self.nodata, self.water_level, self.is_classes)


@dataclass(frozen=True, kw_only=True)
class ClassOptions(DemOptions):
    """The options of a raster whose cells are codes of classes."""

    is_classes: ClassVar[bool] = True
