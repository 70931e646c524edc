"""The paths of a map's cells, cut down to the few points that can decide their loss.

The radial nearest a cell tells which those are. They, and the last stretch before the cell, are then sampled
on the cell's own path, just where a link would sample them.
"""

from dataclasses import replace

import numpy as np

from visada.arrays import Floats32, Ints
from visada.geodesy import direct
from visada.radio.propagation.free_space import wavelength
from visada.radio.propagation.p1812.knife_edge import HARMLESS
from visada.radio.propagation.p1812.losses import Conditions
from visada.radio.propagation.p1812.thinning import POINTS_PER_SURFACE, thin_profiles
from visada.radio.propagation.p1812.zones import Zones, at_sea_level, running_zones, select
from visada.radio.propagation.paths import Paths
from visada.radio.propagation.wedge import Wedge

#: The steps before each cell that are always sampled: a low receiver's loss is most often decided there.
LAST_STRETCH = 2
#: And so are this many before the clearing, where trees and buildings stand here and there.
_PATCHY_STRETCH = 12


def thinned_paths(wedge: Wedge, conditions: Conditions) -> Paths:
    """One path for each cell of the wedge."""
    length, placed = wedge.distance, wedge.placed
    along = np.stack(wedge.sample(wedge.radial_azimuths, wedge.radial_distances))

    curvatures = [0.0, conditions.curvature] + [conditions.curvature] * (len(along) > 1)
    curvatures += [conditions.ducting_curvature] * (conditions.time_percent < 50)
    x = np.empty((len(length), 1 + POINTS_PER_SURFACE * (len(curvatures) - 1) + LAST_STRETCH), np.float32)
    moments = np.empty((2, len(length)), np.float32)
    stretch = _PATCHY_STRETCH if wedge.is_patchy else LAST_STRETCH
    thin_profiles(
        along,
        wedge.first,
        wedge.intervals,
        np.stack([length, wedge.elevation, wedge.target_altitude]),
        np.array(curvatures),
        wedge.step,
        placed.altitude,
        HARMLESS**2 * wavelength(conditions.frequency) / 2,
        max(wedge.cleared_steps, 1) + stretch - 1,
        x,
        moments,
    )
    if wedge.is_patchy or wedge.clearing:
        x = np.column_stack([x, *wedge.edges(), _before_clearing(wedge, stretch)])
    x, ground, *clutter = (np.ascontiguousarray(points.T) for points in (x, *wedge.sample_paths(x)))

    radial = np.repeat(np.arange(len(wedge.radial_azimuths)), np.diff(wedge.first))
    return Paths(
        length=length,
        elevation=placed.elevation,
        altitude=placed.altitude,
        target_elevation=wedge.elevation,
        target_altitude=wedge.target_altitude,
        latitude=_middle_latitudes(wedge, radial),
        x=x,
        ground=ground,
        clutter=clutter[0] if clutter else None,
        moments=(moments[0], moments[1]),
        zones=_zones(wedge, along[0], radial) if wedge.sea else Zones.inland(length),
        spacing=length / wedge.intervals.astype(np.float32),
    )


def _before_clearing(wedge: Wedge, count: int) -> Floats32:
    """The last points of each cell's profile that may have clutter."""
    intervals = wedge.intervals.astype(np.float32)[:, None]
    spacing = wedge.distance[:, None] / intervals
    last = intervals - np.maximum(np.ceil(wedge.clearing / spacing), 1)
    return np.asarray(np.maximum(last - np.arange(count, dtype=np.float32), 1) * spacing)


def _middle_latitudes(wedge: Wedge, radial: Ints) -> Floats32:
    """Linear in distance, which is far closer than the ducting statistics need."""
    site, radius = wedge.placed.site, wedge.radius
    per_metre = (direct(site.lat, site.lon, wedge.radial_azimuths, radius / 2).lat - site.lat) / radius
    return np.asarray(site.lat + per_metre.astype(np.float32).take(radial) * wedge.distance)


def _zones(wedge: Wedge, ground: Floats32, radial: Ints) -> Zones:
    sea = at_sea_level(ground)
    along = running_zones(wedge.radial_distances, sea, ~sea)
    nearest = np.maximum(np.rint(wedge.distance / wedge.step).astype(np.int64), 1) - 1
    zones = select(along, (radial, nearest), np.float32)
    # Whether the receiver itself is at sea is its own cell's to say, not the radial's.
    ashore = np.maximum(zones.target_coast_distance, wedge.step / 2)
    return replace(zones, target_coast_distance=ashore * ~at_sea_level(wedge.elevation))
