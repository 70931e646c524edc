"""The gap in the clutter round an end of a line of sight."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from visada.arrays import Floats32, Ints
from visada.geodesy import inverse
from visada.geodesy.site import Site
from visada.terrain.grid import Grid
from visada.terrain.interpolation import blend, bracket

# An eye on the very surface would leave the view to rounding.
_HEADROOM = 0.01


class Gap(NamedTuple):
    """What goes round a site: all within `radius`, and from each `lowered` cell all above a height."""

    grid: Grid
    site: Site
    radius: float
    lowered: tuple[tuple[int, int, float], ...] = ()

    def window(self) -> tuple[slice, slice]:
        """The cells of the grid that it may change."""
        cell = self.grid.to_cell(self.site.lat, self.site.lon)
        reach = 1.1 * self.radius / np.array(self.grid.spacing(*cell)) + 2
        low, high = (
            np.clip(np.nan_to_num(cell + way * reach), 0, self.grid.shape).astype(int) for way in (-1, 1)
        )
        return slice(low[0], high[0]), slice(low[1], high[1])

    def cut(self, row: Ints, col: Ints, heights: Floats32) -> None:
        """Take it from the `heights` of some cells, in place."""
        row, col = np.broadcast_arrays(row, col)
        if self.radius:
            rows, cols = self.window()
            near = (
                (heights > 0)
                & (row >= rows.start)
                & (row < rows.stop)
                & (col >= cols.start)
                & (col < cols.stop)
            )
            away = inverse(self.site.lat, self.site.lon, *self.grid.to_latlon(row[near], col[near])).distance
            heights[near] *= away > self.radius
        for own_row, own_col, height in self.lowered:
            np.minimum(heights, height, out=heights, where=(row == own_row) & (col == own_col))


def gap_round(
    grid: Grid, site: Site, height: float, radius: float, heights_at: Callable[[Ints, Ints], Floats32]
) -> tuple[Gap, float]:
    """The gap round an eye at `height` above the ground, and how tall the clutter over that eye is, or 0.

    An eye under the top always gets its own spot: its cell is cleared, and the three that share the surface
    under it are lowered no more than is needed, so that a wall beside the eye still stands in its way.
    """
    gap, cell = Gap(grid, site, radius), grid.to_cell(site.lat, site.lon)
    if not (grid.contains(*cell) and height >= 0):
        return gap, 0.0
    (top, down, _), (left, across, _) = map(bracket, cell, grid.shape)
    row, col = top + np.array([0, 0, 1, 1]) * (down > 0), left + np.array([0, 1, 0, 1]) * (across > 0)
    corners = heights_at(row, col)
    gap.cut(row, col, corners)
    if not (blended := float(blend(corners, down, across))) or blended < height - _HEADROOM:
        return gap, 0.0
    own = (row == top + (down > 0.5)) & (col == left + (across > 0.5))
    over = max(blended, float(corners[own][0]))
    corners[own] = 0
    corners *= min(1.0, max(height - _HEADROOM, 0) / (float(blend(corners, down, across)) or 1.0))
    lowered = tuple(zip(row.tolist(), col.tolist(), corners.tolist(), strict=True))
    return gap._replace(lowered=lowered), over if over > height else 0.0
