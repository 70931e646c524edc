"""Each antenna's radio horizon over the bare ground (ITU-R P.1812-8)."""

from typing import NamedTuple

import numpy as np

from visada.radio.propagation.paths import Paths, PerPath, elevation_angle, launch_angle


class Horizons(NamedTuple):
    """The horizons' elevation angles, and where they lie, both measured from the site."""

    angle_mrad: PerPath
    target_angle_mrad: PerPath
    x: PerPath
    target_x: PerPath


def horizons(paths: Paths, curvature: float) -> Horizons:
    """The horizons. In line of sight each antenna's is the other, placed at the point nearest the ray."""
    ground, x = paths.intrusion(curvature), paths.x
    from_site, from_target = ground.steepest
    blocked = from_site > 0
    # Of equal points the Recommendation takes the one nearest each antenna, and in line of sight the last.
    first = (x + paths.length * (ground.from_site != from_site)).min(axis=0)
    last = (x * (ground.from_target == from_target)).max(axis=0)
    depth = ground.depth()
    nearest = (x * (depth == depth.min(axis=0))).max(axis=0)
    fall = paths.altitude - paths.target_altitude
    return Horizons(
        1000 * launch_angle(paths, curvature),
        1000 * elevation_angle(fall, paths.length, curvature, np.maximum(from_target, 0)),
        np.where(blocked, first, nearest),
        np.where(blocked, last, nearest),
    )
