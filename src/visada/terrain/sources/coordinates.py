"""Grids that are given by the coordinates of their cells, as in netCDF and xarray."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

X_NAMES = ("x", "lon", "longitude", "easting")
Y_NAMES = ("y", "lat", "latitude", "northing")

# In cells.
_TOLERANCE = 0.1


def is_even(centres: NDArray[Any]) -> bool:
    """Whether two or more coordinates go in equal steps, as nearly as their type can hold them."""
    even, step = np.linspace(float(centres[0]), float(centres[-1]), len(centres), retstep=True)
    rounding = np.spacing(abs(centres).max())
    return bool(step and abs(centres - even).max() <= _TOLERANCE * abs(step) + rounding)
