"""The choice of terrain: a raster layer of the project, or Copernicus. It is saved with the project."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.core import QgsMapLayer, QgsMapLayerProxyModel, QgsProject, QgsRasterLayer
from qgis.gui import QgsMapLayerComboBox

from ..core import settings
from ..core.errors import Failure
from ..core.layers import IS_RESULT
from ..core.terrain import Terrain, copernicus, terrain_of
from .layer_editors import fit_to_form

_COPERNICUS = "Copernicus GLO-30 (download)"
_DERIVED = re.compile(r"shad(e|ow|ing)|sombre|ombra|schummer|slope|declivi|aspect|rugged|rough|ndvi", re.I)
_SAMPLES = 32
#: Level ground in a hillshade is at least this bright, and nothing is brighter than 255.
_LIT = 127


class TerrainInput(QgsMapLayerComboBox):
    """It picks a likely DEM by itself, but never Copernicus: a download is the user's to ask for."""

    def __init__(self) -> None:
        super().__init__()
        self.setFilters(QgsMapLayerProxyModel.Filter.RasterLayer)
        self.setExcludedProviders(["wms", "arcgismapserver"])
        self.setAllowEmptyLayer(True, "Choose a DEM…")
        self.setAdditionalItems([_COPERNICUS])
        fit_to_form(self)
        self.setToolTip(
            "<p>A layer of elevations in any CRS. Or Copernicus: worldwide 30 m terrain, which is downloaded "
            "when first needed, at up to 50 MB a square degree, and kept.</p>"
        )
        self._likely: dict[str, bool] = {}
        self.activated.connect(self._remember)

    def terrain(self) -> Terrain:
        """The one that is shown, which the project then keeps."""
        context, layer = QgsProject.instance().transformContext(), self.currentLayer()
        if not self._shown():
            raise Failure("Choose the terrain: add a DEM to the project, or pick Copernicus from the list.")
        settings.remember_in_project("terrain", self._shown())
        return terrain_of(layer, context) if layer else copernicus(context)

    def showEvent(self, _: object) -> None:
        self.follow_project()

    def _shown(self) -> str:
        layer = self.currentLayer()
        return str(layer.id()) if layer else _COPERNICUS * (self.currentText() == _COPERNICUS)

    def _remember(self, _: int) -> None:
        settings.remember_in_project("terrain", self._shown())
        if _COPERNICUS in (self._shown(), settings.recall("terrain")):  # new projects start with it too
            settings.remember("terrain", self._shown())

    def follow_project(self) -> None:
        """Show the terrain that the project names, or else a likely one."""
        layers = QgsProject.instance().mapLayers()
        self.setExceptedLayerList([layer for layer in layers.values() if layer.customProperty(IS_RESULT)])
        # The first release kept the last choice in the profile.
        choices = settings.recall_in_project("terrain"), settings.recall("terrain")
        chosen = next((each for each in choices if each == _COPERNICUS or each in layers), "")
        if not chosen and self.isVisible():  # a closed panel reads no rasters
            self._likely = {key: self._likely[key] for key in self._likely if key in layers}
            known = [key for key in self._likely if self._likely[key]]
            chosen = next(iter(known), "") or next(
                (key for key in layers if self._is_likely(layers[key])), ""
            )
        if chosen in layers:
            self.setLayer(layers[chosen])
        else:
            self.setCurrentIndex(self.findText(_COPERNICUS) if chosen else 0)

    def _is_likely(self, layer: QgsMapLayer) -> bool:
        if layer.id() not in self._likely:
            self._likely[layer.id()] = _could_be_dem(layer)
        return self._likely[layer.id()]


def _could_be_dem(layer: QgsMapLayer) -> bool:
    if not isinstance(layer, QgsRasterLayer) or layer.customProperty(IS_RESULT) or not layer.isValid():
        return False
    # Pictures, masks and most hillshades come in bytes.
    if layer.providerType() != "gdal" or layer.bandCount() != 1 or layer.dataProvider().dataTypeSize(1) < 2:
        return False
    names = f"{layer.name()} {Path(layer.source()).name}"
    if _DERIVED.search(names):
        return False
    is_named = re.search(r"(?<![a-z])(d[etsg]m|md[ets]|mn[ts]|srtm|elev)", names, re.I)
    return bool(is_named) or "/vsicurl" in layer.source() or not _looks_shaded(layer)


def _looks_shaded(layer: QgsRasterLayer) -> bool:
    """Low hills may look so too, and the user then picks them."""
    block = layer.dataProvider().block(1, layer.extent(), _SAMPLES, _SAMPLES)
    values = [block.value(cell) for cell in range(_SAMPLES**2) if not block.isNoData(cell)]
    return bool(values) and min(values) >= 0 and _LIT <= max(values) <= 255
