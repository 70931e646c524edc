"""Ducting and reflection from layers (ITU-R P.1812-8)."""

import math

import numpy as np

from visada.radio.propagation.p1812.horizons import Horizons
from visada.radio.propagation.p1812.smooth_surface import fitted_ends
from visada.radio.propagation.p1812.zones import inland_weight
from visada.radio.propagation.paths import Paths, PerPath


def ducting_loss(
    paths: Paths, horizons: Horizons, beta0: PerPath, curvature: float, frequency: float, time_percent: float
) -> PerPath:
    """The loss not exceeded for `time_percent`, where ducts form for `beta0` percent of the time."""
    f, d, zones = frequency / 1e9, paths.length / 1000, paths.zones
    near, far = horizons.x / 1000, (paths.length - horizons.target_x) / 1000
    long_waves = 45.375 - 137 * f + 92.5 * f**2 if f < 0.5 else 0.0
    loss = 102.45 + 20 * math.log10(f) + long_waves + 20 * np.log10(near + far)

    angle = 1000 * curvature * paths.length
    for horizon_angle, horizon_km, altitude, coast in (
        (horizons.angle_mrad, near, paths.altitude, zones.coast_distance),
        (horizons.target_angle_mrad, far, paths.target_altitude, zones.target_coast_distance),
    ):
        loss += _shielding(horizon_angle, horizon_km, f)
        if np.any(zones.sea_fraction):
            loss += _sea_coupling(zones.sea_fraction, coast / 1000, horizon_km, altitude)
        angle += np.minimum(horizon_angle, 0.1 * horizon_km)
    loss += 5e-8 / curvature * math.cbrt(f) * angle

    g = np.log10(beta0) + _log_reduction(paths, horizons, curvature)
    gamma = 1.076 * (2.0058 - g) ** -1.012 * np.exp(-1e-6 * (9.51 - 4.8 * g + 0.198 * g**2) * d**1.13)
    log_ratio = math.log10(time_percent) - g
    return loss - 12 + (1.2 + 0.0037 * d) * log_ratio + 12 * 10 ** (gamma * log_ratio)


def _shielding(angle_mrad: PerPath, horizon_km: PerPath, f: float) -> PerPath:
    """The loss of getting into the duct over a high horizon."""
    excess = np.maximum(angle_mrad - 0.1 * horizon_km, 0)
    return 20 * np.log10(1 + 0.361 * excess * np.sqrt(f * horizon_km)) + 0.264 * math.cbrt(f) * excess


def _sea_coupling(
    sea_fraction: PerPath, coast_km: PerPath, horizon_km: PerPath, altitude: PerPath
) -> PerPath:
    """The gain, as a negative loss, of a low antenna beside the duct over the sea."""
    applies = (sea_fraction >= 0.75) & (coast_km <= np.minimum(horizon_km, 5))
    return -3 * np.exp(-0.25 * coast_km**2) * (1 + np.tanh(0.07 * (50 - altitude))) * applies


def _log_reduction(paths: Paths, horizons: Horizons, curvature: float) -> PerPath:
    """The logarithm of mu-2 times mu-3: how the path's geometry and roughness make ducting rarer."""
    d = paths.length / 1000
    at_site, at_target = fitted_ends(paths)
    at_site, at_target = np.minimum(at_site, paths.elevation), np.minimum(at_target, paths.target_elevation)
    reach = np.sqrt(paths.altitude - at_site) + np.sqrt(paths.target_altitude - at_target)
    alpha = np.maximum(-0.6 - 3.5e-9 * d**3.1 * inland_weight(paths.zones), -3.4)
    by_geometry = np.minimum(alpha * np.log10(500e3 * curvature * (d / reach) ** 2), 0)

    between = (paths.x >= horizons.x) & (paths.x <= horizons.target_x)
    above_line = paths.ground - at_site - paths.x * ((at_target - at_site) / paths.length)
    excess = np.maximum((above_line * between).max(axis=0) - 10, 0)
    apart_km = np.minimum((horizons.target_x - horizons.x) / 1000, 40)
    return by_geometry - 4.6e-5 / math.log(10) * excess * (43 + 6 * apart_km)
