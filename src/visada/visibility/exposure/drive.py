"""Hand the wedges of a map to the kernel of the exposed height, on threads."""

import numpy as np

from visada.arrays import Bools, Floats32
from visada.terrain.sampling.window import Terrain
from visada.visibility.exposure import hulls
from visada.visibility.exposure.kernel import SUSPECTS, Asked, Scratch, find_hidden
from visada.visibility.exposure.lines import Ground
from visada.visibility.sweep.drive import Question
from visada.visibility.sweep.ray_tables import Lift
from visada.visibility.sweep.rows import rows_of
from visada.visibility.sweep.wedges import Wedge
from visada.workers import Progress, run_chunks

# Radials are this many metres apart at the rim, within limits on their number to a cell. Clutter is rougher
# than the ground, and a small map can afford more.
_RADIAL_SPACING, _FEWEST, _FEWEST_IN_CLUTTER, _MOST = 60.0, 0.5, 1.5, 2.0
_RADIALS_FOR_SMALL_MAPS = 4096


def hidden_heights(
    terrain: Terrain,
    wedges: list[Wedge],
    question: Question,
    foot: float,
    lift: Lift,
    wanted: Bools,
    progress: Progress | None,
) -> Floats32:
    """The metres of the structure, from the altitude `foot` up, that are hidden; 0 where not `wanted`."""
    height, width = shape = terrain.grid.shape
    hidden, top = np.zeros(shape, np.float32), terrain.top.reshape(-1)
    frames = (height - 1, width - 1, width, 1), (width - 1, height - 1, 1, width)
    viewers = terrain.elevation.reshape(-1), wanted.reshape(-1), question.target_height, question.over_sea
    asked = Asked(*viewers, foot, question.altitude)

    def run(wedge: Wedge) -> None:
        rows = rows_of(wedge, shape, question.radius)
        if not len(rows):
            return
        density = max(wedge.row_spacing / _RADIAL_SPACING, _RADIALS_FOR_SMALL_MAPS / (8 * len(rows)))
        density = min(max(density, _FEWEST if terrain.clutter is None else _FEWEST_IN_CLUTTER), _MOST)
        count = max(round(density * rows["width"].max()), 16) + 1
        work = Scratch(
            np.empty(count, hulls.RADIAL),
            np.empty((count, hulls.ROOM, 3)),
            np.full(len(rows), -1, np.int64),
            np.empty(SUSPECTS, np.int64),
        )
        ground = Ground(top, *frames[wedge.axis], question.air.curvature or 0.0, wedge.start, lift)
        find_hidden(ground, rows, wedge.paces, asked, work, hidden.reshape(-1))

    run_chunks(run, wedges, progress)
    return hidden
