"""What every result with arrays says of where they lie."""

from abc import ABC, abstractmethod
from typing import Any

from visada.terrain.grid import Grid
from visada.terrain.result import Result


class RasterResult(Result, ABC):
    """A result whose arrays lie on one grid."""

    @property
    @abstractmethod
    def _grid(self) -> Grid: ...

    @property
    def transform(self) -> Any:
        """The arrays' affine transform, as in rasterio."""
        return self._grid.transform

    @property
    def crs(self) -> Any:
        """The arrays' CRS, as in rasterio."""
        return self._grid.crs
