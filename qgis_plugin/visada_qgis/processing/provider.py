"""The ``visada`` provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..core import analyses
from ..core.engine import Engine
from ..core.installation import PLUGIN_FOLDER
from .maps import MapAlgorithm
from .paths import PathAlgorithm

_ICON = str(PLUGIN_FOLDER / "icon.svg")


class Provider(QgsProcessingProvider):
    """Its algorithms all run on `engine`."""

    def __init__(self, engine: Engine) -> None:
        super().__init__()
        self._engine = engine

    def id(self) -> str:
        return "visada"

    def name(self) -> str:
        return "Visada"

    def icon(self) -> QIcon:
        return QIcon(_ICON)

    def svgIconPath(self) -> str:
        return _ICON

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif"]

    def loadAlgorithms(self) -> None:
        for analysis in analyses.ALL:
            if analysis.tool:
                kind = PathAlgorithm if analysis.has_target else MapAlgorithm
                self.addAlgorithm(kind(self._engine, analysis))
