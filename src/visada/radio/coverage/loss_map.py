"""The path loss from one site to every cell in range.

The cells are sorted by their nearest radial, and handed to the model a wedge at a time.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np

from visada.arrays import Bools, Floats, Floats32, Ints
from visada.errors import TooLargeError
from visada.geodesy.sector import Sector
from visada.radio.coverage.sorting import group_by
from visada.radio.microwave.absorption import counts_gases, gas_loss_db
from visada.radio.propagation.p1812.zones import at_sea_level
from visada.radio.propagation.paths import PerPath
from visada.radio.propagation.wedge import UNANSWERED, Wedge
from visada.radio.settings import Settings
from visada.terrain.sampling.placement import Placement
from visada.terrain.sampling.profile import ON_EDGE
from visada.terrain.sampling.radials import polar_coordinates, sample_beside_radials, sample_radials
from visada.terrain.sampling.window import Terrain
from visada.terrain.spans import row_bands
from visada.units import format_length
from visada.workers import Progress, run_chunks, stage

MAX_STEPS = 100_000

# Enough that NumPy's time outweighs Python's, which threads cannot share; few enough to stay in the cache.
_CELLS_PER_CHUNK = 20_000
_SAMPLES_PER_CHUNK = 1_000_000
_CELLS_PER_STRIP = 60_000
# Radials only choose where each path is sampled, so at the rim they may be more than a step apart.
_STEPS_APART = 1.5
# Unlike the ground, clutter can be wholly different one cell aside.
_STEPS_APART_IN_CLUTTER = 0.5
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
    #: Where the model is stretched, with the share of the cells.
    cautions: Mapping[str, float]
    #: The cells that have all their terrain, but no answer.
    unanswered: Bools


@dataclass(frozen=True)
class Transmitter:
    """One transmitter over its terrain. `step` is that of its profiles."""

    terrain: Terrain
    clutter: Terrain | None
    placed: Placement
    target_height: float | Floats32  #: one for all cells, or one for each of the terrain's
    step: float
    sector: Sector | None
    settings: Settings

    @cached_property
    def radials(self) -> int:
        """How many there are round the whole circle. Each octant has the same."""
        apart = self.step * (_STEPS_APART if self.clutter is None else _STEPS_APART_IN_CLUTTER)
        return 8 * math.ceil(max(2 * math.pi * self.terrain.radius / apart, _FEWEST_RADIALS) / 8)

    @cached_property
    def distances(self) -> Floats:
        """Of the samples on a radial."""
        return self.step * np.arange(math.ceil(self.terrain.radius / self.step) + 2.0)

    def intervals(self, distance: Floats32) -> Ints:
        """How many steps `profile` cuts paths into."""
        return np.asarray(np.maximum(np.ceil(distance * np.float32(1 / self.step)), 2), np.int64)

    def sample(
        self, azimuths: Any, distances: Floats | Floats32, radials: tuple[Floats, Ints] | None = None
    ) -> list[Floats32]:
        """The ground, and any clutter, by azimuth and distance."""
        site, reach, clutter = self.placed.site, float(self.distances[-1]), self.settings.clutter

        def read(surface: Terrain) -> Floats32:
            if radials:
                return sample_beside_radials(surface, site, azimuths, distances, reach, radials)
            return sample_radials(surface, site, azimuths, distances, reach=reach)

        layers = [read(self.terrain)]
        if clutter:
            heights = read(self.clutter) if self.clutter else np.full_like(layers[0], clutter.height)
            if self.settings.sea:  # one height for all is for the land alone
                heights[at_sea_level(layers[0]) & (heights <= clutter.height + 1e-4)] = 0
            if clutter.clearing:
                heights *= distances > clutter.clearing - ON_EDGE
            layers.append(heights)
        return layers


def loss_map(transmitter: Transmitter, progress: Progress | None) -> LossMap:
    """The loss to a receiver above each cell in range."""
    if len(transmitter.distances) > MAX_STEPS:
        raise TooLargeError(
            f"a radius of {format_length(transmitter.terrain.radius)} is over {MAX_STEPS} cells long: "
            "give a smaller --radius or a coarser --resolution"
        )
    shape = transmitter.terrain.grid.shape
    model, antenna = transmitter.settings.model, transmitter.settings.antenna
    cells = _Cells(transmitter, stage(progress, 0, 0.1))
    loss, flags = np.full(shape, np.nan, np.float32), np.zeros(shape, np.uint16)
    pattern = np.zeros(shape, np.float32) if antenna else None

    def gases(wedge: Wedge) -> PerPath:
        if not counts_gases(model):
            return 0.0
        middle = (transmitter.placed.altitude + wedge.target_altitude) / 2
        return gas_loss_db(model.frequency, transmitter.settings.air, wedge.distance, middle)

    def solve(radials: range) -> None:
        index, wedge = cells.wedge(radials)
        with np.errstate(invalid="ignore", divide="ignore"):  # missing terrain
            found = model.map_losses(wedge)
            loss.put(index, found.loss + gases(wedge))
            if found.flags is not None:
                flags.put(index, found.flags)
            if pattern is not None and antenna:
                pattern.put(index, antenna.relative_gain_db(wedge.azimuth, np.degrees(found.angle)))

    chunks = cells.chunks()
    # The first chunk compiles the kernels and fills the caches on this thread, where Ctrl-C can reach it.
    run_chunks(solve, chunks[:1])
    run_chunks(solve, chunks[1:], stage(progress, 0.1, 1))
    cautions = {}
    if flags.any():
        bands = row_bands(shape, _SAMPLES_PER_CHUNK)
        counts = sum(
            np.bincount(flags[rows][cells.in_range[rows]], minlength=UNANSWERED + 1) for rows in bands
        )
        cautions = dict(model.map_cautions(np.asarray(counts)))
    return LossMap(loss, pattern, cells.in_range, cautions, flags == UNANSWERED)


class _Cells:
    """The cells in range that have ground, sorted by their nearest radial and then outward."""

    def __init__(self, transmitter: Transmitter, progress: Progress | None) -> None:
        self._transmitter = transmitter
        shape = transmitter.terrain.grid.shape
        self.azimuth, self.distance = np.empty(shape, np.float32), np.empty(shape, np.float32)
        self.in_range = np.empty(shape, bool)
        radial, strips = np.empty(shape, np.int32), row_bands(shape, _CELLS_PER_STRIP)
        self._locate(radial, strips[0])
        run_chunks(partial(self._locate, radial), strips[1:], progress)
        self._order, self._first = group_by(radial.ravel(), transmitter.radials)

    def _locate(self, radial: Any, rows: slice) -> None:
        """A cell that is left out gets a `radial` past the last."""
        transmitter, terrain = self._transmitter, self._transmitter.terrain
        azimuth, distance = polar_coordinates(terrain.grid, transmitter.placed.site, rows)
        self.azimuth[rows], self.distance[rows] = azimuth, np.maximum(distance, _SHORTEST_PATH)
        self.in_range[rows] = distance <= terrain.radius
        if transmitter.sector:
            self.in_range[rows] &= transmitter.sector.contains(azimuth) | (distance < transmitter.step / 2)
        nearest = radial[rows]
        with np.errstate(invalid="ignore"):  # cells that are off the Earth
            nearest[:] = azimuth * (transmitter.radials / 360) + 0.5
        nearest[nearest == transmitter.radials] = 0
        nearest[~self.in_range[rows] | np.isnan(terrain.elevation[rows])] = transmitter.radials

    def chunks(self) -> list[range]:
        """Runs of neighbouring radials that hold cells."""
        by_cells = np.searchsorted(self._first, np.arange(0, len(self._order), _CELLS_PER_CHUNK))
        by_samples = np.arange(
            0, self._transmitter.radials, max(1, _SAMPLES_PER_CHUNK // len(self._transmitter.distances))
        )
        edges = np.unique(np.concatenate([by_cells, by_samples, [self._transmitter.radials]])).tolist()
        return [
            range(start, stop) for start, stop in pairwise(edges) if self._first[start] < self._first[stop]
        ]

    def wedge(self, radials: range) -> tuple[Ints, Wedge]:
        """The flat indices of the cells of some radials, and those cells as the model takes them."""
        transmitter, first = self._transmitter, self._first[radials.start : radials.stop + 1]
        index, steps = self._order[first[0] : first[-1]], len(transmitter.distances)
        keys = np.repeat(steps * np.arange(len(radials), dtype=np.int32), np.diff(first))
        keys += transmitter.intervals(self.distance.take(index))
        index = index.take(group_by(keys, steps * len(radials))[0])
        distance, elevation = self.distance.take(index), transmitter.terrain.elevation.take(index)
        intervals, height = transmitter.intervals(distance), transmitter.target_height
        return index, Wedge(
            placed=transmitter.placed,
            radius=transmitter.terrain.radius,
            step=transmitter.step,
            sea=transmitter.settings.sea,
            clearing=transmitter.settings.clearing,
            is_patchy=transmitter.clutter is not None,
            sample=transmitter.sample,
            radial_spacing=360 / transmitter.radials,
            radial_azimuths=np.array(radials) * (360 / transmitter.radials),
            radial_distances=transmitter.distances[: intervals.max() + 1],
            first=first - first[0],
            azimuth=self.azimuth.take(index),
            distance=distance,
            intervals=intervals,
            elevation=elevation,
            target_altitude=elevation + np.float32(np.take(height, index) if np.ndim(height) else height),
        )
