"""The cells of a map, sorted by their nearest radial and handed out a wedge at a time."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from visada.arrays import Ints
from visada.radio.coverage.cells_kernel import locate, sort_cells
from visada.radio.coverage.transmitter import SHORTEST_PATH, Transmitter
from visada.radio.propagation.wedge import Wedge
from visada.terrain.sampling.radials import plane_coordinates
from visada.terrain.spans import row_bands
from visada.workers import Progress, run_chunks

# Enough that the kernels outweigh Python, which threads cannot share; few enough to stay in the cache.
_CELLS_PER_WEDGE = 30_000
_SAMPLES_PER_WEDGE = 1_000_000
_CELLS_PER_STRIP = 60_000


class Cells:
    """The cells in range that have ground, by wedge: some neighbouring radials.

    A row of the grid crosses a wedge in a run of cells, so the runs are all that needs sorting beforehand.
    """

    def __init__(self, transmitter: Transmitter, progress: Progress | None) -> None:
        self._transmitter, self._elevation = transmitter, transmitter.terrain.elevation.ravel()
        shape, steps = transmitter.terrain.grid.shape, len(transmitter.distances)
        per_radial = math.pi * steps**2 / transmitter.radials
        self._per_wedge = max(1, int(min(_CELLS_PER_WEDGE / per_radial, _SAMPLES_PER_WEDGE / steps)))
        self._azimuth, self._distance = np.empty(shape, np.float32), np.empty(shape, np.float32)
        self.in_range, self._radial = np.empty(shape, bool), np.empty(shape, np.int32)
        strips = row_bands(shape, _CELLS_PER_STRIP)
        found = [self._locate(strips[0]), *run_chunks(self._locate, strips[1:], progress)]
        runs, wedges = (np.concatenate(each) for each in zip(*found, strict=True))
        order = np.argsort(wedges, kind="stable")
        self._runs, self._wedges = runs.take(order, axis=0), wedges.take(order)

    def _locate(self, rows: slice) -> tuple[Ints, NDArray[np.int32]]:
        """Fill in some rows of the maps. Returns where each of their runs starts and stops, and its wedge."""
        transmitter, terrain = self._transmitter, self._transmitter.terrain
        maps: list[Any] = [self._azimuth, self._distance, self.in_range, self._radial]
        azimuth, distance, in_range, radial = (each[rows].ravel() for each in maps)
        plane = plane_coordinates(terrain.grid, transmitter.ends.placed.site, rows).reshape(2, -1)
        limits = SHORTEST_PATH, float(terrain.radius)
        locate(plane, *limits, transmitter.radials, azimuth, distance, in_range, radial)
        if transmitter.sector:
            in_range &= transmitter.sector.contains(azimuth) | (distance < transmitter.step / 2)
        # Rounded up, so that the first wedge, which runs alone, is one radial.
        wedge = (radial + (self._per_wedge - 1)) // self._per_wedge
        wedge[~in_range | np.isnan(terrain.elevation[rows].ravel())] = -1
        edges = np.concatenate([[0], np.flatnonzero(wedge[1:] != wedge[:-1]) + 1, [len(wedge)]])
        runs = rows.start * terrain.grid.shape[1] + np.column_stack([edges[:-1], edges[1:]])
        wedge = wedge[edges[:-1]]
        return runs[wedge >= 0], wedge[wedge >= 0]

    def wedges(self) -> list[int]:
        """The numbers of those that hold cells."""
        return np.flatnonzero(np.bincount(self._wedges)).tolist()

    def wedge(self, number: int) -> tuple[Ints, Wedge]:
        """The flat indices of a wedge's cells, and those cells as the model takes them."""
        transmitter, height = self._transmitter, self._transmitter.ends.target_height
        stop = number * self._per_wedge + 1
        radials = range(max(stop - self._per_wedge, 0), min(stop, transmitter.radials))
        runs = self._runs[slice(*self._wedges.searchsorted(np.array([number, number + 1], np.int32)))]
        count = (runs[:, 1] - runs[:, 0]).sum()
        numbers, measures = np.empty((2, count), np.int64), np.empty((3, count), np.float32)
        width, per_step = len(transmitter.distances), np.float32(1 / transmitter.step)
        keys, ends = np.empty(count, np.uint32), np.zeros(len(radials) * width, np.int32)
        maps = self._radial.ravel(), self._azimuth.ravel(), self._distance.ravel(), self._elevation
        sort_cells(runs, maps, radials.start, width, per_step, keys, ends, numbers, measures)
        (index, intervals), (azimuth, distance, elevation) = numbers, measures
        return index, Wedge(
            placed=transmitter.ends.placed,
            radius=transmitter.terrain.radius,
            step=transmitter.step,
            sea=transmitter.settings.sea,
            has_clutter=transmitter.settings.clutter is not None,
            clearing=transmitter.settings.clearing,
            is_patchy=transmitter.clutter is not None,
            sample=transmitter.sample,
            radial_spacing=360 / transmitter.radials,
            radial_azimuths=np.array(radials) * (360 / transmitter.radials),
            radial_distances=transmitter.distances[: intervals.max() + 1],
            first=np.concatenate([[0], ends[width - 1 :: width]]),
            azimuth=azimuth,
            distance=distance,
            intervals=intervals,
            elevation=elevation,
            target_altitude=elevation + np.float32(np.take(height, index) if np.ndim(height) else height),
        )
