"""What its clutter costs a coverage, by a second map on bare ground."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from visada.radio.coverage.ends import ends_of
from visada.radio.coverage.levels import deciding
from visada.radio.coverage.transmitter import Transmitter
from visada.terrain.sampling.placement import Placement
from visada.workers import Progress

if TYPE_CHECKING:
    from visada.radio.coverage.result import Coverage


class ClutterCost(NamedTuple):
    """The mean loss that it adds to a cell, and with a level, the area that only bare ground would serve."""

    loss_db: float
    hidden_km2: float | None


def cost_of_clutter(result: Coverage, progress: Progress | None = None) -> ClutterCost | None:
    """Worked out when it is first asked for, and then kept with the result."""
    if result.internal.settings.clutter and "_clutter_cost" not in vars(result):
        vars(result)["_clutter_cost"] = _cost(result, progress)
    return vars(result).get("_clutter_cost")


def _cost(result: Coverage, progress: Progress | None) -> ClutterCost:
    """Surroundings that come from land cover count as a part of it, and those that were given do not."""
    from visada.radio.coverage.loss_map import loss_map

    site, terrain = result.site, result.internal.terrain.bare()
    settings = replace(result.internal.settings, clutter=None)
    placed = Placement(site, float(terrain.sample(site.lat, site.lon)), result.altitude)
    ends = ends_of(terrain, placed, result.target_height, settings)
    step, sector = result.internal.step, result.sector
    bare = loss_map(Transmitter(terrain, None, ends, step, sector, settings), progress)
    added = result.loss_db - bare.loss_db
    known = ~np.isnan(added)
    mean = float(added.mean(dtype=np.float64, where=known)) if known.any() else math.nan
    if not result.levels:
        return ClutterCost(mean, None)
    field, least = bare.field_dbuv_m(settings), deciding(result.levels).field_dbuv_m
    return ClutterCost(mean, terrain.grid.area_km2((field >= least) & (result.field_dbuv_m < least)))
