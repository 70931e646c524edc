"""ITU-R P.1812-8 for outdoor reception: its mechanisms blended."""

import math
from dataclasses import dataclass

import numpy as np

from visada.radio.propagation.free_space import ROUNDED_DB, free_space_loss
from visada.radio.propagation.model import Losses
from visada.radio.propagation.normal import inverse_normal_tail
from visada.radio.propagation.p1812.delta_bullington import diffraction
from visada.radio.propagation.p1812.ducting import ducting_loss
from visada.radio.propagation.p1812.horizons import horizons
from visada.radio.propagation.p1812.troposcatter import troposcatter_loss
from visada.radio.propagation.p1812.zones import ducting_percent
from visada.radio.propagation.paths import Paths, PerPath


@dataclass(frozen=True)
class Conditions:
    """All that the loss depends on besides the path."""

    frequency: float
    curvature: float  #: of the effective Earth in median air
    ducting_curvature: float  #: and in the air of beta-0 percent of the time
    vertical: bool
    time_percent: float = 50.0
    locations_percent: float = 50.0
    location_spread_db: float = 5.5
    n0: float = 325.0


def diffraction_losses(paths: Paths, conditions: Conditions) -> Losses:
    """Free space plus diffraction in median air: a model in itself, and the start of the full one."""
    rise = paths.target_altitude - paths.altitude
    free_space = free_space_loss(paths.length, rise, conditions.frequency, ROUNDED_DB)
    median = diffraction(paths, conditions.curvature, conditions.frequency, conditions.vertical).loss
    return Losses(free_space + median, free_space, median)


def p1812_losses(paths: Paths, conditions: Conditions) -> Losses:
    """The loss not exceeded for the given percentages of time and of locations."""
    frequency, curvature, time = conditions.frequency, conditions.curvature, conditions.time_percent
    median, seen = diffraction_losses(paths, conditions), horizons(paths, curvature)
    angle_mrad = 1000 * curvature * paths.length + seen.angle_mrad + seen.target_angle_mrad
    beta0 = ducting_percent(paths.zones, paths.latitude)
    scattered = troposcatter_loss(paths.length, angle_mrad, frequency, conditions.n0, time)
    ducted = ducting_loss(paths, seen, beta0, curvature, frequency, time)

    if time == 50:
        direct, diffracted, in_sight = median.free_space, median.total, median.total
    else:
        direct, diffracted, in_sight = _enhanced(paths, conditions, median, beta0, seen.x - seen.target_x)
    guided = np.minimum(_soft_maximum(ducted, direct, 2.5), diffracted)
    beyond = guided + (diffracted - guided) * _fading_out(0.075e-3 * (paths.length - 20_000))
    blended = beyond + (in_sight - beyond) * _fading_out(8 * (angle_mrad - 0.3))
    combined = -_soft_maximum(-scattered, -blended, 5 / math.log(10))

    if conditions.locations_percent != 50:
        spread = conditions.location_spread_db * float(
            inverse_normal_tail(conditions.locations_percent / 100)
        )
        combined -= spread * np.sign(paths.zones.target_coast_distance, dtype=combined.dtype)  # none at sea
    return Losses(np.maximum(direct, combined), median.free_space, median.diffraction, scattered, ducted)


def _enhanced(
    paths: Paths, conditions: Conditions, median: Losses, beta0: PerPath, overlap: PerPath
) -> tuple[PerPath, PerPath, PerPath]:
    """For less than half the time: the loss of the direct ray, with diffraction, and the least in sight."""
    time = conditions.time_percent
    focusing = 2.6 * (1 - np.exp(-0.1e-3 * (paths.length + overlap)))
    direct = median.free_space + focusing * math.log10(time / 50)
    rarity = float(inverse_normal_tail(time / 100)) / inverse_normal_tail(beta0 / 100)
    weight = np.where(time > beta0, rarity, 1)
    bent = diffraction(paths, conditions.ducting_curvature, conditions.frequency, conditions.vertical).loss
    extra = median.diffraction + weight * (bent - median.diffraction)
    over_land = (1 - paths.zones.sea_fraction) * extra
    at_beta0 = median.free_space + focusing * np.log10(beta0 / 50) + over_land
    in_sight = np.where(time < beta0, direct + over_land, median.total + weight * (at_beta0 - median.total))
    return direct, direct + extra, in_sight


def _soft_maximum(a: PerPath, b: PerPath, width: float) -> PerPath:
    """``width * ln(exp(a / width) + exp(b / width))``, which cannot overflow."""
    return np.maximum(a, b) + width * np.log1p(np.exp(-np.minimum(np.abs(a - b) / width, 50)))


def _fading_out(x: PerPath) -> PerPath:
    return 0.5 - 0.5 * np.tanh(x)
