"""The terrain that the engine is to read, and how points and outlines keep their place on it.

QGIS and the engine may each relate a national datum to WGS 84 in another way, metres apart. So positions
pass between the two in the DEM's own coordinates, on which they agree.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsPointXY,
    QgsRasterLayer,
)

from .errors import Failure
from .fields import format_number

WGS84 = QgsCoordinateReferenceSystem("EPSG:4326")


@dataclass(frozen=True)
class Terrain:
    """The engine opens the layer's own file, so nothing is prepared or copied."""

    arguments: Sequence[str]
    name: str
    crs: QgsCoordinateReferenceSystem
    context: QgsCoordinateTransformContext

    @property
    def has_own_datum(self) -> bool:
        """Whether QGIS and the engine could disagree on a cell's latitude and longitude."""
        return self.crs.geographicCrsAuthId() not in ("EPSG:4326", "OGC:CRS84")

    def to_wgs84(self) -> QgsCoordinateTransform:
        """From the DEM's coordinates to where QGIS has them on WGS 84."""
        return QgsCoordinateTransform(self.crs, WGS84, self.context)

    def from_wgs84(self) -> QgsCoordinateTransform:
        """The way back."""
        return QgsCoordinateTransform(WGS84, self.crs, self.context)


def no_terrain(context: QgsCoordinateTransformContext) -> Terrain:
    """For what needs none."""
    return Terrain([], "", WGS84, context)


def copernicus(context: QgsCoordinateTransformContext) -> Terrain:
    """GLO-30, which the engine downloads."""
    return Terrain(["--dem", "copernicus"], "Copernicus", WGS84, context)


def terrain_of(layer: QgsRasterLayer, context: QgsCoordinateTransformContext) -> Terrain:
    """A DEM layer, with the CRS and the no-data value that the user gave it in QGIS."""
    arguments = ["--dem", raster_file(layer, "elevations"), *_nodata(layer)]
    crs = layer.crs()
    if crs.isValid() and crs != layer.dataProvider().crs():
        known = crs.authid().startswith(("EPSG:", "ESRI:"))
        wkt = crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
        arguments += ["--dem-crs", crs.authid() if known else wkt]
    return Terrain(arguments, layer.name(), crs if crs.isValid() else WGS84, context)


def raster_file(layer: QgsRasterLayer, of: str) -> str:
    """What GDAL opens for a layer."""
    if not layer.isValid():
        raise Failure(f"QGIS cannot read the layer {layer.name()!r}: repair its data source.")
    if layer.providerType() != "gdal":
        raise Failure(
            f"The layer {layer.name()!r} is not a file of {of}: "
            "choose one that is, or export this layer as a GeoTIFF."
        )
    return str(layer.source().split("|")[0])


def _nodata(layer: QgsRasterLayer) -> list[str]:
    provider = layer.dataProvider()
    values = {end for each in provider.userNoDataValues(1) for end in (each.min(), each.max())}
    if len(values) > 1:
        # Reading those cells as ground would give a wrong answer without a word.
        raise Failure(
            f"The layer {layer.name()!r} has more than one additional no-data value, which only QGIS knows "
            "of: keep one in the layer's Transparency tab, or export the layer with those as its no-data."
        )
    # QGIS compares it with the scaled heights, and the engine with those that are stored.
    stored = [(value - provider.bandOffset(1)) / provider.bandScale(1) for value in values]
    return [word for value in stored for word in ("--nodata", format_number(value))]


class Locator:
    """Finds the points of one CRS on the terrain, as QGIS draws the two."""

    def __init__(self, crs: QgsCoordinateReferenceSystem, terrain: Terrain, of: str):
        if not crs.isValid():
            raise Failure(f"{of} has no CRS, so its points could be anywhere: set one.")
        self._onto, self._onward = (
            QgsCoordinateTransform(crs, terrain.crs, terrain.context),
            terrain.to_wgs84(),
        )

    def locate(self, x: float, y: float) -> tuple[str, tuple[float, float]]:
        """``LAT,LON`` as QGIS has it, and the point in the DEM's coordinates."""
        try:
            on_dem = self._onto.transform(QgsPointXY(x, y))
            point = self._onward.transform(on_dem)
        except QgsCsException:
            pass
        else:
            if abs(point.y()) <= 90 and math.isfinite(point.x()):
                return position_text(point.y(), point.x()), (on_dem.x(), on_dem.y())
        crs = self._onto.sourceCrs().userFriendlyIdentifier()
        raise Failure(f"The point {x:.10g}, {y:.10g} is not on the Earth in {crs}: check the CRS.")


def position_text(lat: float, lon: float) -> str:
    """``LAT,LON`` to a centimetre."""
    return f"{lat:.7f},{(lon + 180) % 360 - 180:.7f}"
