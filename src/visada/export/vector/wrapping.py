"""Cut geometries at longitude 180, as formats that treat longitude and latitude as a plane require."""

import math
from typing import Any, cast

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from visada.arrays import Floats


def cut_at_antimeridian(geometry: BaseGeometry) -> BaseGeometry:
    """`geometry` with longitudes from -180 to 180 and no edge across that line.

    Each edge goes the short way round, and a ring that circles the Earth encloses the nearer pole.
    """
    if geometry.is_empty:
        return geometry
    west, _, east, _ = geometry.bounds
    if west >= -180 and east <= 180 and east - west <= 180:
        return geometry
    parts = shapely.get_parts(geometry)
    if isinstance(geometry, shapely.GeometryCollection):
        return shapely.GeometryCollection([cut_at_antimeridian(part) for part in parts])
    dimensions = shapely.get_dimensions(geometry)
    if dimensions == 0:
        return shapely.transform(geometry, _wrap, include_z=geometry.has_z)
    wests, _, easts, _ = shapely.bounds(parts).T
    whole = (easts - wests <= 180) & (np.ceil((easts - 180) / 360) <= np.floor((wests + 180) / 360))
    turns = np.floor((wests + 180) / 360)
    pieces: list[Any] = [_turn(part, -turn) for part, turn in zip(parts[whole], turns[whole], strict=True)]
    for part in parts[~whole & ~shapely.is_empty(parts)]:
        pieces += _cut_line(part) if dimensions == 1 else _cut_polygon(part)
    if len(pieces) == 1:
        return cast(BaseGeometry, pieces[0])
    if dimensions == 1:
        return shapely.MultiLineString(pieces)
    joined = shapely.MultiPolygon(pieces)
    return joined if joined.has_z or joined.is_valid else _areas(joined)


def valid(geometry: BaseGeometry) -> BaseGeometry:
    """A draped polygon mended if it crosses or touches itself, as a contour does where its range is zero."""
    if shapely.get_dimensions(geometry) < 2 or geometry.has_z or geometry.is_valid:
        return geometry
    return _areas(geometry)


def _areas(geometry: BaseGeometry) -> BaseGeometry:
    return shapely.make_valid(geometry, method="structure", keep_collapsed=False)


def _wrap(points: Floats) -> Floats:
    points[:, 0] -= 360 * np.round(points[:, 0] / 360)
    return points


def _turn(geometry: BaseGeometry, turns: float) -> BaseGeometry:
    return translate(geometry, 360 * turns) if turns else geometry


def _unwrapped(line: BaseGeometry) -> Floats:
    points = shapely.get_coordinates(line, include_z=line.has_z)
    steps = np.diff(points[:, 0])
    # An edge that runs along a pole closes a ring that was cut before.
    on_pole = np.abs(points[:, 1]) == 90
    jumps = np.where(on_pole[1:] & on_pole[:-1], 0, np.round(steps / 360))
    points[1:, 0] -= 360 * np.cumsum(jumps)
    return points


def _cut_line(line: BaseGeometry) -> list[BaseGeometry]:
    points = _unwrapped(line)
    turns = np.floor((points[:, 0] + 180) / 360)
    runs = np.split(points, np.flatnonzero(np.diff(turns)) + 1)
    run_turns = [math.floor((run[0, 0] + 180) / 360) for run in runs]
    for index in range(len(runs) - 1):
        before, after = runs[index][-1], runs[index + 1][0]
        seam = 180 + 360 * min(run_turns[index : index + 2])
        crossing = before + (after - before) * (seam - before[0]) / (after[0] - before[0])
        crossing[0] = seam
        runs[index] = np.vstack([runs[index], crossing])
        runs[index + 1] = np.vstack([crossing, runs[index + 1]])
    return [
        _turn(shapely.LineString(run), -turn)
        for run, turn in zip(runs, run_turns, strict=True)
        if np.ptp(run, axis=0).any()
    ]


def _cut_polygon(polygon: BaseGeometry) -> list[BaseGeometry]:
    shell, *holes = shapely.get_rings(polygon)
    pieces = _cut_ring(shell)
    if polygon.has_z and not holes:  # it may stand upright, and then has no area to join
        return pieces
    area = shapely.union_all(pieces)
    if holes:
        area = area.difference(shapely.union_all([piece for hole in holes for piece in _cut_ring(hole)]))
    return list(shapely.get_parts(area))


def _cut_ring(ring: BaseGeometry) -> list[BaseGeometry]:
    points = _unwrapped(ring)
    if abs(points[-1, 0] - points[0, 0]) > 180:
        points = _closed_over_pole(points)
    first, last = (math.floor((lon + 180) / 360) for lon in (points[:, 0].min(), points[:, 0].max()))
    area = shapely.Polygon(points)
    if first == last:
        return list(shapely.get_parts(valid(_turn(area, -first))))
    if ring.has_z:
        return [shapely.Polygon(run) for run in _sides(ring) if len(run) > 2]
    mended, world = valid(area), shapely.box(-180, -90, 180, 90)
    pieces = shapely.get_parts([_turn(mended, -turn).intersection(world) for turn in range(first, last + 1)])
    return [piece for piece in pieces if piece.area > 0]


def _sides(ring: BaseGeometry) -> list[Floats]:
    """The points of a ring in space that lie west of the line, and those east of it."""
    points = shapely.get_coordinates(_cut_line(ring), include_z=True)
    return [points[points[:, 0] > 0], points[points[:, 0] < 0]]


def _closed_over_pole(points: Floats) -> Floats:
    """Close an unwrapped ring along its pole, from the vertex nearest it so that the seam crosses nothing."""
    pole = math.copysign(90, points[:, 1].mean())
    nearest = int(np.argmax(points[:-1, 1] * pole))
    lap = np.zeros(points.shape[1])
    lap[0] = 360 * np.sign(points[-1, 0] - points[0, 0])
    # Round numbers survive being shifted by a lap, so the two sides of the seam meet exactly.
    points = np.round(points * 2**36) / 2**36
    points = np.vstack([points[nearest:-1], points[: nearest + 1] + lap])
    corners = points[[-1, 0]]
    corners[:, 1] = pole
    return np.vstack([points, corners])
