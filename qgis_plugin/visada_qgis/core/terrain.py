"""Tell the engine which terrain to read. It opens the layer's own file, so nothing is prepared or copied."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer

from .errors import Failure

COPERNICUS = ["--dem", "copernicus"]


def dem_arguments(layer: QgsRasterLayer) -> list[str]:
    """The options for a DEM layer, with the CRS that the user gave it in QGIS if its file has another."""
    if not layer.isValid():
        raise Failure(f"QGIS cannot read the layer {layer.name()!r}: repair its data source.")
    provider = layer.dataProvider()
    if layer.providerType() != "gdal":
        raise Failure(
            f"The layer {layer.name()!r} is not a file of elevations: "
            "choose a DEM, or export this layer as a GeoTIFF."
        )
    if provider.userNoDataValues(1):
        # Reading those cells as ground would give a wrong answer without a word.
        raise Failure(
            f"The layer {layer.name()!r} has an additional no-data value that only QGIS knows of: "
            "clear it in the layer's Transparency tab, or export the layer with that value as its no-data."
        )
    arguments = ["--dem", layer.source().split("|")[0]]
    crs = layer.crs()
    if crs.isValid() and crs != provider.crs():
        known = crs.authid().startswith(("EPSG:", "ESRI:"))
        wkt = crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
        arguments += ["--dem-crs", crs.authid() if known else wkt]
    return arguments
