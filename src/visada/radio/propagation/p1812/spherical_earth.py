"""Diffraction round a smooth sphere (ITU-R P.1812-8)."""

import math

import numpy as np

from visada.radio.propagation.free_space import wavelength
from visada.radio.propagation.paths import PerPath

# Relative permittivity, and conductivity in S/m.
_LAND = (22.0, 0.003)
_SEA = (80.0, 5.0)


def reflection_distance(length: PerPath, heights: tuple[PerPath, PerPath], curvature: float) -> PerPath:
    """How far from the site the sphere reflects a ray, which is where it is deepest in the Fresnel zone."""
    total = heights[0] + heights[1]
    m = length**2 * (curvature / 4) / total
    root = np.sqrt(3 * m / (m + 1))
    sine = np.clip(1.5 * (heights[0] - heights[1]) / total * root / (m + 1), -1, 1)
    # The Recommendation's cos(pi/3 + arccos(s)/3) is sin(arcsin(s)/3), which keeps its digits on short paths.
    return length * (0.5 + np.sin(np.arcsin(sine) / 3) / root)


def spherical_earth_loss(
    length: PerPath,
    heights: tuple[PerPath, PerPath],
    curvature: float,
    frequency: float,
    vertical: bool,
    sea_fraction: PerPath,
) -> PerPath:
    """The loss between antennas at `heights` above a sphere."""
    grazing_radius = length**2 / (2 * (np.sqrt(heights[0]) + np.sqrt(heights[1])) ** 2)
    radius_km = np.minimum(grazing_radius, 1 / curvature) / 1000
    loss = _first_term(length, heights, radius_km, frequency, vertical, _LAND)
    if np.any(sea_fraction):
        loss += sea_fraction * (_first_term(length, heights, radius_km, frequency, vertical, _SEA) - loss)

    near = np.clip(reflection_distance(length, heights, curvature), 1e-6 * length, (1 - 1e-6) * length)
    far = length - near
    clearance = (heights[0] * far + heights[1] * near) / length - near * far * (curvature / 2)
    required = 17.456 * np.sqrt(wavelength(frequency) / 1000 * near * far / length)
    within_horizon = np.maximum(1 - clearance / required, 0) * np.maximum(loss, 0)
    return np.where(grazing_radius >= 1 / curvature, loss, within_horizon)


def _first_term(
    length: PerPath,
    heights: tuple[PerPath, PerPath],
    radius_km: PerPath,
    frequency: float,
    vertical: bool,
    ground: tuple[float, float],
) -> PerPath:
    """The first term of the residue series, over one kind of ground."""
    f, (permittivity, conductivity) = frequency / 1e9, ground
    q = 18 * conductivity / f
    admittance = 0.036 / math.cbrt(f) / math.sqrt(math.hypot(permittivity - 1, q))
    root = np.cbrt(radius_km)
    k = admittance * (math.hypot(permittivity, q) if vertical else 1) / root
    k2 = k * k
    beta = (1 + k2 * (1.6 + 0.67 * k2)) / (1 + k2 * (4.5 + 1.53 * k2))

    x = 21.88e-3 * math.cbrt(f) * beta * length / root**2
    log_x = np.log10(x)
    distance_gain = np.where(x >= 1.6, 11 + 10 * log_x - 17.6 * x, -20 * log_x - 5.6488 * x**1.425)

    per_metre, floor = 0.9575 * math.cbrt(f * f) * beta**2 / root, 2 + 20 * np.log10(k)
    site_gain, target_gain = (np.maximum(_height_gain(per_metre * height), floor) for height in heights)
    return -distance_gain - site_gain - target_gain


def _height_gain(w: PerPath) -> PerPath:
    high = np.maximum(w, 2) - 1.1
    return np.where(w > 2, 17.6 * np.sqrt(high) - 5 * np.log10(high) - 8, 20 * np.log10(w + 0.1 * w * w * w))
