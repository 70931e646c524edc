"""Mapping many transmitters: each one's coverage, and how it joins the common map."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from visada.errors import InputError
from visada.geodesy.sites import Sites, keeping
from visada.many.coverages import NEEDS_LEVEL, NO_SITE, WAY_BACK, Coverages, CoveragesInternals
from visada.many.maps.common_grid import Planes
from visada.many.maps.run import Analysis, Finding, run_maps, site_record
from visada.many.radio import corrected_in_radio, in_common, parameters_of
from visada.many.running.job import Task
from visada.many.running.options import Running
from visada.radio.coverage.analysis import bytes_per_cell, coverage, settings_and_levels
from visada.radio.coverage.clutter_cost import cost_of_clutter
from visada.radio.coverage.levels import BOTH_WAYS, deciding_rank
from visada.radio.coverage.options import CoverageOptions
from visada.terrain.clutter.rasters import Raster
from visada.terrain.dem import Dem
from visada.workers import Progress, stage

#: Columns of a list of sites that only links or viewsheds take. One map has one kind of receiver.
_NOT_OF_MAPS = (
    *("sensitivity_dbm", "rain", "dn1", "roughness"),
    *("min_radius", "vertical_sector", "target_altitude"),
)

_MOST_ON_BARE_GROUND = 8
_BLANKS = {
    "field": np.float32(np.nan),
    "loss": np.float32(np.nan),
    "site": np.int32(NO_SITE),
    "served": np.uint32(0),
    "unknown": np.False_,
}


def columns_of_maps(keys: Sequence[str], options: CoverageOptions) -> list[str]:
    """Those of a list's columns that a map has a use for."""
    heard = ["sensitivity_dbm"] * bool(options.given.keys() & WAY_BACK)
    return [key for key in keys if key in heard or key not in _NOT_OF_MAPS]


def as_listeners(sites: Sites, options: CoverageOptions) -> Sites:
    """As in a pair, a site's `sensitivity` is its own as a receiver, and counts on any way back."""

    def moved(own: Mapping[str, Any]) -> Mapping[str, Any]:
        if "sensitivity_dbm" not in own or not {*own, *options.given} & {*WAY_BACK}:
            return own
        rest = dict(own)
        return {"return_sensitivity_dbm": rest.pop("sensitivity_dbm")} | rest

    return replace(sites, overrides=tuple(map(moved, sites.overrides)))


def many_coverages(dem: Dem, sites: Sites, options: CoverageOptions, running: Running) -> Coverages:
    """Each site's coverage, under `options` and its own."""
    sites = keeping(as_listeners(sites, options), lambda key: key not in _NOT_OF_MAPS)
    settings, levels = in_common(settings_and_levels, sites, options)
    ways_back = [own for own in sites.overrides if own.keys() & WAY_BACK]
    if ways_back and not settings.budget.has_way_back:
        _, levels = in_common(settings_and_levels, sites, options, ways_back)
    if running.choose is not None and not levels:
        raise InputError(f"choosing sites {NEEDS_LEVEL}")
    find = partial(
        _find, options, [each.name for each in levels], math.ceil(len(sites) / _MOST_ON_BARE_GROUND)
    )
    parameters = parameters_of("coverage", options)
    need, corrected = bytes_per_cell(options) + 28, corrected_in_radio(settings, sites)
    analysis = Analysis(find, _merge, _BLANKS, need, options.radius, parameters, options.clutter, corrected)
    try:
        run = run_maps(analysis, dem, sites, running)
    except InputError as error:
        layers = options.clutter.layers if options.clutter else ()
        is_raster = len(layers) == 1 and isinstance(layers[0], Raster) and layers[0].may_set_grid
        if not (is_raster and "(the grid has changed)" in str(error)):
            raise
        # Checkpoints of the first release are on the DEM's grid, however fine their clutter is.
        as_begun = options.but(clutter=replace(layers[0], may_set_grid=False))  # type: ignore[type-var]
        return many_coverages(dem, sites, as_begun, running)
    return Coverages(CoveragesInternals(run, options, settings, levels))


def _find(
    options: CoverageOptions,
    names: Sequence[str],
    stride: int,
    dem: Dem,
    task: Task,
    progress: Progress | None,
) -> Finding:
    """Levels in dBm are other field strengths at other frequencies, so they are matched by `names`.

    With clutter, one site in each `stride` is mapped on bare ground too, to learn what the clutter costs.
    """
    is_sample = options.clutter is not None and task.place % stride == 0
    found = coverage(
        dem, task.site, options.overridden(task.overrides), stage(progress, 0, 1 - is_sample / 2)
    )
    cost = cost_of_clutter(found, stage(progress, 0.5, 1)) if is_sample else None
    terrain, settings, strength = found.internal.terrain, found.internal.settings, found.field_dbuv_m
    levels = {level.name: level for level in found.levels}
    bits, covered = np.zeros(strength.shape, np.uint32), ~np.isnan(strength)
    unknown = found.internal.in_range & ~covered
    if BOTH_WAYS in names and BOTH_WAYS not in levels:
        raise InputError(
            "it has no way back, as other sites have: give --return-power or --return-sensitivity"
        )
    for rank, name in enumerate(names):
        reached = strength >= levels[name].field_dbuv_m
        bits[reached] |= 1 << rank
        covered = reached if rank == deciding_rank(names) else covered
    record = site_record(found, terrain) | {
        "frequency_hz": found.frequency,
        "peak_eirp_dbm": settings.budget.radiated_dbm,
        "bearing_deg": settings.antenna and settings.antenna.bearing,
        "levels": [vars(levels[name]) for name in names],
        "field_over_received_db": settings.field_over_received_db,
        "computed_area_km2": found.computed_area_km2,
        "unknown_area_km2": found.unknown_area_km2,
        "has_gaps": found.unknown_area_km2 > found.internal.unanswered_km2,
        "has_unanswered": found.internal.unanswered_km2 > 0,
        "optimism": found.internal.optimism,
        "clutter_loss_db": cost.loss_db if cost else None,
    }
    planes = {
        "field": strength,
        "loss": found.loss_db,
        "served": bits,
        "unknown": unknown,
        "covered": covered,
    }
    return Finding(record, terrain.grid, planes)


def _merge(cells: Planes, own: Planes, place: int) -> None:
    best, mine = cells["field"], own["field"]
    wins = (mine > best) | ((mine == best) & (place < cells["site"])) | (np.isnan(best) & ~np.isnan(mine))
    for name, values in (("field", mine), ("loss", own["loss"]), ("site", place)):
        np.copyto(cells[name], values, where=wins)
    cells["served"] |= own["served"]
    cells["unknown"] |= own["unknown"]
