"""The bilinear surface along many lines through a window at once, with a sample at every crest."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from visada.arrays import Floats, Floats32, Ints
from visada.geodesy import direct, inverse
from visada.geodesy.site import Site
from visada.terrain.grid import Grid

# A geodesic strays about 2 cm from a chord of a kilometre, in a grid of degrees at 45° of latitude.
_CHORD = 1000.0


class Lines(NamedTuple):
    """Knots along geodesics, by line and then outward from the site. Lines are straight between them."""

    distance: Floats
    row: Floats
    col: Floats


class Sections(NamedTuple):
    """Samples by line, from just beyond the site to the end. Each line has its own number of them."""

    distance: Floats
    ground: Floats  #: NaN where terrain is missing
    sizes: Ints

    def of(self, line: int) -> tuple[Floats, Floats]:
        """The distances and the ground of one line."""
        return self.distance[line, : self.sizes[line]], self.ground[line, : self.sizes[line]]


def holds_a_pole(grid: Grid, site: Site, radius: float) -> bool:
    """Whether lines may pass so near a pole of a grid in degrees that they are nowhere straight in it."""
    to_pole = inverse(abs(site.lat), 0, 90, 0).distance
    return bool(grid.columns_per_turn and to_pole < 1.05 * radius)


def lines_from(
    grid: Grid,
    lat: ArrayLike,
    lon: ArrayLike,
    azimuths: Floats,
    lengths: ArrayLike,
    last: Floats | None = None,
) -> Lines:
    """The geodesics from a site, or each from its own. Knots crowd near it, where a miss is a large angle.

    `last` has the metres before the end, falling to 0, of more knots.
    """
    knots = int(np.clip(1.5 * np.max(lengths) / _CHORD, 8, 2048))
    distance = np.outer(np.broadcast_to(lengths, azimuths.shape), np.linspace(0, 1, knots + 1) ** 1.5)
    if last is not None:
        before = np.minimum(last, np.diff(distance[:, -2:]) * last / (2 * last[0]))
        distance = np.hstack([distance[:, :-1], distance[:, -1:] - before])
    ends = direct(np.reshape(lat, (-1, 1)), np.reshape(lon, (-1, 1)), azimuths[:, None], distance)
    row, col = grid.to_cell(ends.lat, ends.lon)
    if turn := grid.columns_per_turn:
        col = col - turn * np.rint((col - col[:, :1]) / turn)
    return Lines(distance, np.ascontiguousarray(row), np.ascontiguousarray(col))


def sample_lines(surface: Floats32, beyond: float, lines: Lines, cell: float, pieces: int = 2) -> Sections:
    """Sample at each row and column of cell centres, in `pieces` between, and more finely near the site.

    `cell` is the size of a cell in metres. It runs on the caller's thread, without the GIL.
    """
    from visada.terrain.sampling.lines_kernel import fill_sections

    crossed = sum(
        np.nansum(abs(np.diff(np.clip(place, -1, size))), axis=1)
        for place, size in zip((lines.row, lines.col), surface.shape, strict=True)
    )
    room = pieces * (int(np.max(crossed)) + 3 * lines.row.shape[1]) + 900
    while True:
        shape = len(lines.row), room
        sections = Sections(np.empty(shape), np.empty(shape), np.zeros(shape[0], np.int64))
        if fill_sections(surface, float(beyond), *lines, cell, pieces, *sections):
            return sections
        room *= 2
