"""What can be seen from a site."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, TypedDict, Unpack, overload

import numpy as np

from visada import checks
from visada.air.models import Air, as_air
from visada.arrays import Bytes, Floats32
from visada.errors import MissingTerrainWarning
from visada.geodesy.earth import Earth, as_earth
from visada.geodesy.sector import Sector, as_sector
from visada.geodesy.site import Site
from visada.geodesy.sites import as_sites, is_many, one_site
from visada.terrain.dem import Dem, DemSource, as_dem
from visada.terrain.grid import Grid
from visada.terrain.gridded import Gridded
from visada.terrain.window import Terrain
from visada.units import format_area
from visada.visibility.codes import NOT_COMPUTED, UNKNOWN, VISIBLE
from visada.visibility.outlook import look_out, mending
from visada.visibility.reach import Reach, reach_of
from visada.workers import Progress, stage

if TYPE_CHECKING:
    from visada.visibility.many import Viewsheds

#: Elevation, needed height and visibility, and room to write them out.
BYTES_PER_CELL = 13


@dataclass(frozen=True, eq=False)
class Viewshed(Gridded):
    """What is seen from a site, on the DEM's own grid.

    Attributes
    ----------
    visible
        For a target at `target_height`: 0 hidden, 1 visible, 2 visible unless missing terrain on the way
        hides it, 255 not computed. Compare it with 1; it is not a mask.
    needed_height
        How far above its ground each cell must be to be seen, in metres. NaN where not computed, infinite
        where no height would do, and a lower bound behind missing terrain.
    site, altitude
        The observer, and the altitude of its eye.
    radius, target_height, sector, earth, air
        The options, with their defaults filled in.
    """

    visible: Bytes = field(repr=False)
    needed_height: Floats32 = field(repr=False)
    site: Site
    altitude: float
    radius: float
    target_height: float
    sector: Sector | None
    earth: Earth
    air: Air
    _terrain: Terrain = field(repr=False)

    @property
    def _grid(self) -> Grid:
        return self._terrain.grid

    @cached_property
    def visible_area_km2(self) -> float:
        """The ground area that is surely visible."""
        return self._terrain.grid.area_km2(self.visible == VISIBLE)

    @cached_property
    def unknown_area_km2(self) -> float:
        """The ground area that is visible unless missing terrain hides it."""
        # Usually there is none, which small bands show without a mask of the whole map.
        if not any(
            UNKNOWN in band for band in np.array_split(self.visible, 1 + self.visible.size // 500_000)
        ):
            return 0.0
        return self._terrain.grid.area_km2(self.visible == UNKNOWN)

    @cached_property
    def computed_area_km2(self) -> float:
        """The ground area that has an answer: in range, in the sector, and with terrain."""
        return self._terrain.grid.area_km2(self.visible != NOT_COMPUTED)

    @cached_property
    def reach(self) -> Reach:
        """The farthest visible point in each azimuth."""
        return reach_of(self.visible, self._terrain.grid, self.site, self.radius, self.sector)


class _Options(TypedDict, total=False):
    height: float | None
    altitude: float | None
    radius: float | None
    target_height: float
    sector: tuple[float, float] | None
    earth: Earth | str | float
    air: Air | str
    wavelength: float | str | None
    progress: Progress | None


class _ManyOptions(_Options, total=False):
    choose: int | None
    checkpoint: str | PathLike[str] | None
    scheduler: Any


@overload
def viewshed(dem: Dem | DemSource, site: Site, **options: Unpack[_Options]) -> Viewshed: ...
@overload
def viewshed(dem: Dem | DemSource, site: Iterable[Site], **options: Unpack[_ManyOptions]) -> "Viewsheds": ...
def viewshed(
    dem: Dem | DemSource,
    site: Site | Iterable[Site],
    *,
    height: float | None = None,
    altitude: float | None = None,
    radius: float | None = None,
    target_height: float = 0.0,
    sector: tuple[float, float] | None = None,
    earth: Earth | str | float = "wgs84",
    air: Air | str = "optical",
    wavelength: float | str | None = None,
    choose: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
) -> "Viewshed | Viewsheds":
    """Find whether each cell is seen from a site and how high it must be to be seen; or from how many sites.

    Parameters
    ----------
    dem
        The terrain, from `open_dem`, or what that takes.
    site
        The observer. With an altitude it may be off the DEM. A list of sites, or what `read_sites` returned,
        gives a `Viewsheds`; a site's own columns then override the options, and a bad site stops no other.
    height, altitude
        Of one site, in place of its own; by default 1.75 m above the ground. In a list, they serve
        the sites that have neither.
    radius
        The range in metres. By default, as far as the DEM goes within the memory limit.
    target_height
        The height above the ground of the point that `visible` is about.
    sector
        Only the azimuths clockwise from the first to the second.
    earth
        ``"wgs84"``, ``"flat"``, or a sphere's radius.
    air
        A model such as ``"none"``, ``"k=1.2"`` or ``"standard"``, or what `read_air` returned.
    wavelength
        Of light in metres, or ``"radio"``, for air that is given as weather. By default 550 nm.
    choose
        Of many sites, pick greedily this many that together see the most, and map those.
    checkpoint
        A file in which to keep the work on many sites. A later call with the same parameters resumes it.
    scheduler
        A Dask client, or a scheduler's address, to work out many sites there.
    progress
        Called with the fraction done. Raising in it cancels the work.
    """
    options: dict[str, Any] = {
        "radius": None if radius is None else checks.distance("radius", radius),
        "target_height": checks.height("target_height", target_height),
        "sector": as_sector(sector),
        "earth": as_earth(earth),
        "air": as_air(air, wavelength=wavelength),
    }
    running = {"choose": choose, "checkpoint": checkpoint, "scheduler": scheduler}
    if is_many(site, **running):
        from visada.visibility.many import many_viewsheds

        return many_viewsheds(
            as_dem(dem), as_sites(site, height, altitude), options, **running, progress=progress
        )
    return one_viewshed(as_dem(dem), one_site(site, height, altitude), **options, progress=progress)


def one_viewshed(
    dem: Dem,
    site: Site,
    radius: float | None,
    target_height: float,
    sector: Sector | None,
    earth: Earth,
    air: Air,
    progress: Progress | None,
) -> Viewshed:
    """A viewshed under options that have been checked."""
    from visada.visibility.sweep.drive import Question
    from visada.visibility.sweep.frame import sweep_terrain

    outlook = look_out(dem, site, radius, earth, air, BYTES_PER_CELL, stage(progress, 0, 0.2))
    question = Question(outlook.placed.site, outlook.eye, outlook.extent, target_height, earth, air)
    needed, visible = sweep_terrain(outlook.terrain, question, sector, stage(progress, 0.2, 1))
    placed, terrain, radius = outlook.placed, outlook.terrain, radius or outlook.extent
    view = Viewshed(
        visible, needed, placed.site, placed.altitude, radius, target_height, sector, earth, air, terrain
    )
    if view.unknown_area_km2:
        area = format_area(view.unknown_area_km2)
        message = f"{area} is visible unless missing terrain on the way hides it: {mending(dem)}"
        warnings.warn(message, MissingTerrainWarning, stacklevel=3)
    return view
