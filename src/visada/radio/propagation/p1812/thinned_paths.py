"""The paths of a map's cells, cut down to the few points that can decide their loss.

The radial nearest a cell tells which those are. They, and the last stretch before the cell, are then sampled
on the cell's own path, just where a link would sample them.
"""

from typing import NamedTuple

import numpy as np

from visada.arrays import Floats32
from visada.geodesy.earth import MEAN_RADIUS
from visada.radio.propagation.free_space import wavelength
from visada.radio.propagation.p1812.blend import Conditions
from visada.radio.propagation.p1812.knife_edge import HARMLESS
from visada.radio.propagation.p1812.thinning import AREA, LATITUDE, POINTS_PER_SURFACE, SPACING, thin_profiles
from visada.radio.propagation.p1812.zones import Zones, at_sea_level, running_zones
from visada.radio.propagation.wedge import Wedge

#: The steps before each cell that are always sampled: a low receiver's loss is most often decided there.
LAST_STRETCH = 2
#: And so are this many before the clearing, where trees and buildings stand here and there.
_PATCHY_STRETCH = 12


class Thinned(NamedTuple):
    """The last axis of each runs over the cells."""

    x: Floats32  #: by point, in no order, and some more than once
    ground: Floats32
    top: Floats32  #: the very same array, if there is no clutter
    cells: Floats32  #: by `thinning.LENGTH` and the rows after it
    zones: Floats32 | None  #: by the fields of `Zones`; None if all is inland


def thinned_paths(wedge: Wedge, conditions: Conditions) -> Thinned:
    """One path for each cell of the wedge."""
    length, placed = wedge.distance, wedge.placed
    along = np.stack(wedge.sample(wedge.radial_azimuths, wedge.radial_distances))

    curvatures = [conditions.curvature] * len(along)
    curvatures += [conditions.ducting_curvature] * (conditions.time_percent < 50)
    x = np.empty((1 + POINTS_PER_SURFACE * len(curvatures) + LAST_STRETCH, len(length)), np.float32)
    cells = np.empty((LATITUDE + 1, len(length)), np.float32)
    cells[:AREA] = length, wedge.elevation, wedge.target_altitude
    cells[SPACING], cells[LATITUDE] = length / wedge.intervals.astype(np.float32), _middle_latitudes(wedge)
    stretch = _PATCHY_STRETCH if wedge.is_patchy else LAST_STRETCH
    thin_profiles(
        along,
        wedge.first,
        wedge.intervals,
        cells,
        np.array(curvatures),
        wedge.step,
        placed.altitude,
        HARMLESS**2 * wavelength(conditions.frequency) / 2,
        max(wedge.cleared_steps, 1) + stretch - 1,
        x,
    )
    if wedge.is_patchy or wedge.clearing:
        x = np.vstack([x, *wedge.edges(), _before_clearing(wedge, stretch)])
    ground, *clutter = wedge.sample_paths(x)
    zones = _zones(wedge, along[0]) if wedge.sea else None
    return Thinned(x, ground, ground + clutter[0] if clutter else ground, cells, zones)


def _before_clearing(wedge: Wedge, count: int) -> Floats32:
    """The last points of each cell's profile that may have clutter."""
    intervals = wedge.intervals.astype(np.float32)
    spacing = wedge.distance / intervals
    last = intervals - np.maximum(np.ceil(wedge.clearing / spacing), 1)
    return np.asarray(np.maximum(last - np.arange(count, dtype=np.float32)[:, None], 1) * spacing)


def _middle_latitudes(wedge: Wedge) -> Floats32:
    """On a sphere, and linear in distance, which is far closer than the ducting statistics need."""
    lat, arc = wedge.placed.site.lat, wedge.radius / 2 / MEAN_RADIUS
    northward = np.cos(np.radians(lat)) * np.sin(arc) * np.cos(np.radians(wedge.radial_azimuths))
    middle = np.degrees(np.arcsin((np.sin(np.radians(lat)) * np.cos(arc) + northward).clip(-1, 1)))
    per_metre = ((middle - lat) / wedge.radius).astype(np.float32)
    return np.asarray(np.float32(lat) + per_metre.repeat(np.diff(wedge.first)) * wedge.distance)


def _zones(wedge: Wedge, ground: Floats32) -> Floats32:
    sea = at_sea_level(ground)
    radial = np.repeat(np.arange(len(ground)), np.diff(wedge.first))
    nearest = np.maximum(np.rint(wedge.distance / wedge.step).astype(np.int64), 1) - 1
    zones = Zones(*(each[radial, nearest] for each in running_zones(wedge.radial_distances, sea, ~sea)))
    # Whether the receiver itself is at sea is its own cell's to say, not the radial's.
    ashore = np.maximum(zones.target_coast_distance, wedge.step / 2)
    return np.array(zones._replace(target_coast_distance=ashore * ~at_sea_level(wedge.elevation)), np.float32)
