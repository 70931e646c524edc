"""The path of the answer in the panel, drawn over the map, and the place on it that the mouse points at."""

from __future__ import annotations

from qgis.core import QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand, QgsVertexMarker
from qgis.PyQt.QtGui import QColor

from ..core import ratings
from ..core.geodesics import along, geodesic
from ..core.jobs import Result
from .map_tool import Marker


class PathMarks:
    """Both go by way of the DEM's CRS, so that they lie on it however the project relates datums."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self._result: Result | None = None
        self.line = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.LineGeometry)
        self.line.setWidth(3)
        self.spot = Marker(canvas, QgsVertexMarker.IconType.ICON_CIRCLE, "#1c2430")

    def show(self, result: Result | None) -> None:
        """Follow a result. The line is drawn only for a live one, which has no layers."""
        self._result = result if result and result.ends else None
        self.line.reset(QgsWkbTypes.GeometryType.LineGeometry)
        self.spot.hide()
        if result and result.ends and ".gpkg" not in result.files:
            record, line = result.answer.record, geodesic(*result.ends)
            line.transform(result.job.terrain.from_wgs84())
            self.line.setColor(QColor(ratings.color_of(ratings.rating(record.get("results", [record])[0]))))
            self.line.setToGeometry(line, result.job.terrain.crs)

    def point_at(self, metres: float | None) -> None:
        """Mark the place this far from the site."""
        if metres is None or self._result is None:
            self.spot.hide()
            return
        (site, target), terrain = self._result.ends, self._result.job.terrain
        point = along(site, target, min(max(metres, 0), self._result.answer.record["distance_m"]))
        self.spot.show(terrain.from_wgs84().transform(point), terrain.crs)

    def remove(self) -> None:
        """Take them off the canvas for good."""
        self._canvas.scene().removeItem(self.line)
        self.spot.remove()
