"""The sea on a map, and its coast."""

import numpy as np
from matplotlib.axes import Axes

from visada.arrays import Bools, Floats32
from visada.export.pictures.map_frame import Frame

COAST_INK = "#1f4e79"
#: As red, green and blue.
SEA = np.array([0.72, 0.81, 0.9], np.float32)

# Low land has stray cells at 0 m too, but no square of them that reaches this many cells from its middle.
_OPEN_WATER = 3


def sea_cells(elevation: Floats32, water_level: float = 0.0) -> Bools:
    """Where a DEM is level at exactly the `water_level`, as it is at sea, with the inlets of such water."""
    level = abs(elevation - water_level) <= 1e-6 * abs(water_level)  # resampling rounds all but 0
    if not level.any():
        return np.asarray(level)
    sea = level
    for _ in range(_OPEN_WATER):
        sea = ~_grown(~sea)
    for _ in range(4 * _OPEN_WATER):
        sea = _grown(sea) & level
    return np.asarray(sea)


def _grown(cells: Bools) -> Bools:
    wide = np.pad(cells, 1, mode="edge")
    tall = wide[:-2] | wide[1:-1] | wide[2:]
    return np.asarray(tall[:, :-2] | tall[:, 1:-1] | tall[:, 2:])


def draw_coast(axes: Axes, sea: Floats32, frame: Frame) -> None:
    """Draw the edge of `sea`, a share for each pixel, over the paint: that may cover land and water alike."""
    if (sea > 0.5).any() and (sea < 0.5).any():
        axes.contour(
            sea, [0.5], colors=COAST_INK, linewidths=0.6, origin="upper", extent=frame.extent, zorder=1
        )
