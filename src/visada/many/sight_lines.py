"""The sights between many pairs of ends, over terrain that is read once for all of them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from visada.geodesy import direct, inverse
from visada.geodesy.site import Site
from visada.terrain.dem import Dem
from visada.terrain.mosaic.mosaic import Mosaic
from visada.terrain.sampling.extent import extent_of
from visada.terrain.sampling.lines import holds_a_pole, lines_from, sample_lines
from visada.terrain.sampling.placement import Placement
from visada.terrain.sampling.window import Terrain, read_extent
from visada.visibility.sight.analysis import sight
from visada.visibility.sight.brief import Brief, brief_along, brief_of
from visada.visibility.sight.grazing import Course, course_of
from visada.visibility.sight.options import SightOptions
from visada.visibility.sight.path import sight_path

#: A larger window is not read whole: each path then reads its own cells.
_MOST_CELLS = 60_000_000
#: About as many cells are read in the time that one path takes alone.
_CELLS_PER_PATH = 200_000
_PIECES_PER_CELL = 4
#: Before the target, in metres: its own slope decides whether its foot is seen.
_LAST_KNOTS = np.array([8.0, 1.0, 0.0])


class Pair(NamedTuple):
    """Two ends, and the geodesic between them."""

    start: Placement
    end: Placement
    azimuth: float
    distance: float


def common_window(dem: Dem, ends: Sequence[Site], pairs: int, options: SightOptions) -> Terrain | None:
    """The terrain round all the `ends`, if reading it at once is quicker and changes no answer."""
    tiles = dem.internal.tiles
    if options.clutter or options.air[0].curvature is None:
        return None
    if not isinstance(tiles, Mosaic) or len(tiles.groups) > 1:  # each path runs on its own finest tile
        return None
    lat, lon = np.array([(end.lat, end.lon) for end in ends]).T
    east = (lon - lon[0] + 180) % 360 - 180
    middle = Site((lat.min() + lat.max()) / 2, (lon[0] + (east.min() + east.max()) / 2) % 360)
    radius = 1.001 * float(inverse(middle.lat, middle.lon, lat, lon).distance.max()) + 1
    extent = extent_of(tiles, middle, radius)
    most = min(_MOST_CELLS, _CELLS_PER_PATH * pairs, (dem.internal.options.max_memory or math.inf) / 8)
    if (
        not 0 < math.prod(extent.shape) <= most
        or radius > 1e6
        or holds_a_pole(extent.grid, middle, 2 * radius)
    ):
        return None
    elevation, touched = read_extent(tiles, extent)
    return Terrain(elevation, extent.grid, radius, extent.surface.beyond, touched, dem)


def briefs_over(window: Terrain, pairs: Sequence[Pair], options: SightOptions) -> Iterator[Brief | None]:
    """For each pair, its sight; or None where terrain is missing, which takes a closer look."""
    grid, (earth,), (air,) = window.grid, options.earth, options.air
    lat, lon, azimuth, length = np.array(
        [(start.site.lat, start.site.lon, *line) for start, _, *line in pairs]
    ).T
    lines = lines_from(grid, lat, lon, azimuth, length, _LAST_KNOTS)
    cell = grid.longer_side
    sections = sample_lines(window.elevation, window.beyond, lines, cell, _PIECES_PER_CELL)
    middle = direct(lat, lon, azimuth, length / 2)
    curvatures = earth.curvature(middle.lat, middle.final_azimuth).tolist()
    for line, ((start, end, _, far), curvature) in enumerate(zip(pairs, curvatures, strict=True)):
        distance, ground = sections.of(line)
        if math.isnan(ground.sum() + end.elevation):
            yield None
            continue
        course = Course(distance[:-1], ground[:-1], far, start.altitude, end.altitude, curvature)
        yield brief_along(course, end.elevation, options.target_base, air.curvature or 0.0)


def brief_alone(dem: Dem, site: Site, target: Site, options: SightOptions) -> Brief:
    """One sight over its own profile, with a fan of rays only if it needs one."""
    (earth,), (air,) = options.earth, options.air
    if air.curvature is not None:
        path = sight_path(dem, None, *options.ends(site, target), options.clutter)
        if not np.isnan(path.profile.elevation).any():
            course = course_of(path, path.curvature(earth))
            return brief_along(course, path.foot, options.target_base, air.curvature)
    return brief_of(sight(dem, site, target, options).results[0])
