"""Put results into the project, as files that outlive the session."""

from __future__ import annotations

import os
import shutil
import time
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataProvider,
    QgsFeatureRequest,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)

from . import settings
from .analyses.sinks import is_contour
from .errors import Failure
from .jobs import Result
from .runs import RUN, Run, new_run
from .sites import as_text, attributes_of
from .styles import style_features, style_raster

#: The custom property of a layer that is a result, and so no DEM.
IS_RESULT = "visada/result"
# These say something only in three dimensions.
_FLAT_ON_A_MAP = ("Masts", "First Fresnel zone")
# Beside the raster, these lines would pass for the edge of what is visible or served.
_SWITCHED_OFF = ("Reach contour", "Cut short")


def new_folder(command: str) -> Path:
    """A name for the folder of one run: beside the project if that has a file, else in the profile."""
    project = Path(QgsProject.instance().absoluteFilePath())
    if project.is_file() and os.access(project.parent, os.W_OK):
        root = project.with_name(f"{project.stem}_visada")
    else:
        root = settings.profile_folder() / "results"
    return root / f"{command}_{time.strftime('%Y%m%d_%H%M%S')}_{uuid.uuid4().hex[:6]}"


def open_tables(geopackage: Path) -> list[QgsVectorLayer]:
    """The tables of a GeoPackage that hold features, from the bottom of a map to its top."""
    tables = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(geopackage))
    options = QgsVectorLayer.LayerOptions(False)
    layers = [QgsVectorLayer(table.uri(), table.name(), "ogr", options) for table in tables]
    return [layer for layer in layers if layer.isValid() and layer.featureCount() > 0]


def add_result(result: Result) -> None:
    """Add a group with the result's layers at the top of the project."""
    run = _new_run(result)
    layers = [_open_raster(result, run.turn)] if result.raster else []
    hidden = []
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    for layer in open_tables(result.files[".gpkg"]) if ".gpkg" in result.files else ():
        if layer.name() not in _FLAT_ON_A_MAP:
            layer.setCrs(result.job.terrain.crs)
            style_features(layer, map(attributes_of, layer.getFeatures(request)), run.turn)
            layers.append(layer)
            if result.raster and _is_switched_off(layer, result):
                hidden.append(layer)
    for layer in layers:
        run.mark(layer)
    group = _add_group(run.title, layers)
    for layer in hidden:
        group.findLayer(layer).setItemVisibilityChecked(False)


def _new_run(result: Result) -> Run:
    job = result.job
    return new_run(job.analysis, job.texts, job.terrain.name, result.title)


def _is_switched_off(layer: QgsVectorLayer, result: Result) -> bool:
    """Whether it only traces the raster's cells, or is a contour round them."""
    if (result.job.analysis.command, layer.name()) == ("coverage", "Unknown area"):
        return False  # its cells are as clear as those that are not served
    first = attributes_of(next(layer.getFeatures()))
    return layer.name() in _SWITCHED_OFF or is_contour(first) or as_text(first.get("stroke-width")) == "0"


def raster_name(legend: Mapping[str, Any]) -> str:
    """What a raster holds, with its unit."""
    return f"{legend['name']} ({legend['unit']})" if legend["unit"] else str(legend["name"])


def _open_raster(result: Result, turn: int) -> QgsRasterLayer:
    assert result.answer.legend
    layer = QgsRasterLayer(str(result.files[".tif"]), raster_name(result.answer.legend), "gdal")
    if not layer.isValid():
        raise Failure(f"QGIS cannot read {result.files['.tif']}.", layer.error().summary())
    layer.setCrs(result.job.terrain.crs)
    style_raster(layer, result.answer.legend, turn)
    return layer


def _add_group(name: str, layers: list[QgsMapLayer]) -> QgsLayerTreeGroup:
    project = QgsProject.instance()
    group = project.layerTreeRoot().insertGroup(0, name)
    for layer in layers:
        layer.setCustomProperty(IS_RESULT, "yes")
        project.addMapLayer(layer, False)
        group.insertLayer(0, layer)
    # The layer panel can miss that a group which was empty is open, and would hide its legends.
    group.setExpanded(False)
    group.setExpanded(True)
    return group


class LiveLayer:
    """The one layer that follows the site. Its old files are deleted, unless a saved project has them."""

    _GROUP = "Live viewshed"

    def __init__(self) -> None:
        self._id = ""
        self._shown: Result | None = None
        self._saved = False

    def show(self, result: Result) -> None:
        """Replace what the layer shows. A style that the user gave it stays while the legend is the same."""
        layer, legend = QgsProject.instance().mapLayer(self._id), result.answer.legend
        assert legend
        if layer and self._shown:
            path, options = str(result.files[".tif"]), QgsDataProvider.ProviderOptions()
            layer.setDataSource(path, raster_name(legend), "gdal", options)
            layer.setCrs(result.job.terrain.crs)
            if legend != self._shown.answer.legend:
                style_raster(layer, legend, _new_run(result).turn)
            layer.triggerRepaint()
        else:
            layer = _open_raster(result, _new_run(result).turn)
            self._remove_group()
            _add_group(self._GROUP, [layer])
        self.forget()
        self._id, self._shown = layer.id(), result

    def keep(self) -> None:
        """Note that the project was saved with the file now shown."""
        self._saved = QgsProject.instance().mapLayer(self._id) is not None

    def remove(self) -> None:
        """Take the layer out of the project, and its group if that is then empty."""
        QgsProject.instance().removeMapLayer(self._id)
        self._remove_group()
        self.forget()

    def _remove_group(self) -> None:
        """A live view that was saved with the project goes too. Whatever else the user put there stays."""
        project = QgsProject.instance()
        group = project.layerTreeRoot().findGroup(self._GROUP)
        if group is None:
            return
        for layer in [node.layer() for node in group.findLayers()]:
            if layer and layer.customProperty(IS_RESULT) and not layer.customProperty(RUN):
                project.removeMapLayer(layer.id())
        if not group.children():
            group.parent().removeChildNode(group)

    def forget(self) -> None:
        """Let go of the file, which no layer shows any more."""
        if self._shown and not self._saved:
            shutil.rmtree(self._shown.folder, ignore_errors=True)
        self._id, self._shown, self._saved = "", None, False
