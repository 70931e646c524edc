"""Delta-Bullington diffraction (ITU-R P.1812-8, section 4.3; also in P.452 and P.526)."""

from typing import NamedTuple

import numpy as np

from visada.radio.propagation.p1812.bullington import bullington_loss
from visada.radio.propagation.p1812.smooth_surface import effective_heights
from visada.radio.propagation.p1812.spherical_earth import reflection_distance, spherical_earth_loss
from visada.radio.propagation.paths import Paths, PerPath, PerPoint, above_ray, intrusion


class Diffraction(NamedTuple):
    """Bullington's loss over the real terrain and over a smooth Earth, and the true loss over the latter."""

    terrain: PerPath
    smooth: PerPath
    spherical: PerPath

    @property
    def loss(self) -> PerPath:
        """The loss over the terrain, plus what Bullington's construction misses on the smooth Earth."""
        return self.terrain + np.maximum(self.spherical - self.smooth, 0)


def diffraction(paths: Paths, curvature: float, frequency: float, vertical: bool) -> Diffraction:
    """The diffraction along `paths`, on an Earth whose effective curvature is above zero."""
    heights, length = effective_heights(paths), paths.length
    x = _smooth_points(paths, heights, curvature)
    smooth = intrusion(above_ray(x, 0.0, length, *heights, curvature), x, length)
    return Diffraction(
        bullington_loss(paths.intrusion(curvature, cluttered=True), length, frequency),
        bullington_loss(smooth, length, frequency),
        spherical_earth_loss(length, heights, curvature, frequency, vertical, paths.zones.sea_fraction),
    )


def _smooth_points(paths: Paths, heights: tuple[PerPath, PerPath], curvature: float) -> PerPoint:
    """The profile's points. Of a thinned one, those nearest the sphere's two horizons and its reflection."""
    if paths.spacing is None:
        return paths.x
    to_horizon, from_horizon = (np.sqrt(2 / curvature * height) for height in heights)
    x = np.stack(
        [to_horizon, paths.length - from_horizon, reflection_distance(paths.length, heights, curvature)]
    )
    return np.clip(np.rint(x / paths.spacing) * paths.spacing, paths.spacing, paths.length - paths.spacing)
