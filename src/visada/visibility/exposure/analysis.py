"""The exposed height of a structure under any air, and the angle that it fills."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from visada.arrays import Bools, Bytes, Floats32
from visada.geodesy.sector import Sector
from visada.terrain.sampling.window import Terrain
from visada.terrain.spans import row_bands
from visada.visibility.codes import HIDDEN, NOT_COMPUTED
from visada.visibility.distances import Distances
from visada.visibility.exposure.drive import hidden_heights
from visada.visibility.sweep.drive import Question
from visada.visibility.sweep.frame import sweep_terrain
from visada.visibility.sweep.ray_tables import Lift, lift_of, slope_to
from visada.visibility.sweep.wedges import plan_wedges
from visada.visibility.viewpoint import LOWEST_EYE
from visada.workers import Progress, run_chunks, stage

#: If the air lifts no point by more metres for the top than for the foot, one lift serves all between.
_SAME_LIFT = 1.0
#: Otherwise the structure is cut into this many parts, each with its own.
_PARTS = 4
#: Where rays cross, a viewshed is taken at each step up the structure: its metres, and the most steps.
_STEP, _MOST_STEPS = 1.0, 300


def exposed_height(
    terrain: Terrain,
    question: Question,
    sector: Sector | None,
    foot: float,
    visible: Bytes,
    progress: Progress | None,
) -> Floats32:
    """The metres that each cell sees, from the altitude `foot` up to the eye whose viewshed is `visible`."""
    wedges = plan_wedges(terrain.grid, question.site, question.radius, sector, question.earth)
    lifts = None if wedges is None else _lifts(terrain, question, foot)
    if wedges is None or lifts is None:
        exposed = _by_viewsheds(terrain, question, sector, foot, progress)
    else:
        seen, whole = (visible != HIDDEN) & (visible != NOT_COMPUTED), question.altitude - foot

        def hidden_under(number: int, wanted: Bools) -> Floats32:
            share = stage(progress, number / len(lifts), (number + 1) / len(lifts))
            return hidden_heights(terrain, wedges, question, foot, lifts[number], wanted, share)

        exposed = hidden_under(0, seen) if len(lifts) == 1 else _consistent(hidden_under, whole, seen)
        np.subtract(np.float32(whole), exposed, out=exposed, where=seen)
    exposed[visible == NOT_COMPUTED] = np.nan
    return exposed


def _lifts(terrain: Terrain, question: Question, foot: float) -> list[Lift] | None:
    """One lift for the whole structure, or one for each end of its parts. None if rays cross."""
    curvature = float(question.earth.curvature(question.site.lat, 45))
    eyes = np.linspace(foot, question.altitude, _PARTS + 1).tolist()
    lift_at = cache(lambda eye: lift_of(question.air, curvature, eye, 1.02 * question.radius))
    if (high := lift_at(eyes[-1])) is None or (low := lift_at(eyes[0])) is None:
        return None
    if not high.table.size:
        return [high]
    if low.shape == high.shape:
        highest = max(float(np.nanmax(terrain.top)) + question.target_height, question.altitude)
        columns = int((highest - high.lowest) * high.columns_per_m) + 2
        if abs(high.table - low.table).reshape(high.shape)[:, :columns].max() <= _SAME_LIFT:
            return [high._replace(table=(low.table + high.table) / 2)]
    lifts = [lift for eye in eyes if (lift := lift_at(eye)) is not None]
    return lifts if len(lifts) == len(eyes) else None


def _consistent(hidden_under: Callable[[int, Bools], Floats32], whole: float, seen: Bools) -> Floats32:
    """The height at which the structure is cut off, as judged through the air of that very height."""
    hidden = hidden_under(0, seen)
    higher, step = hidden > 0, np.float32(whole / _PARTS)
    for number in range(1, _PARTS + 1):
        before, now = hidden[higher], hidden_under(number, higher)[higher]
        over, under = before - (number - 1) * step, number * step - now
        between = (number - 1) * step + step * over / np.maximum(over + under, over)
        hidden[higher] = np.where(under >= 0, between, now)
        higher[higher] = under < 0
    return np.minimum(hidden, np.float32(whole), out=hidden)


def _by_viewsheds(
    terrain: Terrain, question: Question, sector: Sector | None, foot: float, progress: Progress | None
) -> Floats32:
    """Add up the stretches that viewsheds from many heights show, as sight is the same both ways."""
    steps = min(math.ceil((question.altitude - foot) / _STEP), _MOST_STEPS)
    eyes = np.linspace(foot + LOWEST_EYE, question.altitude, steps + 1)
    target = np.float32(question.target_height) - (terrain.elevation if question.over_sea else np.float32(0))

    def look(number: int) -> tuple[Floats32, Bools]:
        share = stage(progress, number / len(eyes), (number + 1) / len(eyes))
        needed, visible = sweep_terrain(
            terrain, replace(question, altitude=eyes[number].item()), sector, share
        )
        # The ground in plain sight does not tell by how much.
        return np.where(needed > 0, needed - target, np.nan), (visible != HIDDEN) & (visible != NOT_COMPUTED)

    parts, last = np.zeros(terrain.grid.shape, np.float32), np.full(terrain.grid.shape, np.nan, np.float32)
    for (low, seen_low), (high, seen_high) in pairwise(map(look, range(len(eyes)))):
        parts += seen_low & seen_high
        edge = seen_low != seen_high
        # Sight begins where the height that a viewer lacks comes to 0, by its change here or just below.
        with np.errstate(invalid="ignore", divide="ignore"):
            change = np.where(np.isnan(high[edge]), last[edge] - low[edge], low[edge] - high[edge])
            place = low[edge] / change
        place = np.where((place >= 0) & (place <= 1.2), np.minimum(place, 1), 0.5)
        parts[edge] += np.where(seen_high[edge], 1 - place, place)
        last = low
    return np.asarray(parts * np.float32((question.altitude - foot) / steps))


def exposed_angle(terrain: Terrain, question: Question, exposed: Floats32) -> Floats32:
    """The degrees that the `exposed` metres, from the top down, fill for each cell's viewer."""
    angle, distances = exposed.copy(), Distances(terrain.grid, question.site)
    curvature = question.earth.mean_curvature - (question.air.curvature or 0)

    def fill(rows: slice) -> None:
        seen = exposed[rows] > 0
        ground = 0.0 if question.over_sea else terrain.elevation[rows][seen].astype(np.float64)
        distance = np.maximum(distances.of(rows)[seen], 1e-3)
        ends = question.altitude - np.array([[0.0], [1.0]]) * exposed[rows][seen]
        top, cut = np.arctan(slope_to(curvature, ground + question.target_height, distance, ends))
        angle[rows][seen] = np.degrees(top - cut)

    run_chunks(fill, row_bands(exposed.shape, 1 << 18))
    return angle
