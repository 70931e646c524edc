"""The path of the answer in the panel, drawn over the map, and the place that the mouse points at."""

from __future__ import annotations

from qgis.core import QgsPointXY, QgsProviderRegistry, QgsRasterDataProvider, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand, QgsVertexMarker
from qgis.PyQt.QtGui import QColor

from ..core import ratings
from ..core.geodesics import along, geodesic, towards
from ..core.jobs import Result
from .map_tool import Marker

_POINTED = "#1c2430"


class PathMarks:
    """Both go by way of the DEM's CRS, so that they lie on it however the project relates datums."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self._result: Result | None = None
        #: Of a panorama's pixels. It is open only while the mouse is there, or Windows could not delete it.
        self._distances: QgsRasterDataProvider | None = None
        self.line = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.LineGeometry)
        self.line.setWidth(3)
        self.spot = Marker(canvas, QgsVertexMarker.IconType.ICON_CIRCLE, _POINTED)

    def show(self, result: Result | None) -> None:
        """Follow a result. The line is drawn only for a live one, which has no layers."""
        self._result = result if result and result.ends else None
        self.line.reset(QgsWkbTypes.GeometryType.LineGeometry)
        self.spot.hide()
        self._distances = None
        if result and len(result.ends) == 2 and ".gpkg" not in result.files:
            record = result.answer.record
            self._draw(
                result, result.ends[1], ratings.color_of(ratings.rating(record.get("results", [record])[0]))
            )

    def _draw(self, result: Result, end: QgsPointXY, color: str) -> None:
        line = geodesic(result.ends[0], end)
        line.transform(result.job.terrain.from_wgs84())
        self.line.setColor(QColor(color))
        self.line.setToGeometry(line, result.job.terrain.crs)

    def look_at(self, direction: tuple[float, float] | None) -> None:
        """Mark the ground that a panorama shows at an azimuth and an angle. The sky has none."""
        result = self._result
        if result is None or result.job.analysis.has_map:
            return
        distances = self._distances
        self.show(result)
        if direction:
            path = str(result.files[".tif"])
            self._distances = distances or QgsProviderRegistry.instance().createProvider("gdal", path)
            metres, _ = self._distances.sample(QgsPointXY(*direction), 1)
            if metres > 0:
                point, terrain = towards(result.ends[0], direction[0], metres), result.job.terrain
                self._draw(result, point, _POINTED)
                self.spot.show(terrain.from_wgs84().transform(point), terrain.crs)

    def point_at(self, metres: float | None) -> None:
        """Mark the place this far from the site."""
        if metres is None or self._result is None or len(self._result.ends) < 2:
            self.spot.hide()
            return
        (site, target), terrain = self._result.ends, self._result.job.terrain
        point = along(site, target, min(max(metres, 0), self._result.answer.record["distance_m"]))
        self.spot.show(terrain.from_wgs84().transform(point), terrain.crs)

    def remove(self) -> None:
        """Take them off the canvas for good."""
        self._canvas.scene().removeItem(self.line)
        self.spot.remove()
