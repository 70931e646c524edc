"""The compiled loops that give each cell of a map its radial, and sort the cells."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from visada.arrays import Bools, Floats, Floats32, Ints
from visada.kernels import lean_kernel, part
from visada.radio.propagation import elementary, elementary_kernels  # noqa: F401 (arctan compiles with these)


@lean_kernel
def locate(
    plane: Floats,
    shortest: float,
    radius: float,
    radials: int,
    azimuths: Floats32,
    distances: Floats32,
    in_range: Bools,
    nearest: NDArray[np.int32],
) -> None:
    """Fill in the last four, for cells that lie so far north and east of the site."""
    for cell in range(len(nearest)):
        north, east = plane[0, cell], plane[1, cell]
        distance = math.sqrt(north * north + east * east)
        angle = math.degrees(elementary.arctan(abs(east) / abs(north))) if distance > 0 else 0.0
        angle = 180 - angle if north < 0 else angle
        azimuth = 360 - angle if east < 0 else angle
        radial = np.int32(azimuth * (radials / 360) + 0.5)
        azimuths[cell], distances[cell] = azimuth, max(distance, shortest)
        in_range[cell], nearest[cell] = distance <= radius, radial if radial < radials else 0


@lean_kernel
def sort_cells(
    runs: Ints,
    maps: tuple[NDArray[np.int32], Floats32, Floats32, Floats32],
    first_radial: int,
    width: int,
    per_step: Any,
    keys: NDArray[np.uint32],
    starts: NDArray[np.int32],
    numbers: Ints,
    measures: Floats32,
) -> None:
    """A counting sort of the cells in some `runs`: by radial, and then by how many steps their paths have.

    The `maps` are of radial, azimuth, distance and elevation. `numbers` gets each cell's index and steps, and
    `measures` the other three. Each radial has `width` keys. `starts` comes with a zero for each key, and
    leaves with where that key's cells end. Short loops are quicker here than fewer long ones.
    """
    (radials, azimuths, distances, elevations), count, filled = maps, len(keys), np.uintp(0)
    cells = numbers[1]  # unsorted, until their steps take this row
    for run in range(len(runs)):
        for cell in range(np.uintp(runs[run, 0]), np.uintp(runs[run, 1])):
            cells[filled] = cell
            keys[filled] = (radials[cell] - first_radial) * width + _steps(distances[cell], per_step)
            filled += np.uintp(1)
    for key in keys:
        starts[key] += 1
    total = 0
    for i in range(len(starts)):
        starts[i], total = total, total + starts[i]
    for i in range(count):
        place = starts[keys[i]]
        starts[keys[i]] = place + 1
        numbers[0, np.uintp(place)] = cells[i]
    for i in range(count):
        at = np.uintp(numbers[0, i])
        measures[0, i], measures[1, i], measures[2, i] = azimuths[at], distances[at], elevations[at]
    for i in range(count):
        numbers[1, i] = _steps(measures[1, i], per_step)


@part
def _steps(distance: Any, per_step: Any) -> Any:
    """As many as `profile` cuts a path into."""
    return max(np.int32(np.ceil(distance * per_step)), 2)
