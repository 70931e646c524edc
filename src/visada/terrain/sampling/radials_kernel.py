"""The compiled loops that sample terrain along radials.

`nodes` holds rows and columns by north and east, with the site in the middle. Azimuths are in radians, and
`per_metre` turns distances into units of the nodes' spacing.
"""

import math
from typing import Any

import numpy as np

from visada.arrays import Floats, Floats32, Ints
from visada.kernels import lean_kernel, part
from visada.terrain.sampling.bilinear_kernel import surface_at_each

#: Radians to the side of a radial, at which its neighbourhood is measured.
_ASIDE = 1e-3
KNOTS_PER_NODE = 3


@part
def _cell_at(nodes: Floats, north: float, east: float) -> tuple[float, float]:
    half, one = nodes.shape[1] // 2, np.uintp(1)
    north, east = north + half, east + half
    # Unsigned indices spare numba its test for negative ones.
    i, j = np.uintp(min(int(north), 2 * half - 1)), np.uintp(min(int(east), 2 * half - 1))
    u, v = north - i, east - j
    a, b, c, d = (1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v
    row = a * nodes[0, i, j] + b * nodes[0, i, j + one] + c * nodes[0, i + one, j]
    col = a * nodes[1, i, j] + b * nodes[1, i, j + one] + c * nodes[1, i + one, j]
    return row + d * nodes[0, i + one, j + one], col + d * nodes[1, i + one, j + one]


@lean_kernel
def sample_fan(
    elevation: Floats32,
    beyond: float,
    nodes: Floats,
    per_metre: float,
    azimuths: Floats,
    distances: Floats,
    room: Any,
    ground: Floats32,
) -> None:
    """Fill `ground` as `interpolation.bilinear` would. `distances` has one row, or one for each azimuth."""
    places = room[0]
    for radial in range(len(azimuths)):
        northward, eastward = per_metre * math.cos(azimuths[radial]), per_metre * math.sin(azimuths[radial])
        along = distances[radial if len(distances) > 1 else 0]
        for point in range(len(along)):
            places[0, point], places[1, point] = _cell_at(
                nodes, along[point] * northward, along[point] * eastward
            )
        surface_at_each(elevation, beyond, room, ground[radial])


@lean_kernel
def sample_beside_fan(
    elevation: Floats32,
    beyond: float,
    nodes: Floats,
    per_metre: float,
    azimuths: Floats,
    first: Ints,
    headings: Floats32,
    distances: Any,
    track: Floats,
    turns: Floats,
    room: Any,
    ground: Floats32,
) -> None:
    """The same by point and path, for paths that turn so little from a radial that they share its track.

    `track`, `turns` and `room` are to work in.
    """
    knots, places = len(track), room[0]
    for radial in range(len(azimuths)):
        start, stop = first[radial], first[radial + 1]
        _lay_track(nodes, azimuths[radial], track)
        for path in range(stop - start):
            turn = math.radians(np.float64(headings[np.uintp(start + path)])) - azimuths[radial]
            turns[path] = turn - 2 * math.pi if turn > math.pi else turn  # just west of north
        for point in range(len(distances)):
            along = distances[point, start:stop]
            for path in range(len(along)):
                x = along[path] * (per_metre * KNOTS_PER_NODE)
                knot, aside = np.uintp(min(int(x), knots - 1)), x * turns[path]
                row = track[knot, 0, 0] + x * track[knot, 0, 1] + aside * track[knot, 0, 2]
                col = track[knot, 1, 0] + x * track[knot, 1, 1] + aside * track[knot, 1, 2]
                places[0, path], places[1, path] = row, col
            surface_at_each(elevation, beyond, room, ground[point, start:stop])


@part
def _lay_track(nodes: Floats, azimuth: float, track: Floats) -> None:
    """From each knot to the next, the row and the column as lines in the distance along and aside."""
    north, east = math.cos(azimuth) / KNOTS_PER_NODE, math.sin(azimuth) / KNOTS_PER_NODE
    near = _cell_at(nodes, 0.0, 0.0)
    for knot in range(1, len(track) + 1):
        far = _cell_at(nodes, knot * north, knot * east)
        beside = _cell_at(nodes, knot * (north - _ASIDE * east), knot * (east + _ASIDE * north))
        for axis in range(2):
            line = track[knot - 1, axis]
            line[1], line[2] = far[axis] - near[axis], (beside[axis] - far[axis]) / (knot * _ASIDE)
            line[0] = far[axis] - knot * line[1]
        near = far


@lean_kernel
def stretch_lines(lines: Floats, before: Any, weight: Floats, stretched: Floats) -> None:
    """Fill each line of `stretched` with values that lie between a node `before` and the next."""
    for line in range(len(lines)):
        for i in range(len(before)):
            start, end = lines[line, before[i]], lines[line, before[i] + np.uintp(1)]
            stretched[line, i] = start + (end - start) * weight[i]
