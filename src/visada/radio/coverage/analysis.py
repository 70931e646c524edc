"""Where a transmitter's signal reaches."""

import math
import warnings
from dataclasses import replace

import numpy as np

from visada.errors import InputError, MissingTerrainWarning
from visada.geodesy.site import Site
from visada.radio.coverage.ends import ends_of
from visada.radio.coverage.levels import Level, as_levels, typical_span, with_both_ways
from visada.radio.coverage.options import CoverageOptions
from visada.radio.coverage.result import Coverage, CoverageInternals
from visada.radio.coverage.transmitter import Transmitter
from visada.radio.microwave.absorption import warn_if_left_out
from visada.radio.options import DEFAULT_HEIGHT
from visada.radio.settings import Settings, make_settings
from visada.radio.step import profile_step
from visada.terrain.dem import Dem
from visada.terrain.interpolation import bilinear
from visada.terrain.sampling.placement import Placement, place, read_and_stand, warn_if_inside
from visada.terrain.sampling.window import Terrain
from visada.units import format_area
from visada.visibility.viewpoint import mending
from visada.workers import Progress, stage

#: Elevation, azimuth, distance, radial, loss, pattern, flags, two masks, and 8 for the sorted runs of cells.
_BYTES_PER_CELL = 36
#: The surroundings, and the height and the loss that they give the receiver.
_BYTES_OF_LAND_COVER = 9
#: The reference power of broadcast planning, 1 kW, for when none is given.
DEFAULT_ERP_DBM = 60.0


def coverage(dem: Dem, site: Site, options: CoverageOptions, progress: Progress | None = None) -> Coverage:
    """Map the loss to every cell in range, and turn it into a field strength."""
    settings, levels = settings_and_levels(options)
    radius, sector = options.radius, options.sector
    target_height = settings.target_height if options.target_height is None else options.target_height
    settings.model.check_height("target", target_height)
    if radius is not None:  # too long is refused before the reading; too short is warned of after it, once
        settings.model.check_length(max(radius, 1000))
    placed = place(dem, site, default_height=DEFAULT_HEIGHT)
    _check_mast(placed, settings)
    terrain, placed = read_and_stand(
        dem, placed, radius, bytes_per_cell(options), stage(progress, 0, 0.1), settings.clutter, sector
    )
    settings.model.check_length(terrain.radius)
    _warn_of_gaps(settings, terrain, placed, target_height)

    # Here, so that bad input is refused without the wait for numba.
    from visada.radio.coverage.loss_map import loss_map

    step, clutter = profile_step(dem, site, settings.clutter), _clutter_of(terrain, placed)
    ends = ends_of(terrain, placed, target_height, settings)
    transmitter = Transmitter(terrain, clutter, ends, step, sector, settings)
    found = loss_map(transmitter, stage(progress, 0.1, 1))
    strength = found.field_dbuv_m(settings)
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
        internal=CoverageInternals(
            terrain, settings, step, found.in_range, found.cautions, area(found.unanswered), ends.optimism
        ),
    )
    if missing_km2 := result.unknown_area_km2 - result.internal.unanswered_km2:
        unknown_area = format_area(missing_km2)
        message = f"the signal is unknown on {unknown_area}, on or behind missing terrain: {mending(dem)}"
        warnings.warn(message, MissingTerrainWarning, stacklevel=2)
    return result


def bytes_per_cell(options: CoverageOptions) -> int:
    """The memory that a map needs."""
    return _BYTES_PER_CELL + _BYTES_OF_LAND_COVER * bool(options.land_cover)


def settings_and_levels(options: CoverageOptions) -> tuple[Settings, list[Level]]:
    """With the power that a map cannot do without; and the levels given, the sensitivity, or the preset's."""
    settings, level = make_settings(options), options.level
    if settings.budget.radiated_dbm is None:
        budget = replace(settings.budget, erp_dbm=DEFAULT_ERP_DBM)
        settings = replace(settings, budget=budget, power_assumed=True)
    if level is None:
        sensitivity = settings.budget.sensitivity_dbm
        level = settings.from_preset.get("level", ()) if sensitivity is None else f"{sensitivity:.12g}dBm"
    levels = as_levels(level, settings.field_over_received_db)
    return settings, with_both_ways(levels, settings) if settings.budget.has_way_back else levels


def _warn_of_gaps(settings: Settings, terrain: Terrain, placed: Placement, target_height: float) -> None:
    """Of what the model leaves out, and matters at this range."""
    warn_if_left_out(settings.model, settings.air, terrain.radius, placed.altitude)
    if settings.model.lacks_scatter:
        ground, _ = typical_span(terrain.elevation, 0.5, 0.5)
        height = max(placed.altitude - ground, placed.altitude - placed.elevation)
        settings.model.warn_beyond_horizon(terrain.radius, (height, target_height))


def _check_mast(placed: Placement, settings: Settings) -> None:
    if not math.isnan(placed.elevation):
        settings.model.check_height("site", placed.altitude - placed.elevation)
    elif settings.model.needs_terrain:
        raise InputError(
            f"the site {placed.site.position} has no terrain under it, which every path needs: "
            "give a DEM that covers it, or --voids sea or fill"
        )


def _clutter_of(terrain: Terrain, placed: Placement) -> Terrain | None:
    """The heights as a surface of their own, unless they are all one."""
    if terrain.source is None or terrain.clutter is None or not terrain.source.sources:
        return None
    if not terrain.source.is_typical and not terrain.source.clearing:
        cell = terrain.grid.to_cell(placed.site.lat, placed.site.lon)
        warn_if_inside(terrain, placed, float(bilinear(terrain.clutter, *cell, 0)))
    return replace(terrain.bare(), elevation=terrain.clutter, beyond=0.0)
