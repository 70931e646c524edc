"""Diffraction round a smooth sphere (ITU-R P.1812-8)."""

import math

from visada.radio.propagation.elementary import arctan, cos_sin, cube_root, log10, power
from visada.radio.propagation.free_space import wavelength

# Relative permittivity, and conductivity in S/m.
_LAND = (22.0, 0.003)
_SEA = (80.0, 5.0)


def reflection_distance(length: float, heights: tuple[float, float], curvature: float) -> float:
    """How far from the site the sphere reflects a ray, which is where it is deepest in the Fresnel zone."""
    total = heights[0] + heights[1]
    m = length**2 * (curvature / 4) / total
    root = math.sqrt(3 * m / (m + 1))
    sine = min(max(1.5 * (heights[0] - heights[1]) / total * root / (m + 1), -1.0), 1.0)
    angle = 2 * arctan(sine / (1 + math.sqrt(1 - sine * sine)))
    # The Recommendation's cos(pi/3 + arccos(s)/3), with arcsin(s), which keeps its digits on short paths.
    return length * (0.5 + cos_sin(math.pi / 2 - angle / 3)[0] / root)


def spherical_earth_loss(
    length: float,
    heights: tuple[float, float],
    curvature: float,
    frequency: float,
    vertical: bool,
    sea_fraction: float,
) -> float:
    """The loss between antennas at `heights` above a sphere."""
    grazing_radius = length**2 / (2 * (math.sqrt(heights[0]) + math.sqrt(heights[1])) ** 2)
    radius_km = min(grazing_radius, 1 / curvature) / 1000
    loss = _first_term(length, heights, radius_km, frequency, vertical, _LAND)
    if sea_fraction > 0:
        loss += sea_fraction * (_first_term(length, heights, radius_km, frequency, vertical, _SEA) - loss)
    if grazing_radius >= 1 / curvature:
        return loss

    near = min(max(reflection_distance(length, heights, curvature), 1e-6 * length), (1 - 1e-6) * length)
    far = length - near
    clearance = (heights[0] * far + heights[1] * near) / length - near * far * (curvature / 2)
    required = 17.456 * math.sqrt(wavelength(frequency) / 1000 * near * far / length)
    return max(1 - clearance / required, 0.0) * max(loss, 0.0)


def _first_term(
    length: float,
    heights: tuple[float, float],
    radius_km: float,
    frequency: float,
    vertical: bool,
    ground: tuple[float, float],
) -> float:
    """The first term of the residue series, over one kind of ground."""
    f, (permittivity, conductivity) = frequency / 1e9, ground
    q = 18 * conductivity / f
    admittance = 0.036 / cube_root(f) / math.sqrt(math.sqrt((permittivity - 1) ** 2 + q * q))
    root = cube_root(radius_km)
    k = admittance * (math.sqrt(permittivity**2 + q * q) if vertical else 1.0) / root
    k2 = k * k
    beta = (1 + k2 * (1.6 + 0.67 * k2)) / (1 + k2 * (4.5 + 1.53 * k2))

    x = 21.88e-3 * cube_root(f) * beta * length / root**2
    log_x = log10(x)
    distance_gain = 11 + 10 * log_x - 17.6 * x if x >= 1.6 else -20 * log_x - 5.6488 * power(x, 1.425)

    per_metre, floor = 0.9575 * cube_root(f * f) * beta**2 / root, 2 + 20 * log10(k)
    site_gain, target_gain = _height_gain(per_metre * heights[0]), _height_gain(per_metre * heights[1])
    return -distance_gain - max(site_gain, floor) - max(target_gain, floor)


def _height_gain(w: float) -> float:
    logarithm = log10(w - 1.1 if w > 2 else w + 0.1 * w * w * w)
    return 17.6 * math.sqrt(w - 1.1) - 5 * logarithm - 8 if w > 2 else 20 * logarithm
