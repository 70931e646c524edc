"""The losses of a link: the extremes of its whole profile, put through the formulas."""

import math

import numpy as np

from visada.radio.propagation.model import Losses
from visada.radio.propagation.p1812.blend import Conditions, blended_losses, slant_loss
from visada.radio.propagation.p1812.bullington import bullington_loss
from visada.radio.propagation.p1812.delta_bullington import DiffractionParts, diffraction_loss
from visada.radio.propagation.p1812.geometry import Horizons, Obstruction, Span
from visada.radio.propagation.p1812.smooth_surface import ducting_ends, effective_heights
from visada.radio.propagation.p1812.spherical_earth import spherical_earth_loss
from visada.radio.propagation.paths import Intrusion, LinkPath, above_ray, intrusion


def diffraction_losses(path: LinkPath, conditions: Conditions) -> Losses:
    """Free space plus diffraction in median air: a model in itself, and the start of the full one."""
    span = span_of(path)
    free_space = slant_loss(span, conditions.frequency)
    if math.isnan(sum(span)):
        return Losses(math.nan, free_space)
    median = diffraction_loss(
        diffraction(path, conditions.curvature, conditions.frequency, conditions.vertical)
    )
    return Losses(free_space + median, free_space, median)


def p1812_losses(path: LinkPath, conditions: Conditions) -> Losses:
    """The loss not exceeded for the given percentages of time and of locations."""
    median = diffraction_losses(path, conditions)
    if math.isnan(median.total):
        return median
    span, bent = span_of(path), median.diffraction
    if conditions.time_percent < 50:
        parts = diffraction(path, conditions.ducting_curvature, conditions.frequency, conditions.vertical)
        bent = diffraction_loss(parts)
    seen = _horizons(path, span, conditions.curvature)
    found = blended_losses(span, seen, path.zones, path.latitude, (median.diffraction, bent), conditions)
    total, scattered, ducted = map(float, found)
    return Losses(total, median.free_space, median.diffraction, scattered, ducted)


def span_of(path: LinkPath) -> Span:
    """In plain floats, which are quicker than NumPy's."""
    ends = path.elevation, path.altitude, path.target_elevation, path.target_altitude
    return Span(*map(float, (path.length, *ends, *path.moments)))


def obstruction(points: Intrusion) -> Obstruction:
    """The extremes of the points. Their depth counts only if none blocks the ray."""
    depth = (points.from_site * points.from_target).min(initial=np.inf) if points.steepest[0] < 0 else 0.0
    return Obstruction(*map(float, (points.height.max(initial=-np.inf), *points.steepest, depth)))


def diffraction(path: LinkPath, curvature: float, frequency: float, vertical: bool) -> DiffractionParts:
    """The diffraction along `path`, on an Earth whose effective curvature is above zero."""
    span, x = span_of(path), path.x
    heights, length = effective_heights(span, obstruction(path.intrusion(0.0))), span.length
    smooth = intrusion(above_ray(x, 0.0, length, *heights, curvature), x, length)
    return DiffractionParts(
        bullington_loss(obstruction(path.intrusion(curvature, cluttered=True)), length, frequency),
        bullington_loss(obstruction(smooth), length, frequency),
        spherical_earth_loss(length, heights, curvature, frequency, vertical, path.zones.sea_fraction),
    )


def _horizons(path: LinkPath, span: Span, curvature: float) -> Horizons:
    ground, x = path.intrusion(curvature), path.x
    from_site, from_target = map(float, ground.steepest)
    # Of equal points the Recommendation takes the one nearest each antenna, and in line of sight the last.
    if from_site > 0:
        first, last = ground.from_site.argmax(), len(x) - 1 - ground.from_target[::-1].argmax()
    else:
        first = last = len(x) - 1 - (ground.from_site * ground.from_target)[::-1].argmin()
    (at_site, at_target), between = ducting_ends(span), slice(first, last + 1)
    roughness = above_ray(x[between], path.ground[between], span.length, at_site, at_target, 0.0)
    return Horizons(from_site, from_target, float(x[first]), float(x[last]), float(roughness.max(initial=0)))
