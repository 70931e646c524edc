"""A scene's raster as xarray's DataArray, after the CF conventions, which rioxarray and GDAL read."""

import re
from typing import Any

import numpy as np
from pyproj import CRS

from visada.export.frames import about
from visada.export.scene import ColorScale, Raster, Scene
from visada.terrain.grid import Grid


def data_array(scene: Scene) -> Any:
    """A copy of the raster. Real numbers have NaN where there is no value."""
    try:
        import xarray
    except ImportError:
        raise ImportError("to_xarray() needs xarray: run pip install xarray") from None

    raster = scene.view().distance if scene.view else scene.raster() if scene.raster else None
    assert raster
    values = np.array(raster.values)
    attributes = {**about(scene), "long_name": raster.name, **_meanings(raster)}
    if values.dtype.kind == "f":
        values[values == raster.nodata] = np.nan
    attributes["_FillValue"] = values.dtype.type(np.nan if values.dtype.kind == "f" else raster.nodata)
    # netCDF has no flags among its attributes.
    attributes = {key: int(value) if isinstance(value, bool) else value for key, value in attributes.items()}
    name = _word(raster.name)
    if scene.view:
        azimuth, angle = _centres(raster.grid)
        places = {
            key: (key, at, {"units": "degrees"}) for key, at in (("angle", angle), ("azimuth", azimuth))
        }
        return xarray.DataArray(values, places, ("angle", "azimuth"), name, attributes)
    array = xarray.DataArray(values, _coordinates(raster.grid), ("y", "x"), name, attributes)
    array.encoding["grid_mapping"] = "spatial_ref"
    return array


def _word(text: str) -> str:
    return re.sub(r"\W+", "_", text.lower()).strip("_")


def _meanings(raster: Raster) -> dict[str, Any]:
    if isinstance(raster.paint, ColorScale):
        return {"units": raster.unit} if raster.unit else {}
    return {
        "flag_values": np.array([each.value for each in raster.paint], raster.values.dtype),
        "flag_meanings": " ".join(_word(each.label) for each in raster.paint),
    }


def _centres(grid: Grid) -> tuple[Any, Any]:
    row, col = (np.arange(size) + 0.5 for size in grid.shape)
    return grid.transform.c + grid.transform.a * col, grid.transform.f + grid.transform.e * row


def _coordinates(grid: Grid) -> dict[str, Any]:
    crs, transform = CRS.from_wkt(grid.crs.to_wkt()), grid.transform
    reference = crs.to_cf() | {"spatial_ref": crs.to_wkt()}
    reference["GeoTransform"] = " ".join(map(str, transform.to_gdal()))
    axes = {each.get("axis"): each for each in crs.cs_to_cf()}
    x, y = _centres(grid)
    if transform.b or transform.d:  # a turned grid has both coordinates for every cell
        row, col = np.indices(grid.shape) + 0.5
        places = {
            "xc": (("y", "x"), x + transform.b * row),
            "yc": (("y", "x"), y[:, None] + transform.d * col),
        }
        return {**places, "spatial_ref": ((), 0, reference)}
    return {"y": ("y", y, axes.get("Y")), "x": ("x", x, axes.get("X")), "spatial_ref": ((), 0, reference)}
