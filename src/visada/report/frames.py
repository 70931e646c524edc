"""A result's scene as the objects of pandas, GeoPandas, xarray and matplotlib."""

from typing import Any

from visada.errors import InputError
from visada.export.scene import Scene
from visada.report.kinds import KINDS
from visada.report.save import check_outputs, make_scene


def _scene(result: object, extension: str, lack: str, value: str | None = None, **display: Any) -> Scene:
    """The scene, if the result can be written to a file with that `extension`."""
    kind = type(result).__name__
    if extension not in KINDS[kind].extensions:
        raise InputError(f"this {kind} has no {lack}: use to_dataframe() or plot()")
    check_outputs([], kind, value=value)
    return make_scene(result, value, display)


def to_dataframe(result: object, **display: Any) -> Any:
    from visada.export.frames import data_frame

    return data_frame(_scene(result, ".csv", "table", **display))


def to_geodataframe(result: object, layer: str | None, **display: Any) -> Any:
    from visada.export.frames import geo_data_frame

    return geo_data_frame(_scene(result, ".geojson", "place on a map", **display), layer)


def to_xarray(result: object, **display: Any) -> Any:
    from visada.export.raster.data_array import data_array

    return data_array(_scene(result, ".tif", "raster", **display))


def plot(result: object, ax: Any, **display: Any) -> Any:
    from visada.export.pictures.plots import plot_scene

    return plot_scene(_scene(result, ".png", "picture", **display), ax)
