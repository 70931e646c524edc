"""The path loss from one site to every cell in range.

The radial nearest a cell tells which few points of its profile can decide the loss. Those points, and the
last stretch before the cell, are then sampled on the cell's own path, just where a link would sample them.
The models run on these, for many cells at a time.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from visada.arrays import Bools, Floats, Floats32, Ints
from visada.errors import TooLargeError
from visada.geodesy import direct
from visada.geodesy.sector import Sector
from visada.radio.coverage.thinning import POINTS_PER_SURFACE, thin_profiles
from visada.radio.propagation.free_space import wavelength
from visada.radio.propagation.p1812.horizons import elevation_angle, launch_angle
from visada.radio.propagation.p1812.knife_edge import HARMLESS
from visada.radio.propagation.p1812.zones import Zones, at_sea_level, running_zones, select
from visada.radio.propagation.paths import Paths
from visada.radio.settings import Settings
from visada.terrain.sampling.placement import Placement
from visada.terrain.sampling.radials import polar_coordinates, sample_radials
from visada.terrain.sampling.window import Terrain
from visada.terrain.spans import row_bands
from visada.units import format_length
from visada.workers import Progress, run_chunks, stage

#: The steps before each cell that are always sampled: a low receiver's loss is most often decided there.
LAST_STRETCH = 2
MAX_STEPS = 100_000

# Enough that NumPy's time outweighs Python's, which threads cannot share; few enough to stay in the cache.
_CELLS_PER_CHUNK = 20_000
_SAMPLES_PER_CHUNK = 1_000_000
_CELLS_PER_STRIP = 60_000
# Radials only choose where each path is sampled, so at the rim they may be more than a step apart.
_STEPS_APART = 1.5
_FEWEST_RADIALS = 720
# The site's own cell, which may be at no distance at all.
_SHORTEST_PATH = 1.0


@dataclass(frozen=True)
class LossMap:
    """Float32 dB on the terrain's grid. NaN out of range, and where missing terrain leaves it unknown."""

    loss_db: Floats32
    #: The antenna's gain along each path, relative to its peak. None without a pattern.
    pattern_db: Floats32 | None
    in_range: Bools


@dataclass(frozen=True)
class Transmitter:
    """One transmitter over its terrain. `step` is that of its profiles."""

    terrain: Terrain
    clutter: Terrain | None
    placed: Placement
    target_height: float
    step: float
    sector: Sector | None
    settings: Settings

    @cached_property
    def radials(self) -> int:
        """How many there are round the whole circle. Each octant has the same."""
        return 8 * math.ceil(
            max(2 * math.pi * self.terrain.radius / (_STEPS_APART * self.step), _FEWEST_RADIALS) / 8
        )

    @cached_property
    def distances(self) -> Floats:
        """Of the samples on a radial."""
        return self.step * np.arange(math.ceil(self.terrain.radius / self.step) + 2.0)

    def intervals(self, distance: Floats32) -> Ints:
        """How many steps `profile` cuts paths into."""
        return np.asarray(np.maximum(np.ceil(distance * np.float32(1 / self.step)), 2), np.int64)

    def sample(self, azimuths: Floats | Floats32, distances: Floats | Floats32) -> list[Floats32]:
        """The ground, and any clutter, by azimuth and distance."""
        site, reach, clutter = self.placed.site, float(self.distances[-1]), self.settings.clutter
        layers = [sample_radials(self.terrain, site, azimuths, distances, reach=reach)]
        if self.clutter:
            layers.append(np.fmax(sample_radials(self.clutter, site, azimuths, distances, reach=reach), 0))
        elif clutter:
            at_sea = at_sea_level(layers[0]) & self.settings.sea
            layers.append(np.float32(clutter.height) * ~at_sea)
        return layers


def loss_map(transmitter: Transmitter, progress: Progress | None) -> LossMap:
    """The loss to a receiver above each cell in range."""
    if len(transmitter.distances) > MAX_STEPS:
        raise TooLargeError(
            f"a radius of {format_length(transmitter.terrain.radius)} is over {MAX_STEPS} cells long: "
            "give a smaller --radius or a coarser --resolution"
        )
    shape = transmitter.terrain.grid.shape
    cells = _Cells(transmitter, stage(progress, 0, 0.1))
    loss = np.full(shape, np.nan, np.float32)
    pattern = np.zeros(shape, np.float32) if transmitter.settings.antenna else None

    def solve(radials: range) -> None:
        index, first = cells.on(radials)
        with np.errstate(invalid="ignore", divide="ignore"):  # missing terrain
            azimuth, distance = cells.azimuth.take(index), cells.distance.take(index)
            loss_db, angle = _solve(
                transmitter, radials, first, azimuth, distance, transmitter.terrain.elevation.take(index)
            )
            loss.put(index, loss_db)
            if pattern is not None and transmitter.settings.antenna:
                pattern.put(index, transmitter.settings.antenna.relative_gain_db(azimuth, np.degrees(angle)))

    chunks = cells.chunks()
    # The first chunk compiles the kernels and fills the caches on this thread, where Ctrl-C can reach it.
    run_chunks(solve, chunks[:1])
    run_chunks(solve, chunks[1:], stage(progress, 0.1, 1))
    return LossMap(loss, pattern, cells.in_range)


class _Cells:
    """The cells in range that have ground, sorted by their nearest radial and then outward."""

    def __init__(self, transmitter: Transmitter, progress: Progress | None) -> None:
        self._transmitter = transmitter
        rows, cols = shape = transmitter.terrain.grid.shape
        self.azimuth, self.distance = np.empty(shape, np.float32), np.empty(shape, np.float32)
        self.in_range = np.empty(shape, bool)
        # One number holds a cell's radial, its step and its index: a plain sort is far quicker than argsort.
        self._index_bits = (rows * cols).bit_length()
        self._radial_shift = self._index_bits + len(transmitter.distances).bit_length()
        if self._radial_shift + transmitter.radials.bit_length() > 63:
            raise TooLargeError(
                f"{rows} by {cols} cells are too many for one map: give a coarser --resolution"
            )
        strips = row_bands((rows, cols), _CELLS_PER_STRIP)
        self._keys = np.concatenate(
            [self._locate(strips[0]), *run_chunks(self._locate, strips[1:], progress)]
        )
        self._keys.sort()
        self._first = np.searchsorted(self._keys, np.arange(transmitter.radials + 1) << self._radial_shift)

    def _locate(self, rows: slice) -> Ints:
        transmitter, terrain = self._transmitter, self._transmitter.terrain
        azimuth, distance = polar_coordinates(terrain.grid, transmitter.placed.site, rows)
        self.azimuth[rows], self.distance[rows] = azimuth, np.maximum(distance, _SHORTEST_PATH)
        self.in_range[rows] = distance <= terrain.radius
        if transmitter.sector:
            self.in_range[rows] &= transmitter.sector.contains(azimuth) | (distance < transmitter.step / 2)
        index = np.flatnonzero(self.in_range[rows] & ~np.isnan(terrain.elevation[rows]))
        radial = (azimuth.take(index) * (transmitter.radials / 360) + 0.5).astype(np.int64)
        radial[radial == transmitter.radials] = 0
        index += rows.start * terrain.grid.shape[1]
        return (
            radial << self._radial_shift
            | transmitter.intervals(self.distance.take(index)) << self._index_bits
            | index
        )

    def chunks(self) -> list[range]:
        """Runs of neighbouring radials that hold cells."""
        by_cells = np.searchsorted(self._first, np.arange(0, len(self._keys), _CELLS_PER_CHUNK))
        by_samples = np.arange(
            0, self._transmitter.radials, max(1, _SAMPLES_PER_CHUNK // len(self._transmitter.distances))
        )
        edges = np.unique(np.concatenate([by_cells, by_samples, [self._transmitter.radials]])).tolist()
        return [
            range(start, stop) for start, stop in pairwise(edges) if self._first[start] < self._first[stop]
        ]

    def on(self, radials: range) -> tuple[Ints, Ints]:
        """The flat indices of the cells of some radials, and where among them each radial's start."""
        first = self._first[radials.start : radials.stop + 1]
        return self._keys[first[0] : first[-1]] & (1 << self._index_bits) - 1, first - first[0]


def _solve(
    transmitter: Transmitter,
    radials: range,
    first: Ints,
    azimuth: Floats32,
    distance: Floats32,
    elevation: Floats32,
) -> tuple[Floats32, Floats32]:
    """The loss to the cells of some radials, and the angle at which the signal leaves for each."""
    model, altitude = transmitter.settings.model, transmitter.placed.altitude
    targets = np.stack([distance, elevation, elevation + np.float32(transmitter.target_height)])
    if not model.needs_terrain:
        rise = targets[2] - altitude
        return model.free_space(distance, rise).total, elevation_angle(
            rise, distance, model.conditions.curvature
        )
    paths = _paths(transmitter, radials, first, azimuth, targets)
    loss = model.losses(paths).total
    loss[np.isnan(paths.moments[0] + paths.ground.sum(axis=0))] = np.nan
    return loss, launch_angle(paths, model.conditions.curvature)


def _paths(
    transmitter: Transmitter, radials: range, first: Ints, azimuth: Floats32, targets: Floats32
) -> Paths:
    length, placed, conditions = targets[0], transmitter.placed, transmitter.settings.model.conditions
    intervals = transmitter.intervals(length)
    azimuths = np.array(radials) * (360 / transmitter.radials)
    along = np.stack(transmitter.sample(azimuths, transmitter.distances[: intervals.max() + 1]))

    curvatures = [0.0, conditions.curvature] + [conditions.curvature] * (len(along) > 1)
    curvatures += [conditions.ducting_curvature] * (conditions.time_percent < 50)
    x = np.empty((len(length), 1 + POINTS_PER_SURFACE * (len(curvatures) - 1) + LAST_STRETCH), np.float32)
    moments = np.empty((2, len(length)), np.float32)
    harmless = HARMLESS**2 * wavelength(conditions.frequency) / 2
    thin_profiles(
        along,
        first,
        intervals,
        targets,
        np.array(curvatures),
        transmitter.step,
        placed.altitude,
        harmless,
        x,
        moments,
    )
    x, ground, *clutter = (np.ascontiguousarray(points.T) for points in (x, *transmitter.sample(azimuth, x)))

    radial = np.repeat(np.arange(len(radials)), np.diff(first))
    return Paths(
        length=length,
        elevation=placed.elevation,
        altitude=placed.altitude,
        target_elevation=targets[1],
        target_altitude=targets[2],
        latitude=_middle_latitudes(transmitter, azimuths, radial, length),
        x=x,
        ground=ground,
        clutter=clutter[0] if clutter else None,
        moments=(moments[0], moments[1]),
        zones=_zones(transmitter, along[0], radial, targets)
        if transmitter.settings.sea
        else Zones.inland(length),
        spacing=length / intervals.astype(np.float32),
    )


def _middle_latitudes(transmitter: Transmitter, azimuths: Floats, radial: Ints, length: Floats32) -> Floats32:
    """Linear in distance, which is far closer than the ducting statistics need."""
    site, radius = transmitter.placed.site, transmitter.terrain.radius
    per_metre = (direct(site.lat, site.lon, azimuths, radius / 2).lat - site.lat) / radius
    return np.asarray(site.lat + per_metre.astype(np.float32).take(radial) * length)


def _zones(transmitter: Transmitter, ground: Floats32, radial: Ints, targets: Floats32) -> Zones:
    sea = at_sea_level(ground)
    along = running_zones(transmitter.distances[: ground.shape[1]], sea, ~sea)
    nearest = np.maximum(np.rint(targets[0] / transmitter.step).astype(np.int64), 1) - 1
    zones = select(along, (radial, nearest), np.float32)
    # Whether the receiver itself is at sea is its own cell's to say, not the radial's.
    ashore = np.maximum(zones.target_coast_distance, transmitter.step / 2)
    return replace(zones, target_coast_distance=ashore * ~at_sea_level(targets[1]))
