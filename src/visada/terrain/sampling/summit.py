"""The highest ground near a site."""

import math
from dataclasses import replace

import numpy as np

from visada.errors import TooLargeError
from visada.geodesy import inverse
from visada.geodesy.site import Site
from visada.terrain.dem import Dem
from visada.terrain.interpolation import bilinear
from visada.terrain.sampling.extent import extent_of, outline
from visada.terrain.sampling.window import read_extent
from visada.units import format_length

MAX_SNAP_CELLS = 25_000_000


def summit_near(dem: Dem, site: Site, distance: float) -> Site:
    """The site on the nearest of the highest cells within `distance`, or where it is if none tops it."""
    mosaic = dem.internal.mosaic(*outline(site, distance), enclosed=True)
    extent = extent_of(mosaic, site, distance)
    if math.prod(extent.shape) > MAX_SNAP_CELLS:
        raise TooLargeError(
            f"a snap of {format_length(distance)} spans over {MAX_SNAP_CELLS} cells: give less"
        )
    if 0 in extent.shape:
        return site
    elevation, _ = read_extent(mosaic, extent)
    grid = extent.grid
    here = bilinear(elevation, *grid.to_cell(site.lat, site.lon), math.nan)
    first, last = extent.spans
    columns = np.arange(elevation.shape[1])
    elevation[(columns < first[:, None]) | (columns > last[:, None])] = np.nan
    # The outline is a little larger than the circle, so the highest cell in it may yet be too far.
    while (top := np.fmax.reduce(elevation, axis=None)) > np.nan_to_num(here + 1e-3, nan=-np.inf):
        cells = np.nonzero(elevation == top)
        lat, lon = grid.to_latlon(*cells)
        away = inverse(site.lat, site.lon, lat, lon).distance
        if away.min() <= distance:
            return replace(site, lat=float(lat[away.argmin()]), lon=float(lon[away.argmin()]))
        elevation[cells] = np.nan
    return site
