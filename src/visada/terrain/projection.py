"""Between WGS 84 and a DEM's own coordinates."""

import math
import re
from functools import lru_cache
from typing import Any

import numpy as np
import rasterio
from rasterio.crs import CRS

from visada.arrays import Floats
from visada.errors import InputError
from visada.geodesy.ellipsoid import WGS84
from visada.geodesy.vincenty import wrap_longitude

WGS84_CRS = CRS.from_epsg(4326)
#: A projection folds or fails well beyond this many metres from its home, so nothing is projected farther.
MAX_PROJECTED_REACH = 2_500_000.0


class Projection:
    """Converts positions, from any thread. Those that a CRS cannot express come back infinite.

    `period` is how far x runs in one turn of the Earth, where x repeats: in degrees, and on a cylinder.
    """

    def __init__(self, crs: CRS) -> None:
        self.period: float | None = None
        self._transformer: Any = None
        if crs.is_geographic:
            self.period = round(math.tau / crs.units_factor[1], 6)
        if crs == WGS84_CRS:
            return
        import pyproj

        try:
            target = pyproj.CRS.from_wkt(crs.to_wkt(version="WKT2_2019")).to_2d()
            self._transformer = pyproj.Transformer.from_crs(4326, target, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"the CRS {crs_name(crs)} cannot be related to WGS 84: give the DEM a CRS on the Earth"
            ) from None
        operation = (target.source_crs if target.is_bound else target).coordinate_operation  # type: ignore[union-attr]
        method = operation.method_name if operation else ""
        if method.startswith("Mercator") or "Pseudo Mercator" in method or "Cylindrical" in method:
            x, _ = self.forward(np.zeros(4), np.array([-135.0, -45.0, 45.0, 135.0]))
            self.period = 4 * float(np.median(abs(np.diff(x))))  # the median skips a step across the cut

    def forward(self, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        """Return x and y."""
        if self._transformer is None:
            return lon, lat
        return self._apply(lon, lat, "FORWARD")

    def backward(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Return latitude, and longitude from -180 to 180."""
        lon, lat = (x, y) if self._transformer is None else self._apply(x, y, "INVERSE")
        with np.errstate(invalid="ignore"):
            # The outer half of a cell that is centred on a pole lies beyond it.
            return np.where(np.isfinite(lat), np.clip(lat, -90, 90), lat)[()], wrap_longitude(lon)

    def _apply(self, x: Floats, y: Floats, direction: str) -> tuple[Floats, Floats]:
        x, y = np.broadcast_arrays(x, y)
        # pyproj takes an array of one element for a number, which numpy deprecates.
        flat = (x.item(), y.item()) if x.size == 1 else (x.ravel(), y.ravel())
        new_x, new_y = self._transformer.transform(*flat, direction=direction)
        return np.reshape(new_x, x.shape)[()], np.reshape(new_y, x.shape)[()]


@lru_cache(maxsize=64)
def projection_of(wkt: str) -> Projection:
    """The converter for a CRS, made once."""
    return Projection(CRS.from_wkt(wkt))


def horizontal(crs: CRS) -> CRS:
    """A CRS without its vertical part."""
    if not crs.wkt.startswith("COMP"):
        return crs
    import pyproj

    return CRS.from_wkt(pyproj.CRS.from_wkt(crs.wkt).sub_crs_list[0].to_wkt())


def metres_per_unit(crs: CRS) -> float:
    """The length of a CRS's horizontal unit; for an angle, along the equator."""
    return float(
        crs.units_factor[1] * WGS84.equatorial_radius if crs.is_geographic else crs.linear_units_factor[1]
    )


def vertical_axis(crs: CRS | None) -> float:
    """Metres upward per unit of a CRS's vertical axis, or 0 if it has none."""
    if not crs or not re.match(r"COMP|.*\bCS\[\w+,3\]", crs.wkt):
        return 0.0
    import pyproj

    axis = pyproj.CRS.from_wkt(crs.wkt).axis_info[-1]
    return {"up": 1.0, "down": -1.0}.get(axis.direction, 0.0) * axis.unit_conversion_factor


def as_raster_crs(name: str, value: Any) -> CRS:
    """Check a CRS that a user gives."""
    try:
        with rasterio.Env():
            crs = CRS.from_user_input(int(value) if str(value).isdecimal() else value)
            if crs.is_geographic or crs.is_projected:
                return crs
    except (ValueError, TypeError, OverflowError, AttributeError):
        pass
    raise InputError(f"{name} is {value!r:.80}: give a CRS on the Earth, such as EPSG:32633")


def crs_name(crs: CRS) -> str:
    """The name that a CRS gives itself."""
    return str(crs.wkt.split('"')[1])
