"""Maps of how much shows of one site's structure, or of any of many."""

import math

import numpy as np

from visada.arrays import Floats32
from visada.export.scene import ColorScale, Raster
from visada.terrain.grid import Grid

TITLES = {"exposed": "Exposed height", "angle": "Exposed angle"}
#: The share of a structure that counts as all of it.
NEARLY_ALL = 0.99


def height_raster(metres: Floats32, grid: Grid) -> Raster:
    """Metres, up to the whole structure."""
    most = float(np.fmax.reduce(metres, axis=None, initial=0.1))
    return Raster(TITLES["exposed"], metres, grid, math.nan, _scale(most), "m")


def angle_raster(degrees: Floats32, grid: Grid) -> Raster:
    """Degrees. The scale leaves out the structure's own surroundings, or all else would share one colour."""
    return Raster(TITLES["angle"], degrees, grid, math.nan, _scale(typical_top(degrees, 0.95, 1e-3)), "°")


def typical_top(values: Floats32, share: float, least: float) -> float:
    """A round figure that `share` of the finite values above 0 do not pass."""
    step = max(1, max(values.shape) // 500)
    sample = values[::step, ::step]
    sample = sample[(sample > 0) & (sample < np.inf)]
    typical = max(float(np.quantile(sample, share)), least) if sample.size else least
    power = 10.0 ** math.floor(math.log10(typical))
    return math.ceil(typical / power) * power


def _scale(high: float) -> ColorScale:
    return ColorScale(1e-6, high, "plasma_r", clear_below=True, below_label="Hidden")
