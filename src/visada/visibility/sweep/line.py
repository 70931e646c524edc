"""The rays of a fan along one line of samples."""

import numpy as np

from visada.arrays import Bools, Floats, Ints
from visada.kernels import lean_kernel
from visada.visibility.sweep import aloft
from visada.visibility.sweep.ray_tables import RayTable


def follow_line(fan: RayTable, distance: Floats, slopes: Floats) -> tuple[Floats, Bools, Ints]:
    """The lowest ray's slope at each sample, which points rays reach, and the sample that last raised it.

    `slopes` has the ground's in its first row (NaN where it is missing), and targets' in any others.
    """
    lowest, seen = np.full(len(distance), np.nan), np.zeros(slopes.shape, dtype=bool)
    obstacle = np.zeros(len(distance), np.int64)
    room = len(fan.unbroken) + 62
    while not _follow(fan, distance, slopes, np.zeros(room), np.zeros(room), lowest, seen, obstacle):
        room *= 4
    return lowest, seen, obstacle


@lean_kernel
def _follow(
    fan: RayTable,
    distance: Floats,
    slopes: Floats,
    rays: Floats,
    spare: Floats,
    lowest: Floats,
    seen: Bools,
    obstacle: Ints,
) -> bool:
    aloft.launch(fan, rays)
    grazed = 0
    for n in range(len(distance)):
        for target in range(0 if np.isnan(slopes[0, n]) else len(slopes)):
            lowest[n], seen[target, n] = aloft.survey(fan, distance[n], slopes[0, n], slopes[target, n], rays)
        if seen[0, n]:
            grazed = n
        obstacle[n] = grazed
        if not aloft.cut(fan, distance[n], slopes[0, n], rays, spare):
            return False
    return True
