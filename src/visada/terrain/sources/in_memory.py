"""Rasters that a program already holds: rasterio datasets, xarray's DataArrays and NumPy arrays."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import rasterio
from affine import Affine
from rasterio.crs import CRS
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import RasterioError
from rasterio.io import DatasetReaderBase, MemoryFile
from rasterio.transform import array_bounds

from visada.arrays import Floats32
from visada.errors import InputError, TooLargeError
from visada.memory import available_memory
from visada.terrain.projection import WGS84_CRS, as_raster_crs, crs_name, horizontal
from visada.terrain.sources.coordinates import X_NAMES, Y_NAMES, is_even

#: An open file with more cells than this is not copied, but read by its name as jobs need it.
MAX_COPIED_CELLS = 250_000_000


@dataclass(frozen=True, eq=False, repr=False)
class ArrayRaster:
    """A copy of one band, NaN where it is masked. It describes itself as a rasterio dataset does."""

    driver: ClassVar[str] = "MEM"
    gcps: ClassVar[tuple[tuple[()], None]] = (), None

    name: str
    values: Floats32
    transform: Affine
    crs: CRS | None
    dtypes: tuple[str, ...]
    nodata: float | None = None
    units: tuple[str | None, ...] = (None,)
    scales: tuple[float, ...] = (1.0,)
    offsets: tuple[float, ...] = (0.0,)
    descriptions: tuple[str | None, ...] = (None,)
    colorinterp: tuple[ColorInterp, ...] = (ColorInterp.gray,)
    #: The tags of the whole, and those of the band.
    metadata: tuple[Mapping[str, str], Mapping[str, str]] = field(default_factory=lambda: ({}, {}))
    #: The files that it came from, which no output may replace.
    files: tuple[str, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    @property
    def count(self) -> int:
        return len(self.dtypes)

    @property
    def bounds(self) -> Any:
        return array_bounds(*self.shape, self.transform)

    def tags(self, band: int = 0) -> Mapping[str, str]:
        return self.metadata[band]

    def overviews(self, band: int) -> list[int]:
        return []

    @cached_property
    def digest(self) -> str:
        """A hash of the cells, their place and their meaning."""
        signs = [self.tags(1).get(key) for key in ("positive", "standard_name")]
        meaning = self.nodata, self.units[0], self.scales[0], self.offsets[0], signs
        summed = hashlib.sha256(
            repr((self.shape, self.transform[:6], self.crs and self.crs.wkt, meaning)).encode()
        )
        summed.update(self.values.data)
        return summed.hexdigest()

    def __repr__(self) -> str:
        return f"<raster {self.digest}>"


def is_raster(value: Any) -> bool:
    """Whether a value is a raster in memory, as against the name of one. xarray need not be installed."""
    is_array = isinstance(value, np.ndarray) and value.dtype.kind not in "USO" and value.ndim > 0
    return is_array or isinstance(value, DatasetReaderBase | MemoryFile) or _is_xarray(value)


def as_raster(value: Any, transform: Any = None, crs: Any = None) -> ArrayRaster | str:
    """Copy a raster, so that later changes to it change no result. A huge file gives its name instead."""
    if transform is not None and not isinstance(transform, Affine):
        raise InputError(
            f"transform is {transform!r:.80}: give an Affine, such as dataset.transform, "
            "rasterio.transform.from_origin(west, north, width, height) or Affine.from_gdal(*numbers)"
        )
    given = None if crs is None else as_raster_crs("crs", crs)
    try:
        if isinstance(value, MemoryFile):
            if value.closed or not len(value):
                raise InputError("the MemoryFile is closed or empty: give one that holds a raster")
            with value.open() as dataset:
                return as_raster(dataset, transform, crs)
        if not isinstance(value, DatasetReaderBase):
            raster = (_from_xarray if _is_xarray(value) else _from_array)(value, transform)
        elif value.closed or value.mode == "w" or not value.count:
            raise InputError(f"the dataset {value.name} has no band that is open for reading: open it again")
        elif transform is not None:
            raise InputError("transform is for an array, and a dataset has its own: leave it out")
        elif given is None and math.prod(value.shape) > MAX_COPIED_CELLS and _reopens_alike(value):
            return str(value.name)
        else:
            raster = _from_dataset(value)
    except RasterioError as error:
        raise InputError(f"cannot read the dataset ({error.__cause__ or error}): it may be corrupt") from None
    if given and raster.crs and horizontal(given) != horizontal(raster.crs):
        raise InputError(f"crs is {crs_name(given)}, but the raster has {crs_name(raster.crs)}: leave it out")
    in_degrees = _is_xarray(value) and any(str(name).lower() in ("lat", "latitude") for name in value.dims)
    return replace(raster, crs=given or raster.crs or (WGS84_CRS if in_degrees else None))


def _is_xarray(value: Any) -> bool:
    return any(kind.__module__.startswith("xarray.") for kind in type(value).__mro__)


def _reopens_alike(dataset: Any) -> bool:
    if not isinstance(dataset, rasterio.DatasetReader) or dataset.name.startswith(
        ("/vsimem/", "/vsipythonfilelike/")
    ):
        return False
    with rasterio.open(dataset.name) as again:
        return bool(again.meta == dataset.meta)


def _room_for(shape: tuple[int, ...], dtype: Any) -> Floats32:
    if len(shape) != 2 or 0 in shape:
        raise InputError(f"the array's shape is {shape}: give one band, of rows and columns")
    if str(dtype).startswith("complex") or np.dtype(dtype).kind not in "iuf":
        raise InputError(f"the array holds {dtype}: give real numbers")
    if 6 * math.prod(shape) > available_memory():
        raise TooLargeError(
            f"a copy of {shape[0]} by {shape[1]} cells is over the free memory: give a part, or a file's name"
        )
    return np.empty(shape, np.float32)


def _from_array(array: Any, transform: Affine | None) -> ArrayRaster:
    if transform is None:
        raise InputError("an array has no place on the Earth: give open_dem(array, transform=..., crs=...)")
    band = array[0] if array.ndim == 3 and len(array) == 1 else array
    values = _room_for(band.shape, band.dtype)
    with np.errstate(over="ignore"):
        values[:] = np.ma.getdata(band)
    if np.ma.is_masked(band):
        values[band.mask] = np.nan
    return ArrayRaster("array", values, transform, None, (band.dtype.name,))


def _from_dataset(dataset: Any) -> ArrayRaster:
    values = _room_for(dataset.shape, dataset.dtypes[0])
    dataset.read(1, out=values)
    if MaskFlags.per_dataset in dataset.mask_flag_enums[0]:
        values[dataset.read_masks(1) == 0] = np.nan
    behind = getattr(dataset, "src_dataset", dataset)  # a WarpedVRT's
    files = tuple(_absolute(name) for name in behind.files if not name.startswith("/vsimem/"))
    copied = (
        "transform",
        "crs",
        "dtypes",
        "nodata",
        "units",
        "scales",
        "offsets",
        "descriptions",
        "colorinterp",
    )
    return ArrayRaster(
        Path(files[0].split("?")[0]).name if files else "dataset",
        values,
        metadata=(dataset.tags(), dataset.tags(1)),
        files=files,
        **{name: getattr(dataset, name) for name in copied},
    )


def _absolute(name: str) -> str:
    return name if name.startswith("/vsi") or not Path(name).exists() else str(Path(name).absolute())


def _from_xarray(array: Any, transform: Affine | None) -> ArrayRaster:
    if hasattr(array, "data_vars"):
        example = next((name for name, each in array.data_vars.items() if each.ndim > 1), "elevation")
        raise InputError(f"the DEM is an xarray Dataset: give one of its variables, as dataset[{example!r}]")
    y, x = _dimension(array, Y_NAMES, "Y"), _dimension(array, X_NAMES, "X")
    array = array.squeeze([name for name in array.dims if array.sizes[name] == 1 and name not in (y, x)])
    _room_for(array.shape, array.dtype)
    attrs, mapping = array.attrs, _grid_mapping(array)
    if y and x:
        array = array.transpose(y, x)
    if y in array.coords and x in array.coords:
        # Coordinates follow a slice, and a stored transform does not.
        if transform is not None:
            raise InputError("transform is for an array, and this one has coordinates: leave it out")
        (top, down), (left, across) = _axis(array[y]), _axis(array[x])
        transform = Affine(across, 0, left, 0, down, top)
    elif transform is None:
        raise InputError(
            f"the DataArray has no x and y among its coordinates {list(array.coords)}: "
            "name them x and y or lon and lat, or give transform="
        )
    nodata = next(
        (attrs[key] for key in ("_FillValue", "missing_value", "nodata", "nodatavals") if key in attrs), None
    )
    return replace(
        _from_array(array.to_numpy(), transform),
        name=str(array.name or "array"),
        crs=_crs_of(mapping or attrs),
        nodata=None if nodata is None else float(np.ravel(np.array(nodata, float))[0]),
        # Once xarray has applied these, it moves them out of the attributes.
        scales=(float(attrs.get("scale_factor", 1)),),
        offsets=(float(attrs.get("add_offset", 0)),),
        units=(str(attrs.get("units", "")),),
        descriptions=(str(attrs.get("long_name", array.name or "")),),
        metadata=(tags := {str(key): value for key, value in attrs.items() if isinstance(value, str)}, tags),
        files=(_absolute(str(source)),) if (source := array.encoding.get("source")) else (),
    )


def _dimension(array: Any, names: tuple[str, ...], axis: str) -> Any:
    fits = (
        each for each in array.dims if str(each).lower() in names or array[each].attrs.get("axis") == axis
    )
    return next(fits, None)


def _axis(coordinate: Any) -> tuple[float, float]:
    """The outer edge of the first cell, and the step."""
    centres = coordinate.to_numpy()
    if len(centres) < 2 or centres.dtype.kind not in "iuf" or not is_even(centres):
        raise InputError(
            f"the DataArray's {coordinate.name} does not go in even steps: interp it onto an even grid"
        )
    step = (float(centres[-1]) - float(centres[0])) / (len(centres) - 1)
    return float(centres[0]) - step / 2, step


def _grid_mapping(array: Any) -> Mapping[str, Any]:
    """The attributes of the coordinate in which the CF conventions, and so rioxarray, keep the CRS."""
    names = array.encoding.get("grid_mapping"), array.attrs.get("grid_mapping"), "spatial_ref", "crs"
    return next((array.coords[name].attrs for name in names if name in array.coords), {})


def _crs_of(attrs: Mapping[str, Any]) -> CRS | None:
    if key := next((key for key in ("crs_wkt", "spatial_ref", "crs") if key in attrs), None):
        return as_raster_crs(f"the DataArray's {key}", attrs[key])
    if "grid_mapping_name" not in attrs:
        return None
    import pyproj

    try:
        return as_raster_crs("the DataArray's CRS", pyproj.CRS.from_cf(dict(attrs)).to_wkt())
    except (pyproj.exceptions.CRSError, KeyError):
        return None
