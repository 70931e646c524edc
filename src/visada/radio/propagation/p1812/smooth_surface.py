"""The smooth surface that stands for the terrain (ITU-R P.1812-8)."""

import numpy as np

from visada.arrays import Floats
from visada.radio.propagation.paths import Paths, PerPath


def moments(x: Floats, ground: Floats) -> tuple[PerPath, PerPath]:
    """Twice the area under a profile, and six times its moment about the start."""
    widths, near, far = np.diff(x), ground[:-1], ground[1:]
    return widths @ (near + far), widths @ (far * (2 * x[1:] + x[:-1]) + near * (x[1:] + 2 * x[:-1]))


def fitted_ends(paths: Paths) -> tuple[PerPath, PerPath]:
    """The altitudes, at the site and at the target, of the least-squares line through the ground."""
    area, moment = paths.moments[0] / paths.length, paths.moments[1] / paths.length**2
    return 2 * area - moment, moment - area


def effective_heights(paths: Paths) -> tuple[PerPath, PerPath]:
    """The antennas' heights for diffraction: above the fitted line, lowered by the highest obstacle."""
    at_site, at_target = fitted_ends(paths)
    obstruction = paths.intrusion(0.0)
    highest = np.maximum(obstruction.height.max(axis=0), 0)
    from_site, from_target = obstruction.steepest
    lowering = highest / np.where(highest > 0, from_site + from_target, 1)
    return (
        paths.altitude - np.minimum(paths.elevation, at_site - lowering * from_site),
        paths.target_altitude - np.minimum(paths.target_elevation, at_target - lowering * from_target),
    )
