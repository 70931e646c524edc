"""A raster as images in longitude and latitude, which Google Earth drapes on the ground."""

import math
from dataclasses import dataclass

import numpy as np
from PIL import Image

from visada.arrays import Floats
from visada.export.raster.paint import palette
from visada.export.raster.resample import painted
from visada.export.scene import Raster
from visada.terrain.grid import Grid

#: Pixels on a side. Graphics cards take this as one texture.
_MAX_SIDE = 4096
#: Pixels to a cell. Viewers blur each pixel into the next, so a cell of one pixel would have no edge.
_MAX_ZOOM = 4


@dataclass(frozen=True)
class Overlay:
    """An image, and the degrees at its edges."""

    image: Image.Image
    west: float
    south: float
    east: float
    north: float


def overlays(raster: Raster) -> list[Overlay]:
    """One overlay, or one for each side of longitude 180."""
    west, south, east, north = _bounds(raster.grid)
    height, width = _image_shape(raster.grid, east - west, south, north)
    spans = [(west, east)] if east <= 180 + 1e-9 else [(west, 180), (-180, east - 360)]
    return [
        _overlay(raster, (height, columns), left, south, min(right, 180), north)
        for left, right in spans
        if (columns := round(width * (right - left) / (east - west)))
    ]


def _overlay(
    raster: Raster, shape: tuple[int, int], west: float, south: float, east: float, north: float
) -> Overlay:
    def pixels(row: Floats, col: Floats) -> tuple[Floats, Floats]:
        lat = north - (row + 0.5) * (north - south) / shape[0]
        return lat.clip(-90, 90), west + (col + 0.5) * (east - west) / shape[1]

    image = Image.fromarray(painted(raster, pixels, shape))
    image.putpalette(palette(raster).tobytes(), "RGBA")
    return Overlay(image, west, south, east, north)


def _bounds(grid: Grid) -> tuple[float, float, float, float]:
    """West (from -180 to 180), south, east (greater than west) and north of the grid's outer edge."""
    corners = np.array([(0, 0), (0, 1), (1, 1), (1, 0), (0, 0)]) * grid.shape - 0.5
    edge = np.linspace(corners[:-1], corners[1:], 257, axis=1).reshape(-1, 2)
    lat, lon = grid.to_latlon(*edge.T)
    lon = np.unwrap(lon, period=360)
    south, north = max(-90, float(lat.min())), min(90, float(lat.max()))
    if abs(lon[-1] - lon[0]) > 180:  # the edge runs round a pole
        return (-180, south, 180, 90) if north > -south else (-180, -90, 180, north)
    if np.ptp(lon) >= 360:
        return -180, south, 180, north
    shift = 360 * math.floor((lon.min() + 180) / 360)
    return float(lon.min() - shift), south, float(lon.max() - shift), north


def _image_shape(grid: Grid, degrees_wide: float, south: float, north: float) -> tuple[int, int]:
    if grid.crs.is_geographic and grid.transform.b == grid.transform.d == 0:
        cells = np.array(grid.shape, float)
        if cells.max() <= _MAX_SIDE:  # whole pixels to a cell, so that their edges coincide
            zoom = min(_MAX_ZOOM, _MAX_SIDE // max(grid.shape))
            return grid.shape[0] * zoom, grid.shape[1] * zoom
    else:
        cell_degrees = float(np.min(grid.spacing(grid.shape[0] / 2, grid.shape[1] / 2))) / 111_320
        widest = math.cos(math.radians(min(max(0, south), north)))
        cells = np.array([north - south, degrees_wide * widest]) / cell_degrees
    height, width = np.ceil(np.minimum(cells * _MAX_ZOOM, _MAX_SIDE))
    return int(height), int(width)
