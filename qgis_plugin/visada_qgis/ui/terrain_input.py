"""The choice of terrain: a raster layer of the project, or Copernicus."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsMapLayerProxyModel, QgsProject, QgsRasterLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QComboBox

from ..core import settings
from ..core.errors import Failure
from ..core.layers import IS_RESULT
from ..core.terrain import COPERNICUS, dem_arguments

_COPERNICUS = "Copernicus GLO-30 (download)"


class TerrainInput(QgsMapLayerComboBox):
    """It picks a likely DEM by itself, but never Copernicus: a download is the user's to ask for."""

    def __init__(self) -> None:
        super().__init__()
        self.setFilters(QgsMapLayerProxyModel.Filter.RasterLayer)
        self.setExcludedProviders(["wms", "arcgismapserver"])
        self.setAllowEmptyLayer(True, "Choose a DEM…")
        self.setAdditionalItems([_COPERNICUS])
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setToolTip(
            "<p>A layer of elevations in any CRS. Or Copernicus: worldwide 30 m terrain, which is downloaded "
            "when first needed, at up to 50 MB a square degree, and kept.</p>"
        )
        self._chosen = settings.recall("terrain")
        self._refresh()
        self.activated.connect(self._remember)
        QgsProject.instance().layersAdded.connect(self._refresh)
        QgsProject.instance().layersRemoved.connect(self._refresh)

    def release(self) -> None:
        """Stop following the project."""
        QgsProject.instance().layersAdded.disconnect(self._refresh)
        QgsProject.instance().layersRemoved.disconnect(self._refresh)

    def arguments(self) -> list[str]:
        """The options for the chosen terrain."""
        if layer := self.currentLayer():
            return dem_arguments(layer)
        if self._chosen == _COPERNICUS:
            return COPERNICUS
        raise Failure("Choose the terrain: add a DEM to the project, or pick Copernicus from the list.")

    def _remember(self, _: int) -> None:
        layer = self.currentLayer()
        self._chosen = layer.id() if layer else self.currentText()
        settings.remember("terrain", self._chosen)

    def _refresh(self, *_: object) -> None:
        layers = QgsProject.instance().mapLayers()
        self.setExceptedLayerList([layer for layer in layers.values() if layer.customProperty(IS_RESULT)])
        if self._chosen == _COPERNICUS:
            self.setCurrentIndex(self.findText(_COPERNICUS))
            return
        layer = layers.get(self._chosen) or next(filter(_could_be_dem, layers.values()), None)
        if layer:
            self._chosen = layer.id()
        self.setLayer(layer)


def _could_be_dem(layer: QgsMapLayer) -> bool:
    if not isinstance(layer, QgsRasterLayer) or layer.customProperty(IS_RESULT):
        return False
    # Pictures, hillshades and masks come in bytes.
    return bool(
        layer.providerType() == "gdal" and layer.bandCount() == 1 and layer.dataProvider().dataTypeSize(1) > 1
    )
