"""The layers in a form's fields, such as clutter, as files that the engine reads."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path

from qgis.core import (
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from .errors import Cancelled, Failure
from .fields import Field
from .terrain import Terrain, raster_file
from .watcher import Watcher

#: Gives an option's value, on any thread. It may write a file in the folder.
Source = Callable[[Path, Watcher], str]

_READ_ALIKE = (".gpkg", ".shp", ".fgb", ".geojson")


def sources_of(
    fields: Iterable[Field], layers: Mapping[str, QgsMapLayer], texts: Mapping[str, str], terrain: Terrain
) -> dict[str, Source]:
    """By flag, for each of the `layers`. Call it on the thread that owns them."""
    if texts.get("worldcover") and "land-cover" in layers:
        raise Failure("There is room for one land cover: clear “Land cover” or “Get WorldCover”.")
    sources: dict[str, Source] = {}
    before = Field("", "", "")
    for field in fields:
        if field.kind == "column" and (column := texts.get(field.flag)):
            if before.flag not in layers:
                raise Failure(f"“{field.label}” is a column of “{before.label}”: choose that layer too.")
            sources[before.flag] = partial(_with_column, sources[before.flag], column)
        elif field.flag in layers:
            layer = layers[field.flag]
            is_raster = field.kind == "raster"
            sources[field.flag] = _raster(layer, field, terrain) if is_raster else _vector(layer, terrain)
        before = field
    return sources


def _with_column(source: Source, column: str, folder: Path, watcher: Watcher) -> str:
    return f"{source(folder, watcher)}:{column}"


def _raster(layer: QgsRasterLayer, field: Field, terrain: Terrain) -> Source:
    file, provider = raster_file(layer, "values"), layer.dataProvider()
    # The engine takes a surface model to be in the CRS that it was told for the DEM.
    is_told = field.flag == "surface" and "--dem-crs" in terrain.arguments
    if provider.userNoDataValues(1) or layer.crs() != (terrain.crs if is_told else provider.crs()):
        advice = "export it in the terrain's CRS" if is_told else "export it, and choose the copy"
        raise Failure(
            f"{field.label}: the engine would not read {layer.name()!r} as QGIS does, since a CRS or a "
            f"no-data value is set only in QGIS: {advice}."
        )
    return lambda *_: file


def _vector(layer: QgsVectorLayer, terrain: Terrain) -> Source:
    """The layer's own file if that is all there is to it, and else a copy of what QGIS shows."""
    if not (layer.isValid() and layer.crs().isValid()):
        raise Failure(f"The layer {layer.name()!r} has no CRS, or cannot be read: repair it.")
    if file := _own_file(layer, terrain):
        return lambda *_: file
    features, columns = QgsVectorLayerFeatureSource(layer), layer.fields()
    name, request = layer.name(), QgsFeatureRequest().setDestinationCrs(terrain.crs, terrain.context)
    kind = QgsWkbTypes.linearType(QgsWkbTypes.flatType(layer.wkbType()))

    def copy(folder: Path, watcher: Watcher) -> str:
        # Summaries name the file. In a folder of its own, it can take the place of no other.
        path = folder / "layers" / (re.sub(r"[^\w -]", "_", name)[:60] + " copy.gpkg")
        while path.exists():
            path = path.with_name(f"_{path.name}")
        path.parent.mkdir(exist_ok=True)
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName = "GPKG", "copy"
        options.layerOptions = ["FID=visada_fid", "SPATIAL_INDEX=NO"]
        writer = QgsVectorFileWriter.create(str(path), columns, kind, terrain.crs, terrain.context, options)
        for feature in features.getFeatures(request):
            if watcher.cancelled():
                raise Cancelled
            geometry = feature.geometry()
            geometry.convertToStraightSegment()
            feature.setGeometry(geometry)
            if not writer.addFeature(feature):
                raise Failure(f"Cannot copy the layer {name!r} for the engine: {writer.errorMessage()}")
        del writer  # which closes the file
        return str(path)

    return copy


def _own_file(layer: QgsVectorLayer, terrain: Terrain) -> str:
    provider, registry = layer.dataProvider(), QgsProviderRegistry.instance()
    path = str(registry.decodeUri("ogr", layer.source())["path"]) if layer.providerType() == "ogr" else ""
    is_plain = (
        Path(path).suffix.lower() in _READ_ALIKE
        and Path(path).is_file()
        and not (layer.subsetString() or layer.isModified() or "geometrytype=" in layer.source())
        and layer.fields().count() == provider.fields().count()
        and layer.crs() == provider.crs()
        # From one datum to another, QGIS and the engine may take different ways.
        and layer.crs().geographicCrsAuthId() == terrain.crs.geographicCrsAuthId()
    )
    return path if is_plain and len(registry.providerMetadata("ogr").querySublayers(path)) == 1 else ""
