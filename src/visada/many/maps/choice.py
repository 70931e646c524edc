"""Pick, greedily, the sites that together cover the most."""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from visada.arrays import Bools, Bytes
from visada.geodesy.site import Site
from visada.many.maps.common_grid import TILE, Window, pieces
from visada.many.maps.common_map import CommonMap
from visada.workers import Progress


@dataclass(frozen=True)
class Choice:
    """One step of `choose`.

    Attributes
    ----------
    site, index
        The site that was picked, and its index among those given.
    added_area_km2
        What it covers that no site picked before it does.
    total_area_km2
        What it and those before it cover together.
    """

    site: Site
    index: int
    added_area_km2: float
    total_area_km2: float


def greedy(
    places: Sequence[int],
    count: int,
    mask_of: Callable[[int], tuple[Window, Bools]],
    common_map: CommonMap,
    progress: Progress | None,
) -> Iterator[tuple[int, float]]:
    """Up to `count` times, the site that adds the most area, with that area. Of equals, the first is taken.

    What a site adds can only shrink, so a site is measured again only when its last figure is the highest.
    """
    covered: dict[tuple[int, int], Bytes] = {}

    def tiles(place: int) -> Iterator[tuple[tuple[int, int], Bytes]]:
        window, mask = mask_of(place)
        for key, of_tile, of_mask in pieces(common_map.common_grid, window):
            if mask[of_mask].any():
                cells = np.zeros((TILE, TILE), bool)
                cells[of_tile] = mask[of_mask]
                yield key, np.packbits(cells, axis=1)

    def added(place: int) -> float:
        fresh = ((key, bits & ~covered[key] if key in covered else bits) for key, bits in tiles(place))
        return math.fsum(
            common_map.tile_grid(key).area_km2(np.unpackbits(bits, axis=1)) for key, bits in fresh
        )

    queue, picked, measured = [(-math.inf, place, -1) for place in places], 0, 0
    while queue and picked < count and queue[0][0] < 0:
        lost, place, measured_at = heapq.heappop(queue)
        if measured_at == picked:
            for key, bits in tiles(place):
                covered[key] = bits | covered.get(key, bits)
            picked += 1
            yield place, -lost
        else:
            heapq.heappush(queue, (-added(place), place, picked))
            measured += measured_at < 0
        if progress:
            progress((measured / len(places) + picked / count) / 2)
