"""The path between two points on WGS 84, to draw it."""

from __future__ import annotations

import math

from qgis.core import QgsCoordinateTransformContext, QgsDistanceArea, QgsGeometry, QgsPointXY

from .terrain import WGS84

_METRES_BETWEEN_VERTICES = 5000


def _ellipsoid() -> QgsDistanceArea:
    ellipsoid = QgsDistanceArea()
    ellipsoid.setSourceCrs(WGS84, QgsCoordinateTransformContext())
    ellipsoid.setEllipsoid("EPSG:7030")
    return ellipsoid


def geodesic(start: QgsPointXY, end: QgsPointXY) -> QgsGeometry:
    """The line, cut at the antimeridian."""
    ellipsoid = _ellipsoid()
    # QGIS takes its first step in full, even past the end.
    step = min(_METRES_BETWEEN_VERTICES, ellipsoid.measureLine(start, end) / 2)
    return QgsGeometry.fromMultiPolylineXY(ellipsoid.geodesicLine(start, end, step, True) if step else [])


def along(start: QgsPointXY, end: QgsPointXY, metres: float) -> QgsPointXY:
    """The point this far from `start`."""
    return towards(start, math.degrees(_ellipsoid().bearing(start, end)), metres)


def towards(start: QgsPointXY, azimuth: float, metres: float) -> QgsPointXY:
    """The point this far from `start` at an azimuth in degrees."""
    return _ellipsoid().computeSpheroidProject(start, metres, math.radians(azimuth % 360))
