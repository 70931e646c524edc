"""ITU-R P.1812-8 for outdoor reception: its mechanisms blended."""

import math
from typing import NamedTuple

from visada.radio.propagation.elementary import exp, ln, log10, tanh
from visada.radio.propagation.free_space import ROUNDED_DB, free_space_loss
from visada.radio.propagation.normal import inverse_normal_tail
from visada.radio.propagation.p1812.ducting import ducting_loss, horizon_angles
from visada.radio.propagation.p1812.geometry import Horizons, Span
from visada.radio.propagation.p1812.troposcatter import troposcatter_loss
from visada.radio.propagation.p1812.zones import Zones, ducting_percent


class Conditions(NamedTuple):
    """All that the loss depends on besides the path."""

    frequency: float
    curvature: float  #: of the effective Earth in median air
    ducting_curvature: float  #: and in the air of beta-0 percent of the time
    vertical: bool
    time_percent: float = 50.0
    locations_percent: float = 50.0
    location_spread_db: float = 5.5
    n0: float = 325.0


def slant_loss(span: Span, frequency: float) -> float:
    """The loss in free space."""
    return float(free_space_loss(span.length, span.target_altitude - span.altitude, frequency, ROUNDED_DB))


def blended_losses(
    span: Span,
    horizons: Horizons,
    zones: Zones,
    latitude: float,
    diffraction: tuple[float, float],
    conditions: Conditions,
) -> tuple[float, float, float]:
    """The loss for the given percentages of time and of locations, and those by troposcatter and by ducting.

    `diffraction` is for each of the two curvatures. The second counts only for less than half the time.
    """
    frequency, curvature, time = conditions.frequency, conditions.curvature, conditions.time_percent
    near_angle, far_angle = horizon_angles(span, horizons, curvature)
    angle_mrad = 1000 * curvature * span.length + near_angle + far_angle
    beta0 = ducting_percent(zones, latitude)
    scattered = troposcatter_loss(span.length, angle_mrad, frequency, conditions.n0, time)
    ducted = ducting_loss(span, horizons, zones, beta0, curvature, frequency, time)

    direct = slant_loss(span, frequency)
    diffracted = in_sight = direct + diffraction[0]
    if time < 50:
        to_horizons = span.length + horizons.x - horizons.target_x
        direct, diffracted, in_sight = _enhanced(direct, diffraction, to_horizons, zones, beta0, time)
    guided = min(_soft_maximum(ducted, direct, 2.5), diffracted)
    beyond = guided + (diffracted - guided) * _fading_out(0.075e-3 * (span.length - 20_000))
    blended = beyond + (in_sight - beyond) * _fading_out(8 * (angle_mrad - 0.3))
    combined = -_soft_maximum(-scattered, -blended, 5 / math.log(10))

    spread = conditions.location_spread_db * inverse_normal_tail(conditions.locations_percent / 100)
    if conditions.locations_percent != 50 and zones.target_coast_distance > 0:  # none at sea
        combined -= spread
    return max(direct, combined), scattered, ducted


def _enhanced(
    free_space: float,
    diffraction: tuple[float, float],
    to_horizons: float,
    zones: Zones,
    beta0: float,
    time: float,
) -> tuple[float, float, float]:
    """For less than half the time: the loss of the direct ray, with diffraction, and the least in sight."""
    median, bent = diffraction
    focusing = 2.6 * (1 - exp(-0.1e-3 * to_horizons))
    direct = free_space + focusing * log10(time / 50)
    weight = inverse_normal_tail(time / 100) / inverse_normal_tail(beta0 / 100) if time > beta0 else 1.0
    extra = median + weight * (bent - median)
    over_land = (1 - zones.sea_fraction) * extra
    if time < beta0:
        return direct, direct + extra, direct + over_land
    at_beta0 = focusing * log10(beta0 / 50) + over_land
    return direct, direct + extra, free_space + median + weight * (at_beta0 - median)


def _soft_maximum(a: float, b: float, width: float) -> float:
    """``width * ln(exp(a / width) + exp(b / width))``, which cannot overflow."""
    return max(a, b) + width * ln(1 + exp(abs(a - b) * (-1 / width)))


def _fading_out(x: float) -> float:
    return 0.5 - 0.5 * tanh(x)
