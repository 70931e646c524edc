"""Terrain that a program holds: each form must read as the same file does."""

import pickle

import numpy as np
import pytest
import rasterio
import xarray
from affine import Affine
from rasterio.crs import CRS
from rasterio.io import MemoryFile
from rasterio.vrt import WarpedVRT

import visada
from tests.terrain.builders import STRICT, UTM, UTM_30M, centres, read_all, site_at, slope, write_raster
from visada import InputError, Site, open_dem
from visada.many.running.fingerprint import fingerprint

pytestmark = pytest.mark.filterwarnings(STRICT)


def data_array(values=None, **attrs):
    """As rioxarray lays it out."""
    x, y = centres(UTM_30M, (40, 50))
    crs = xarray.DataArray(0, attrs={"crs_wkt": CRS.from_string(UTM).wkt})
    coords = {"band": [1], "y": y[:, 0], "x": x[0], "spatial_ref": crs}
    return xarray.DataArray(
        (slope() if values is None else values)[None], coords, ("band", "y", "x"), attrs=attrs
    )


FORMS = {
    "dataset": lambda path: open_dem(rasterio.open(path)),
    "list": lambda path: open_dem([rasterio.open(path), data_array()]),
    "warped": lambda path: open_dem(WarpedVRT(rasterio.open(path))),
    "memory file": lambda path: open_dem(MemoryFile(path.read_bytes())),
    "array": lambda _: open_dem(slope(dtype="int16"), transform=UTM_30M, crs=32633),
    "bands": lambda _: open_dem(slope()[None], transform=UTM_30M, crs=UTM),
    "rioxarray": lambda _: open_dem(data_array()),
    "plain xarray": lambda _: open_dem(data_array().drop_vars("spatial_ref"), crs=UTM),
    "turned and cut": lambda _: open_dem(data_array()[0, ::-1, 2:].T),
    "packed": lambda _: open_dem(data_array(slope() * 2 - 20, scale_factor=0.5, add_offset=10)),
    "feet down": lambda _: open_dem(data_array(slope() / -0.3048, units="ft", positive="down")),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_ground_even_without_its_file(tmp_path, form):
    path = write_raster(tmp_path / "dem.tif", slope())
    pickled = pickle.dumps(FORMS[form](path))
    path.unlink()
    ground = visada.profile(pickle.loads(pickled), site_at(5, 7), site_at(30, 41))
    assert ground.elevation[[0, -1]] == pytest.approx([100 + 10 + 21, 100 + 60 + 123], abs=1e-3)


def test_masks_and_fill_values_are_voids(tmp_path):
    holed = slope()
    holed[3, 4] = 77
    for source, options in [
        (np.ma.masked_equal(holed, 77), {"transform": UTM_30M, "crs": UTM}),
        (holed, {"transform": UTM_30M, "crs": UTM, "nodata": 77}),
        (data_array(holed, _FillValue=77), {}),
        (rasterio.open(write_raster(tmp_path / "dem.tif", holed, nodata=77)), {}),
    ]:
        assert np.argwhere(np.isnan(read_all(source, **options).elevation)).tolist() == [[3, 4]]


def test_latitudes_and_longitudes_need_no_crs():
    lat, lon = np.float32(np.linspace(49, 50, 41)), np.float32(np.linspace(18, 19, 51))
    array = xarray.DataArray(lat[:, None] + 2 * lon, {"lat": lat, "lon": lon})
    assert visada.profile(array, Site(49.3, 18.2), Site(49.4, 18.3)).elevation[0] == pytest.approx(85.7)


def test_the_fingerprint_follows_the_contents_as_they_were_given():
    def of(values, transform=UTM_30M):
        return open_dem(values, transform=transform, crs=UTM)

    values = slope()
    dem = of(values)
    values[9, 9] += 1
    assert fingerprint(dem) == fingerprint(of(slope())) == fingerprint(pickle.loads(pickle.dumps(dem)))
    assert (
        fingerprint(of(values))
        != fingerprint(dem)
        != fingerprint(of(slope(), Affine(30, 0, 4e5, 0, -30, 5e6)))
    )


def test_an_analysis_takes_a_dataset_and_spares_its_file(tmp_path):
    path = write_raster(tmp_path / "dem.tif", slope())
    with rasterio.open(path) as dataset:
        view = visada.viewshed(dataset, site_at(5, 5, height=9))
    assert view.visible_area_km2 == visada.viewshed(path, site_at(5, 5, height=9)).visible_area_km2
    with pytest.raises(InputError, match="also an input"):
        visada.save(view, path)


def test_a_huge_file_is_not_copied(tmp_path, monkeypatch):
    monkeypatch.setattr("visada.terrain.sources.in_memory.MAX_COPIED_CELLS", 100)
    assert len(pickle.dumps(open_dem(rasterio.open(write_raster(tmp_path / "dem.tif", slope()))))) < 4000


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (slope(), {}, "transform="),
        (slope(), {"transform": UTM_30M}, "crs="),
        (slope(), {"transform": UTM_30M.to_gdal(), "crs": UTM}, "from_gdal"),
        (np.zeros((3, 4, 5)), {"transform": UTM_30M, "crs": UTM}, "one band"),
        (slope() > 0, {"transform": UTM_30M, "crs": UTM}, "bool"),
        ("dem.tif", {"crs": UTM}, "dem_crs"),
        (data_array(), {"crs": 4326}, "leave it out"),
        (data_array().isel(x=[0, 1, 5]), {}, "even steps"),
        (data_array().to_dataset(name="z"), {}, r"dataset\['z'\]"),
        (xarray.DataArray(slope()), {}, "no x and y"),
    ],
)
def test_what_has_no_sure_place_is_refused(source, options, words):
    with pytest.raises(InputError, match=words):
        open_dem(source, **options)
