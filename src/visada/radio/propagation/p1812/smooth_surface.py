"""The smooth surface that stands for the terrain (ITU-R P.1812-8)."""

import numpy as np

from visada.arrays import Floats
from visada.radio.propagation.p1812.geometry import Obstruction, Span


def moments(x: Floats, ground: Floats) -> tuple[float, float]:
    """Twice the area under a profile, and six times its moment about the start."""
    widths, near, far = np.diff(x), ground[:-1], ground[1:]
    moment = widths @ (far * (2 * x[1:] + x[:-1]) + near * (x[1:] + 2 * x[:-1]))
    return float(widths @ (near + far)), float(moment)


def fitted_ends(span: Span) -> tuple[float, float]:
    """The altitudes, at the site and at the target, of the least-squares line through the ground."""
    area, moment = span.area / span.length, span.moment / span.length**2
    return 2 * area - moment, moment - area


def ducting_ends(span: Span) -> tuple[float, float]:
    """The same for ducting, which keeps the line from rising over the ground at either end."""
    at_site, at_target = fitted_ends(span)
    return min(at_site, span.elevation), min(at_target, span.target_elevation)


def effective_heights(span: Span, flat: Obstruction) -> tuple[float, float]:
    """The antennas' heights for diffraction: above the fitted line, lowered by the highest obstacle.

    `flat` is the bare ground, without curvature.
    """
    at_site, at_target = fitted_ends(span)
    if flat.highest > 0:
        lowering = flat.highest / (flat.from_site + flat.from_target)
        at_site, at_target = at_site - lowering * flat.from_site, at_target - lowering * flat.from_target
    return (
        span.altitude - min(span.elevation, at_site),
        span.target_altitude - min(span.target_elevation, at_target),
    )
