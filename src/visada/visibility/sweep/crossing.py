"""The sweep's kernel for air in which rays cross, as in a duct: each radial keeps its set of rays aloft."""

from typing import Any

import numpy as np

from visada.arrays import Floats, Floats32
from visada.kernels import lean_kernel, part
from visada.visibility.sweep import aloft
from visada.visibility.sweep.ray_tables import RayTable
from visada.visibility.sweep.rises import (
    NO_HORIZON,
    ZERO,
    Eye,
    Map,
    Work,
    answer,
    carve,
    fill_rises,
    height_for,
    open_worst_case,
    read_row,
    rise_of,
    single,
    void_altitude,
)
from visada.visibility.sweep.strips import cross_strip, strip_to


@part
def _between(radials: Floats, place: float, rays: Floats) -> None:
    """The rays aloft at a fractional radial: a blend of its neighbours' if their runs pair up."""
    left = min(max(int(place), 0), len(radials) - 2)
    share = place - left
    if radials[left, 0] != radials[left + 1, 0]:
        left, share = (left + 1, 0.0) if share > 0.5 else (left, 0.0)
    right = left + 1 if share else left
    for n in range(int(radials[left, 0]) + 1):
        rays[n] = radials[left, n] + share * (radials[right, n] - radials[left, n])


@lean_kernel
def sweep_crossing(
    grids: Map, rows: Any, eye: Eye, fan: RayTable, pace: Floats, sets: Floats, scratch: Floats32
) -> bool:
    """Answer the cells of one wedge. False if the sets need more room.

    `pace` is the squared metres for each unit of run, as a polynomial in the fraction across the wedge.
    `sets` has a set of rays for each radial and two spare, twice over.
    """
    work = carve(scratch)
    slopes, runs = work.heights[0], work.heights[1]
    for n in range(eye.radials):
        aloft.launch(fan, sets[0, n])

    cases = 1
    for number in range(len(rows)):
        row = rows[number]
        columns = 0, row.high - row.low
        if read_row(grids, row, columns, work) and cases == 1:
            cases = 2
            open_worst_case(work)
            for n in range(eye.radials):
                aloft.copy(sets[0, n], sets[1, n])

        own = (row.first - row.left) * (1 / row.width), 1 / row.width, row.stop - row.first
        for case in range(cases):
            rises = work.rises[2 * case :]
            fill_rises(eye, row, columns, work.ground, work.distance2, void_altitude(case), rises[number & 1])
            # First the cells, each on its own line, and then the radials move up to their row.
            for turn in range(2 if number else 0):
                lines = (0.0, 1 / (eye.radials - 1), eye.radials) if turn else own
                for n in range(lines[2]):
                    slopes[n], runs[n] = NO_HORIZON, ZERO
                cross_strip(strip_to(rows, number, eye, rises), lines, work.spare, slopes, runs)
                if turn:
                    fits = _cut_radials(fan, pace, lines, work, sets[case])
                else:
                    fits = _answer_cells(grids, row, eye, fan, pace, lines, work, sets[case], case)
                if not fits:
                    return False
    return True


@part
def _metres_per_run(pace: Floats, across: float) -> Any:
    return np.sqrt(pace[0] + across * (pace[1] + across * pace[2]))


@part
def _cut_radials(fan: RayTable, pace: Floats, lines: Any, work: Work, sets: Floats) -> bool:
    """End the rays of each radial that its crest in this strip stops."""
    slopes, runs = work.heights[0], work.heights[1]
    for n in range(lines[2]):
        metres = _metres_per_run(pace, n * lines[1])
        if not aloft.cut(fan, runs[n] * metres, slopes[n] / metres, sets[n], sets[-2]):
            return False
    return True


@part
def _answer_cells(
    grids: Map,
    row: Any,
    eye: Eye,
    fan: RayTable,
    pace: Floats,
    lines: Any,
    work: Work,
    sets: Floats,
    case: int,
) -> bool:
    """Give each cell the rays of the radials beside it, less those that its own crest stops."""
    slopes, runs, rays = work.heights[0], work.heights[1], sets[-1]
    for n in range(lines[2]):
        across, node = lines[0] + n * lines[1], row.first - row.low + n
        ground, distance2 = work.ground[node], work.distance2[node]
        if np.isnan(ground):
            continue
        metres, run = _metres_per_run(pace, across), row.run + across * row.run_across
        _between(sets[: eye.radials], across * (eye.radials - 1), rays)
        # A cell does not stand in its own way.
        in_the_way = runs[n] < run * (1 - 1e-6)
        if in_the_way and not aloft.cut(fan, runs[n] * metres, slopes[n] / metres, rays, sets[-2]):
            return False
        cell = row.index * grids.row_stride + (row.first + n) * grids.column_stride
        height, seen = _judge(fan, eye, row, ground, work.clutter[node], distance2, run * metres, rays)
        if case == 0:
            grids.needed[cell], grids.visible[cell] = height, answer(seen, True)
        elif grids.visible[cell] == answer(True, True):
            grids.visible[cell] = answer(True, seen)
    return True


@part
def _judge(
    fan: RayTable,
    eye: Eye,
    row: Any,
    ground: float,
    own: float,
    distance2: float,
    distance: float,
    rays: Floats,
) -> tuple[float, bool]:
    """A cell's needed height, and whether a ray reaches its target. `ground` includes its `own` clutter."""
    asked = eye.target_height - (ground - own) if eye.over_sea else eye.target_height
    above = np.float64(single(asked) - own) if own else asked
    curvature, top = row.curvature, ground + max(above, 0.0)
    scale = 1 + curvature * ground
    slope = rise_of(ground - eye.altitude, scale, curvature, distance2) / distance
    target = rise_of(top - eye.altitude, 1 + curvature * top, curvature, distance2) / distance
    lowest, seen = aloft.survey(fan, distance, slope, target, rays)
    height = height_for(
        (lowest - slope) * distance, scale, 1 + curvature * eye.altitude, curvature, distance2
    )
    seen = seen and above >= 0
    return (min(height + own, asked) if seen else height + own), seen
