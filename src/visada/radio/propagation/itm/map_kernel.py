"""The loss to the cells of a map: their geometry from `map_geometry`, and then a link's own formulas."""

import math
from typing import Any

import numpy as np

from visada.arrays import Floats, Floats32, Ints
from visada.kernels import compile_too, lean_kernel
from visada.radio.propagation import elementary_kernels  # noqa: F401 (the formulas compile with these)
from visada.radio.propagation.itm import cautions, diffraction, loss, troposcatter, two_rays, variability
from visada.radio.propagation.itm.geometry import MOST_PLACES, angle_to
from visada.radio.propagation.itm.map_geometry import (
    AT_HORIZONS,
    SEEN,
    geometry_from,
    pick_points,
    read_profiles,
)
from visada.radio.propagation.itm.variability import Statistics
from visada.radio.propagation.itm.wave import Wave
from visada.radio.propagation.wedge import UNANSWERED, Wedge, WedgeLosses

compile_too(cautions, diffraction, loss, troposcatter, two_rays, variability)

#: How many steps before each cell are sampled on its own path.
_LAST_STRETCH = 5


def wedge_losses(
    wedge: Wedge, wave: Wave, asked: Statistics, refractivity: tuple[float, bool], curvature: float
) -> WedgeLosses:
    """The loss to each bare cell. `curvature` is only for the angle at which the signal leaves."""
    placed, turn, azimuths = wedge.placed, wedge.radial_spacing, wedge.radial_azimuths
    (bare,) = wedge.sample(np.r_[azimuths[0] - turn, azimuths, azimuths[-1] + turn], wedge.radial_distances)
    radials = bare.astype(np.float64)
    radials[:, 0] = placed.elevation
    cells = np.stack([wedge.distance, wedge.elevation, wedge.target_altitude])
    radial = np.repeat(np.arange(len(azimuths)), np.diff(wedge.first))
    aside = (wedge.azimuth - azimuths.take(radial)) / turn
    aside[aside > 1] -= 360 / turn  # just west of north

    points = np.empty((_LAST_STRETCH + AT_HORIZONS, len(radial)), np.int32)
    pick_points(
        radials, wedge.first, wedge.intervals, cells, wedge.step, placed.altitude, *refractivity, points
    )
    places = points * (wedge.distance / wedge.intervals)
    (own,) = wedge.sample_paths(places)
    seen = np.empty(len(radial), SEEN)
    read_profiles(
        (radials, *_running_sums(radials)),
        wedge.first,
        (wedge.intervals, cells, aside, _LAST_STRETCH, places.T, own.T),
        (wedge.step, placed.altitude, *refractivity),
        (np.empty(MOST_PLACES), np.empty((2, 3)), np.empty(_LAST_STRETCH + 1)),
        seen,
    )
    losses, flags = np.empty(len(radial), np.float32), np.empty(len(radial), np.uint16)
    _solve(seen, wave, asked, losses, flags)
    return WedgeLosses(losses, lambda: _launch_angles(wedge, bare[1:-1], radial, curvature), flags)


def _running_sums(radials: Floats) -> tuple[Floats, Floats]:
    """The integrals from the site of the ground, and of the ground times the index."""
    area, moment = np.zeros_like(radials), np.zeros_like(radials)
    before, after, index = radials[:, :-1], radials[:, 1:], np.arange(radials.shape[1] - 1)
    np.cumsum((before + after) / 2, axis=1, out=area[:, 1:])
    np.cumsum(before * (index / 2 + 1 / 6) + after * (index / 2 + 1 / 3), axis=1, out=moment[:, 1:])
    return area, moment


def _launch_angles(wedge: Wedge, bare: Floats32, radial: Ints, curvature: float) -> Floats32:
    altitude, x = np.float32(wedge.placed.altitude), wedge.radial_distances[1:].astype(np.float32)
    ridge = np.maximum.accumulate(angle_to(bare[:, 1:] - altitude, x, 1 / curvature), axis=1)
    direct = angle_to(wedge.target_altitude - altitude, wedge.distance, 1 / curvature)
    return np.asarray(np.arctan(np.fmax(direct, ridge[radial, np.maximum(wedge.intervals - 3, 0)])))


@lean_kernel
def _solve(seen: Any, wave: Wave, asked: Statistics, losses: Floats32, flags: Any) -> None:
    """The compiler runs this on several cells at once, so long as no formula loops, raises or calls out."""
    for cell in range(len(seen)):
        path = geometry_from(seen[cell])
        total = loss.path_loss(path, wave, asked).total
        flag = UNANSWERED if math.isnan(total) else cautions.cautions(path, wave, asked)
        losses[cell], flags[cell] = (math.nan, 0) if math.isnan(path.length) else (total, flag)
