"""Apply a stencil to runs of neighbouring observers."""

from typing import Any

from visada.arrays import Floats32
from visada.kernels import lean_kernel, part
from visada.visibility.total_viewshed.simd import LANES, load, store, where_above
from visada.visibility.total_viewshed.stencil import Stencil

_NO_HORIZON = -1e9
# Metres by which rounding may put a target under its own ground.
_SLACK = 1e-4


@lean_kernel
def count_seen(
    planes: Floats32,
    stencil: Stencil,
    starts: Any,
    heights: tuple[float, float],
    horizons: Floats32,
    seen: Floats32,
    missing: Floats32,
) -> None:
    """Count the cells that are seen, and those in range that are missing, for a run from each of `starts`.

    `heights` are the eye's and the target's. `horizons` is room for a run on each radial.
    """
    for run in range(len(starts)):
        start = starts[run]
        eye = load(planes, start) + heights[0]
        level = eye - heights[1]
        for radial in range(stencil.radials):
            store(horizons, radial * LANES, _NO_HORIZON)
        store(seen, run * LANES, 1.0)
        sample = target = 0
        for step in range(len(stencil.stops)):
            while sample < stencil.stops[step, 0]:
                _raise_horizon(planes, start, stencil.samples[sample], eye, horizons)
                sample += 1
            count = eye * 0.0
            while target < stencil.stops[step, 1]:
                each = stencil.targets[target]
                if stencil.is_bare and not heights[1]:
                    count = count + _ground_seen(planes, start, each, eye, horizons)
                else:
                    count = count + _seen(planes, start, each, level, heights[1], horizons)
                target += 1
            store(seen, run * LANES, load(seen, run * LANES) + count)
        count = eye * 0.0
        for row in range(len(stencil.rows)):
            before, after = start + stencil.rows[row, 0], start + stencil.rows[row, 1]
            count = count + (load(planes, after) - load(planes, before))
        store(missing, run * LANES, count)


@part
def _higher(one: Any, other: Any) -> Any:
    """`other` if either is NaN."""
    return where_above(one, other, one, other)


@part
def _lower(one: Any, other: Any) -> Any:
    return where_above(other, one, one, other)


@part
def _between(one: Any, other: Any, share: float) -> Any:
    return one + (other - one) * share


@part
def _raise_horizon(planes: Floats32, start: int, sample: Any, eye: Any, horizons: Floats32) -> None:
    corners = sample.corners
    top = _between(load(planes, start + corners[0]), load(planes, start + corners[1]), sample.along)
    if sample.aside:
        beside = _between(load(planes, start + corners[2]), load(planes, start + corners[3]), sample.along)
        top = _between(top, beside, sample.aside)
    slope = (top - eye) * sample.per_step - sample.drop
    at = sample.radial * LANES
    # Without the added 0, LLVM stores only the lanes that rose, which some processors do very slowly.
    store(horizons, at, _higher(slope, load(horizons, at)) + 0.0)


@part
def _slope_and_horizon(ground: Any, level: Any, target: Any, horizons: Floats32) -> tuple[Any, Any]:
    """`level` is the ground on which the target would be as high as the eye."""
    at = target.radial * LANES
    horizon = _between(load(horizons, at), load(horizons, at + LANES), target.share)
    return (ground - level) * target.per_step - target.drop, horizon


@part
def _last_strip(planes: Floats32, start: int, target: Any, top: Any, slope: Any) -> tuple[Any, Any]:
    """A share s of a step back from the target, the surface has gained a s + b s² on the line of sight."""
    corners = target.corners
    back, tilt = load(planes, start + corners[1]), load(planes, start + corners[2]) - top
    a = back - top + tilt * target.drift + (slope + 2 * target.drop)
    return a, (load(planes, start + corners[3]) - back - tilt) * target.drift


@part
def _ground_seen(planes: Floats32, start: int, target: Any, eye: Any, horizons: Floats32) -> Any:
    """The cells that a target on the bare ground answers for, or 0."""
    ground = load(planes, start + target.ground)
    slope, horizon = _slope_and_horizon(ground, eye, target, horizons)
    a, b = _last_strip(planes, start, target, ground, slope)
    return where_above(slope, horizon, where_above(_SLACK, _higher(a + b, a), target.cells, 0.0), 0.0)


@part
def _seen(planes: Floats32, start: int, target: Any, level: Any, height: float, horizons: Floats32) -> Any:
    """The same for any target."""
    ground, top = load(planes, start + target.ground), load(planes, start + target.corners[0])
    slope, horizon = _slope_and_horizon(ground, level, target, horizons)
    a, b = _last_strip(planes, start, target, top, slope)
    over = top - ground - height
    # The surface may pass the line between the strip's two ends alone, where the parabola peaks.
    peak = where_above(a * a, b * over * 4, _lower(a, b * -2 - a), over)
    highest = _higher(_higher(over + a + b, peak), over)
    return where_above(slope, horizon, where_above(_SLACK, highest, target.cells, 0.0), 0.0)
