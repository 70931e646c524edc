"""Ducting and reflection from layers (ITU-R P.1812-8)."""

import math

from visada.radio.propagation.elementary import cube_root, exp, log10, power, tanh
from visada.radio.propagation.p1812.geometry import Horizons, Span
from visada.radio.propagation.p1812.smooth_surface import ducting_ends
from visada.radio.propagation.p1812.zones import Zones, inland_weight
from visada.radio.propagation.paths import elevation_angle


def horizon_angles(span: Span, horizons: Horizons, curvature: float) -> tuple[float, float]:
    """The elevation angles of the site's and the target's horizon, in milliradians."""
    rise = span.target_altitude - span.altitude
    return (
        1000 * elevation_angle(rise, span.length, curvature, max(horizons.from_site, 0.0)),
        1000 * elevation_angle(-rise, span.length, curvature, max(horizons.from_target, 0.0)),
    )


def ducting_loss(
    span: Span,
    horizons: Horizons,
    zones: Zones,
    beta0: float,
    curvature: float,
    frequency: float,
    time_percent: float,
) -> float:
    """The loss not exceeded for `time_percent`, where ducts form for `beta0` percent of the time."""
    f, d = frequency / 1e9, span.length / 1000
    near, far = horizons.x / 1000, (span.length - horizons.target_x) / 1000
    long_waves = 45.375 - 137 * f + 92.5 * f**2 if f < 0.5 else 0.0
    loss = 102.45 + 20 * log10(f) + long_waves + 20 * log10(near + far)

    near_angle, far_angle = horizon_angles(span, horizons, curvature)
    loss += _shielding(near_angle, near, f) + _shielding(far_angle, far, f)
    if zones.sea_fraction >= 0.75:
        loss += _sea_coupling(zones.coast_distance / 1000, near, span.altitude)
        loss += _sea_coupling(zones.target_coast_distance / 1000, far, span.target_altitude)
    angle = 1000 * curvature * span.length + min(near_angle, 0.1 * near) + min(far_angle, 0.1 * far)
    loss += 5e-8 / curvature * cube_root(f) * angle

    g = log10(beta0) + _log_reduction(span, horizons, zones, curvature)
    gamma = 1.076 * power(2.0058 - g, -1.012) * exp(-1e-6 * (9.51 - 4.8 * g + 0.198 * g**2) * power(d, 1.13))
    log_ratio = log10(time_percent) - g
    return loss - 12 + (1.2 + 0.0037 * d) * log_ratio + 12 * power(10.0, gamma * log_ratio)


def _shielding(angle_mrad: float, horizon_km: float, f: float) -> float:
    """The loss of getting into the duct over a high horizon."""
    excess = max(angle_mrad - 0.1 * horizon_km, 0.0)
    return 20 * log10(1 + 0.361 * excess * math.sqrt(f * horizon_km)) + 0.264 * cube_root(f) * excess


def _sea_coupling(coast_km: float, horizon_km: float, altitude: float) -> float:
    """The gain, as a negative loss, of a low antenna beside the duct over the sea."""
    if coast_km > min(horizon_km, 5.0):
        return 0.0
    return -3 * exp(-0.25 * coast_km**2) * (1 + tanh(0.07 * (50 - altitude)))


def _log_reduction(span: Span, horizons: Horizons, zones: Zones, curvature: float) -> float:
    """The logarithm of mu-2 times mu-3: how the path's geometry and roughness make ducting rarer."""
    d, (at_site, at_target) = span.length / 1000, ducting_ends(span)
    reach = math.sqrt(span.altitude - at_site) + math.sqrt(span.target_altitude - at_target)
    alpha = max(-0.6 - 3.5e-9 * power(d, 3.1) * inland_weight(zones), -3.4)
    by_geometry = min(alpha * log10(500e3 * curvature * (d / reach) ** 2), 0.0)
    apart_km = min((horizons.target_x - horizons.x) / 1000, 40.0)
    return by_geometry - 4.6e-5 / math.log(10) * max(horizons.roughness - 10, 0.0) * (43 + 6 * apart_km)
