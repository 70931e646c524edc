"""The common map of many sites, in tiles: those in use are in memory, and the rest in the checkpoint."""

from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from visada.arrays import Bools
from visada.many.maps.common_grid import TILE, Patch, Planes, Window, pieces, tile_window
from visada.many.running.checkpoint import Checkpoint, compressed
from visada.terrain.grid import Grid
from visada.terrain.spans import shape_of
from visada.workers import stream

#: The most that the tiles in memory take.
MAP_BYTES = 128_000_000


class CommonMap:
    """`blanks` gives each plane's type and first value. `merge(cells, a site's, its place)` adds a site.

    The outcome of `merge` must not depend on the order of the sites, which differs from run to run.
    """

    def __init__(
        self,
        common_grid: Grid,
        blanks: Mapping[str, np.generic],
        merge: Callable[[Planes, Planes, int], None],
        store: Checkpoint,
    ) -> None:
        self.common_grid, self._blanks, self._merge, self._store = common_grid, blanks, merge, store
        self._layout = np.dtype(
            [(name, blank.dtype.newbyteorder("<"), (TILE, TILE)) for name, blank in blanks.items()]
        )
        self._keys, self._changed = set(store.tile_keys()), set[tuple[int, int]]()
        self._held = OrderedDict[tuple[int, int], NDArray[Any]]()
        #: A tile's grid, which remembers the areas of its cells.
        self.tile_grid = lru_cache(4096)(lambda key: common_grid.crop(*tile_window(key)))

    def __reduce__(self) -> tuple[Any, ...]:
        changed = {key: self._held[key] for key in self._changed}
        return CommonMap, (self.common_grid, self._blanks, self._merge, self._store), changed

    def __setstate__(self, changed: Mapping[tuple[int, int], NDArray[Any]]) -> None:
        self._held.update(changed)
        self._keys.update(changed)
        self._changed.update(changed)

    def add(self, patch: Patch, place: int) -> None:
        """Merge a site's cells into the map."""
        for key, of_tile, of_patch in pieces(self.common_grid, patch.window):
            cells = {name: plane[of_tile] for name, plane in self._tile(key).items()}
            self._merge(cells, {name: plane[of_patch] for name, plane in patch.planes.items()}, place)
            self._changed.add(key)

    def flush(self) -> None:
        """Write the tiles that have changed."""
        keys = sorted(self._changed)
        for key, cells in zip(keys, stream(self._packed, keys), strict=True):
            self._store.put_tile(key, cells)
        self._changed.clear()

    def tiles(self) -> Iterator[tuple[Grid, Planes]]:
        """Every tile, always in the same order, so that sums come out the same."""
        for key in sorted(self._keys):
            yield self.tile_grid(key), self._tile(key)

    def tile_grids(self) -> list[Grid]:
        """Where the tiles lie."""
        return [self.tile_grid(key) for key in sorted(self._keys)]

    def area_km2(self, where: Callable[[Planes], Bools]) -> float:
        """The ground area of the cells that `where` picks."""
        return sum(grid.area_km2(mask) for grid, cells in self.tiles() if (mask := where(cells)).any()) + 0.0

    def assemble(self, window: Window, values: Callable[[Planes], NDArray[Any]]) -> NDArray[Any]:
        """One array for a window, from the `values` of each tile."""
        blank = values({name: np.full((1, 1), value) for name, value in self._blanks.items()})
        whole = np.full(shape_of(*window), blank[0, 0], blank.dtype)
        for key, of_tile, of_whole in pieces(self.common_grid, window):
            if key in self._keys:
                whole[of_whole] = values({name: plane[of_tile] for name, plane in self._tile(key).items()})
        return whole

    def _packed(self, key: tuple[int, int]) -> bytes:
        return compressed(self._held[key].tobytes())

    def _tile(self, key: tuple[int, int]) -> Planes:
        if key not in self._held:
            self._make_room()
            self._held[key] = self._load(key)
            self._keys.add(key)
        self._held.move_to_end(key)
        return {name: self._held[key][name][0] for name in self._blanks}

    def _load(self, key: tuple[int, int]) -> NDArray[Any]:
        if key in self._keys:
            return np.frombuffer(self._store.tile(key), self._layout).copy()
        tile = np.empty(1, self._layout)
        for name, blank in self._blanks.items():
            tile[name] = blank
        return tile

    def _make_room(self) -> None:
        while self._held and (len(self._held) + 1) * self._layout.itemsize > MAP_BYTES:
            oldest = next(iter(self._held))
            if oldest in self._changed:
                self._store.put_tile(oldest, self._packed(oldest))
                self._changed.remove(oldest)
            del self._held[oldest]
