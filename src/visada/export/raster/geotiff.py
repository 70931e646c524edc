"""GeoTIFF."""

import json
from dataclasses import asdict
from typing import Any, BinaryIO

import numpy as np
from rasterio.io import MemoryFile
from rasterio.windows import Window

from visada import __version__
from visada.export.raster.paint import rgb
from visada.export.scene import ColorScale, Raster, Scene
from visada.export.text import as_text, printable
from visada.workers import thread_count

_TILE = 512


def write_geotiff(scene: Scene, file: BinaryIO) -> None:
    """Write the scene's raster on its own grid, with the parameters and the legend as tags."""
    if scene.view:
        raster = scene.view().distance
    else:
        assert scene.raster
        raster = scene.raster()
    height, width = raster.values.shape
    # GDAL only logs a full disk when it closes a file, so it works in memory and Python does the writing.
    with MemoryFile() as memory:
        with memory.open(**_layout(raster), **_compression(raster.values.dtype)) as tiff:
            tiff.update_tags(**_tags(scene, raster))
            tiff.descriptions, tiff.units = [printable(raster.name)], [raster.unit]
            if not isinstance(raster.paint, ColorScale) and raster.values.dtype in (np.uint8, np.uint16):
                tiff.write_colormap(1, {each.value: (*rgb(each.color), 255) for each in raster.paint})
            for row in range(0, height, _TILE):  # in strips, so that Ctrl-C is heard
                strip = raster.values[np.newaxis, row : row + _TILE]
                tiff.write(strip, window=Window(0, row, width, strip.shape[1]))
        file.write(memory.getbuffer())


def _layout(raster: Raster) -> dict[str, Any]:
    return {
        "driver": "GTiff",
        "height": raster.values.shape[0],
        "width": raster.values.shape[1],
        "count": 1,
        "dtype": raster.values.dtype,
        "crs": raster.grid.crs,
        "transform": raster.grid.transform,
        "nodata": raster.nodata,
        "tiled": True,
        "blockxsize": _TILE,
        "blockysize": _TILE,
        "bigtiff": "if_safer",
        "num_threads": thread_count(),
    }


def _compression(dtype: np.dtype[Any]) -> dict[str, Any]:
    # Classes come in long runs, which PackBits packs four times as fast as Deflate. Every reader has it.
    if dtype == np.uint8:
        return {"compress": "packbits"}
    predictor = 3 if dtype.kind == "f" else 1
    return {"compress": "deflate", "zlevel": 1, "predictor": predictor}


def _tags(scene: Scene, raster: Raster) -> dict[str, str]:
    legend: dict[str, Any] = {"name": raster.name, "unit": raster.unit}
    if isinstance(raster.paint, ColorScale):
        legend["scale"] = asdict(raster.paint)
    else:
        legend["categories"] = [asdict(category) for category in raster.paint]
    tags = {
        **scene.parameters,
        "title": scene.title,
        "legend": json.dumps(legend, default=lambda number: number.item()),
        "TIFFTAG_COPYRIGHT": scene.credit,
        "TIFFTAG_SOFTWARE": f"Visada {__version__}",
    }
    return {key: text for key, value in tags.items() if (text := as_text(value))}
