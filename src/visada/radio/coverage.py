"""Where a transmitter's signal reaches."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, Unpack, overload

import numpy as np

from visada import checks
from visada.arrays import Bools, Floats32
from visada.errors import InputError, MissingTerrainWarning
from visada.geodesy.sector import Sector, as_sector
from visada.geodesy.site import Site
from visada.geodesy.sites import as_sites, is_many, one_site
from visada.radio.decibels import field_over_power_db
from visada.radio.levels import Level, as_levels, service_contours
from visada.radio.route import profile_step
from visada.radio.settings import DEFAULT_HEIGHT, RadioOptions, Settings, make_settings
from visada.terrain.dem import Dem, DemSource, as_dem
from visada.terrain.grid import Grid
from visada.terrain.gridded import Gridded
from visada.terrain.placement import Placement, place, stand_on, warn_if_hemmed_in
from visada.terrain.window import Terrain, read_around
from visada.units import format_area
from visada.visibility.contours.result import Contours
from visada.workers import Progress, stage

if TYPE_CHECKING:
    from visada.radio.many import Coverages

#: Elevation, azimuth, distance, the sort key twice over, loss, pattern, and the mask of the range.
BYTES_PER_CELL = 37
#: The reference power of broadcast planning, 1 kW, for when none is given.
DEFAULT_ERP_DBM = 60.0


@dataclass(frozen=True, eq=False)
class Coverage(Gridded):
    """A transmitter's signal at every cell in range, on the DEM's own grid.

    Attributes
    ----------
    field_dbuv_m, loss_db
        The field strength, and the basic transmission loss, which leaves out the antenna's pattern. Float32;
        NaN out of range, and wherever terrain is missing on the way.
    levels
        The thresholds from the strongest down, each with the area that it serves.
    computed_area_km2, unknown_area_km2
        The area that has a value, and the area in range that missing terrain leaves without one.
    site, altitude
        The transmitter, and the altitude of its antenna.
    frequency, model, radius, target_height, sector
        The options, with their defaults filled in.
    """

    field_dbuv_m: Floats32 = field(repr=False)
    loss_db: Floats32 = field(repr=False)
    levels: tuple[Level, ...]
    computed_area_km2: float
    unknown_area_km2: float
    site: Site
    altitude: float
    frequency: float
    model: str
    radius: float
    target_height: float
    sector: Sector | None
    _terrain: Terrain = field(repr=False)
    _settings: Settings = field(repr=False)
    _step: float = field(repr=False)
    _in_range: Bools = field(repr=False)

    @property
    def _grid(self) -> Grid:
        return self._terrain.grid

    @cached_property
    def power_dbm(self) -> Floats32:
        """The power at the receiver, after its antenna's gain."""
        return self.field_dbuv_m - np.float32(field_over_received_db(self._settings))

    @cached_property
    def contours(self) -> Contours:
        """For each level, the farthest place where it is reached at each degree of azimuth."""
        return service_contours(
            self.field_dbuv_m, self._terrain, self.site, self._step, self.sector, self.levels
        )


def field_over_received_db(settings: Settings) -> float:
    """By how much a field strength in dBµV/m exceeds the power in dBm that the receiver gets from it."""
    return field_over_power_db(settings.frequency) - settings.budget.receiving_db


class _Options(RadioOptions, total=False):
    height: float | None
    altitude: float | None
    radius: float | None
    target_height: float | None
    sector: tuple[float, float] | None
    level: float | str | Sequence[float | str] | None
    progress: Progress | None


class _ManyOptions(_Options, total=False):
    choose: int | None
    checkpoint: str | PathLike[str] | None
    scheduler: Any


@overload
def coverage(dem: Dem | DemSource, site: Site, **options: Unpack[_Options]) -> Coverage: ...
@overload
def coverage(dem: Dem | DemSource, site: Iterable[Site], **options: Unpack[_ManyOptions]) -> Coverages: ...
def coverage(
    dem: Dem | DemSource,
    site: Site | Iterable[Site],
    *,
    height: float | None = None,
    altitude: float | None = None,
    radius: float | None = None,
    target_height: float | None = None,
    sector: tuple[float, float] | None = None,
    level: float | str | Sequence[float | str] | None = None,
    choose: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **options: Unpack[RadioOptions],
) -> Coverage | Coverages:
    """Find a transmitter's field strength, received power and path loss at every cell in range.

    Parameters
    ----------
    dem
        The terrain, from `open_dem`.
    site
        The transmitter. A list of sites, or what `read_sites` returned, gives a `Coverages`.
    height, altitude
        Of one site, in place of its own; by default 10 m above the ground. In a list, they serve
        the sites that have neither.
    radius
        The range in metres. By default, as far as the DEM goes within the memory limit.
    target_height
        The receiver's height above the ground. By default the preset's, or 10 m.
    sector
        Only the azimuths clockwise from the first to the second.
    level
        One threshold of service or several: a number in dBµV/m, or text such as ``"-110dBm"``. By default
        the receiver's sensitivity, or the preset's levels.
    choose, checkpoint, scheduler
        For many sites, as in `viewshed`. They are chosen by the area served at the lowest level.
    progress
        Called with the fraction done. Raising in it cancels the work.
    **options
        From `frequency` on, those of `link`. Without a power, the ERP is 1 kW; without a bearing, a pattern
        faces north.

    Examples
    --------
    >>> tower = Site(36.485, -84.2308, height=30)
    >>> served = coverage("sample_dem/jacksboro.tif", tower, radius=3000, preset="fm", level=30)
    >>> print(f"{served.levels[0].name}: {served.levels[0].area_km2:.0f} km²")
    30 dBµV/m: 28 km²
    """
    running = {"choose": choose, "checkpoint": checkpoint, "scheduler": scheduler}
    if is_many(site, **running):
        from visada.radio.many import many_coverages

        asked = {
            "radius": radius,
            "target_height": target_height,
            "sector": sector,
            "level": level,
            **options,
        }
        return many_coverages(
            as_dem(dem), as_sites(site, height, altitude), asked, **running, progress=progress
        )
    settings = coverage_settings(options, target_height=target_height, level=level)
    target_height = checks.height(
        "target_height", settings.target_height if target_height is None else target_height
    )
    settings.model.check_height("target", target_height)
    levels = levels_of(settings, level)
    dem, site, sector = as_dem(dem), one_site(site, height, altitude), as_sector(sector)
    if radius is not None:  # too long is refused before the reading; too short is warned of after it, once
        settings.model.check_length(max(checks.distance("radius", radius), 1000))
    placed = _place(dem, site, settings)
    terrain = read_around(dem, site, radius, bytes_per_cell=BYTES_PER_CELL, progress=stage(progress, 0, 0.1))
    settings.model.check_length(terrain.radius)
    placed = stand_on(terrain, placed)
    warn_if_hemmed_in(terrain, placed)

    from visada.radio.loss_map import Survey, loss_map

    step, clutter = profile_step(dem, site), _read_clutter(settings, site, terrain.radius)
    found = loss_map(
        Survey(terrain, clutter, placed, target_height, step, sector, settings), stage(progress, 0.1, 1)
    )
    strength = (
        np.float32((settings.budget.radiated_dbm or 0.0) + field_over_power_db(settings.frequency))
        - found.loss_db
    )
    if found.pattern_db is not None:
        strength += found.pattern_db
    area, unknown = terrain.grid.area_km2, np.isnan(strength)
    result = Coverage(
        field_dbuv_m=strength,
        loss_db=found.loss_db,
        levels=tuple(replace(each, area_km2=area(strength >= each.field_dbuv_m)) for each in levels),
        computed_area_km2=area(~unknown),
        unknown_area_km2=area(unknown & found.in_range),
        site=placed.site,
        altitude=placed.altitude,
        frequency=settings.frequency,
        model=settings.model.name,
        radius=terrain.radius,
        target_height=target_height,
        sector=sector,
        _terrain=terrain,
        _settings=settings,
        _step=step,
        _in_range=found.in_range,
    )
    if result.unknown_area_km2:
        message = (
            f"the signal is unknown on {format_area(result.unknown_area_km2)}, on or behind missing terrain: "
            "give --voids fill or sea, or a DEM that covers it"
        )
        warnings.warn(message, MissingTerrainWarning, stacklevel=2)
    return result


def coverage_settings(options: Any, **own: Any) -> Settings:
    """`make_settings`, with the power that a map cannot do without."""
    settings = make_settings(options, **own)
    if settings.budget.radiated_dbm is None:
        return replace(settings, budget=replace(settings.budget, erp_dbm=DEFAULT_ERP_DBM), power_assumed=True)
    return settings


def levels_of(settings: Settings, level: Any) -> list[Level]:
    """The levels that were given, or else the receiver's sensitivity, or else the preset's."""
    if level is None:
        sensitivity = settings.budget.sensitivity_dbm
        level = settings.from_preset.get("level", ()) if sensitivity is None else f"{sensitivity:.12g}dBm"
    return as_levels(level, field_over_received_db(settings))


def _place(dem: Dem, site: Site, settings: Settings) -> Placement:
    placed = place(dem, site, default_height=DEFAULT_HEIGHT)
    if not math.isnan(placed.elevation):
        settings.model.check_height("site", placed.altitude - placed.elevation)
    elif settings.model.needs_terrain:
        raise InputError(
            f"the site {site.position} has no terrain under it, which every path needs: "
            "give a DEM that covers it, or --voids sea or fill"
        )
    return placed


def _read_clutter(settings: Settings, site: Site, radius: float) -> Terrain | None:
    if not (settings.clutter and settings.clutter.raster):
        return None
    heights = read_around(settings.clutter.raster, site, radius, bytes_per_cell=13)
    settings.clutter.check(heights.elevation)
    return heights
