"""Check the coordinates of a netCDF file, of which GDAL looks at little more than the first and the last."""

from contextlib import suppress
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import RasterioError

from visada.errors import InputError
from visada.terrain.sources.coordinates import X_NAMES, Y_NAMES, is_even
from visada.terrain.sources.tile import Source


def refuse_irregular(dataset: Any, source: Source) -> None:
    """Refuse coordinates in uneven steps, and values stored with x down the rows."""
    tags = dataset.tags()
    names = {key.partition("#")[0] for key in tags if "#" in key} | {*X_NAMES, *Y_NAMES}
    names -= {"NC_GLOBAL", *tags.get("NETCDF_DIM_EXTRA", "").strip("{}").split(",")}
    west, south, east, north = dataset.bounds
    for name in sorted(names):
        with suppress(RasterioError), rasterio.open(f'NETCDF:"{dataset.files[0]}":{name}') as variable:
            if variable.height > 1 or variable.width not in dataset.shape or variable.width < 2:
                continue
            values = variable.read(1)[0]
            middle = (float(values[0]) + float(values[-1])) / 2
            is_x = np.isclose(middle, (west + east) / 2, 0, dataset.res[0] / 2)
            is_y = np.isclose(middle, (south + north) / 2, 0, dataset.res[1] / 2)
            if (is_x or is_y or name.lower() in X_NAMES + Y_NAMES) and not is_even(values):
                raise InputError(
                    f"the DEM {source.label} has uneven steps in {name}: interpolate it onto an even grid, "
                    "as with xarray's interp or cdo remapbil"
                )
            if name.lower() in X_NAMES and is_y and not is_x:
                raise InputError(
                    f"the DEM {source.label} has {name} down its rows: transpose it to (y, x), as with "
                    "xarray's transpose or ncpdq"
                )
