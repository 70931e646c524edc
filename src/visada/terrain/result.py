"""What every result can be turned into."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _converted(function: str, result: Result, *arguments: Any, **options: Any) -> Any:
    # Reports lie above the analyses. Like the writers of files, they are found by name when they are wanted.
    return getattr(import_module("visada.report.frames"), function)(result, *arguments, **options)


class Result:
    """The root of all results. Its methods give what `save` writes, and take its `value` and `display`."""

    def to_dataframe(self, **display: Any) -> Any:
        """The table of its CSV file, as a pandas DataFrame."""
        return _converted("to_dataframe", self, **display)

    def to_geodataframe(self, layer: str | None = None, *, value: str | None = None, **display: Any) -> Any:
        """Its features on WGS 84 as a GeoDataFrame: all of them with a column ``layer``, or one layer's."""
        return _converted("to_geodataframe", self, layer, value=value, **display)

    def to_xarray(self, value: str | None = None, **display: Any) -> Any:
        """The raster of its GeoTIFF as a DataArray, with coordinates and a CRS. This needs xarray."""
        return _converted("to_xarray", self, value=value, **display)

    def plot(self, ax: Axes | None = None, *, value: str | None = None, **display: Any) -> Axes:
        """Draw its picture on matplotlib's `ax`, or in a new figure, and return the (first) axes.

        A map's x and y are longitude and latitude. Of several charts, a given `ax` gets the first.
        """
        drawn: Axes = _converted("plot", self, ax, value=value, **display)
        return drawn

    @property
    def __geo_interface__(self) -> Any:
        """Its features, for libraries that take GeoJSON in memory."""
        return self.to_geodataframe().__geo_interface__
