"""Results as frames, arrays and plots hold what their files do, with the user's own columns."""

import geopandas
import numpy as np
import pandas
import pyproj
import pytest
import rasterio
from matplotlib import pyplot

import visada
from tests.api.test_results import FAR, KINDS, TOWER

MAKERS = {kind: make for kind, (make, _) in KINDS.items()} | {
    "Sights": lambda dem: visada.sights(dem, TOWER, [FAR]),
    "Panorama": lambda dem: visada.panorama(dem, TOWER, sector=(10, 50), targets=[FAR]),
    "TotalViewshed": lambda dem: visada.total_viewshed(dem, radius=200),
}
OWN = {
    "code": ["007", "=1+1"],
    "rent": pandas.array([900, None]),
    "Error": [True, False],
    "since": pandas.to_datetime(["2020-01-02", "2021-03-04"]),
}
SITES = pandas.DataFrame({"name": ["A", "B"], "lat": [36.485, 36.6], "lon": [-84.2308, -84.15], **OWN})
QUIET = {"ignore": "*"}


@pytest.mark.parametrize("kind", MAKERS)
def test_objects_hold_what_files_do(kind, sample_dem, tmp_path):
    result = MAKERS[kind](sample_dem)
    visada.save(result, tmp_path / "it.csv")
    table = result.to_dataframe()
    lines = (tmp_path / "it.csv").read_text("utf-8-sig").splitlines()
    filed = pandas.read_csv(tmp_path / "it.csv", skiprows=len(lines) - len(table) - 1)
    assert list(filed.columns) == list(table.columns)
    numbers = filed.dropna(axis=1, how="all").select_dtypes("number").columns
    assert all(pandas.api.types.is_numeric_dtype(table[each]) for each in numbers)
    np.testing.assert_allclose(table[numbers].astype(float), filed[numbers], rtol=1e-9)
    if kind != "Horizon":
        visada.save(result, tmp_path / "it.geojson")
        filed, held = geopandas.read_file(tmp_path / "it.geojson"), result.to_geodataframe()
        assert sorted(held.name) == sorted(filed.name)
        assert held.total_bounds == pytest.approx(filed.total_bounds)
        assert len(geopandas.GeoDataFrame.from_features(result)) == len(held)
    if hasattr(result, "transform"):
        visada.save(result, tmp_path / "it.tif")
        array = result.to_xarray()
        with rasterio.open(tmp_path / "it.tif") as file:
            np.testing.assert_array_equal(array.fillna(file.nodata), file.read(1))
            assert (array.x[3].item(), array.y[5].item()) == pytest.approx(file.xy(5, 3), abs=1e-9)
            assert pyproj.CRS.from_cf(array.spatial_ref.attrs).to_epsg() == file.crs.to_epsg()
    axes = result.plot()
    assert axes.get_title("left")
    assert axes.has_data()
    pyplot.close(axes.figure)


def test_a_map_on_given_axes_is_in_degrees(sample_dem):
    figure, (axes, other) = pyplot.subplots(1, 2)
    assert visada.viewshed(sample_dem, TOWER, radius=2000).plot(axes) is axes
    assert axes.lines[-1].get_xydata()[0] == pytest.approx([TOWER.lon, TOWER.lat])
    assert np.ptp(axes.get_ylim()) == pytest.approx(4000 / 111_000, rel=0.1)
    assert not other.has_data()
    pyplot.close(figure)


def test_what_a_result_lacks_is_refused(sample_dem):
    with pytest.raises(visada.InputError, match="no raster: use to_dataframe"):
        visada.horizon().to_xarray()
    with pytest.raises(visada.InputError, match="no layer 'x': pick one of"):
        MAKERS["Viewshed"](sample_dem).to_geodataframe("x")


@pytest.mark.filterwarnings("error::visada.TableWarning")
def test_own_columns_follow_sites_into_frames_and_files(sample_dem, tmp_path):
    views = visada.viewshed(sample_dem, visada.read_sites(SITES, column=QUIET), radius=500)
    expected = pandas.DataFrame(OWN).rename(columns={"Error": "own_Error"})
    for frame in views.to_dataframe(), views.to_geodataframe("Sites"):
        pandas.testing.assert_frame_equal(pandas.DataFrame(frame[expected.columns]), expected)
    for name in "it.csv", "it.gpkg", "it.kml":
        visada.save(views, tmp_path / name)
    filed = geopandas.read_file(tmp_path / "it.gpkg", layer="Sites")
    assert (list(filed.code), list(filed.own_Error), filed.rent[0]) == (OWN["code"], [True, False], 900)
    assert "007" in (tmp_path / "it.kml").read_text("utf-8")
    assert ",'=1+1," in (tmp_path / "it.csv").read_text("utf-8")
    again = visada.viewshed(sample_dem, tmp_path / "it.csv").to_dataframe()
    assert list(again.columns) == list(views.to_dataframe().columns)
    assert (list(again.code), again.rent[0]) == (OWN["code"], 900)


@pytest.mark.filterwarnings("error::visada.TableWarning")
def test_own_columns_follow_pairs_targets_and_links(sample_dem, tmp_path):
    sites = visada.read_sites(SITES.assign(label="x", id=[4, 5]), column=QUIET)
    pairs = visada.links(sample_dem, sites, preset="fm")
    for result in pairs, visada.sights(sample_dem, sites):
        for frame in result.to_dataframe(), result.to_geodataframe():
            assert (frame.site_code[0], frame.target_code[0], frame.target_id[0]) == ("007", "=1+1", 5)
    visada.save(pairs, tmp_path / "pairs.csv")
    assert visada.links(sample_dem, tmp_path / "pairs.csv", preset="fm").to_dataframe().site_rent[0] == 900
    view = visada.panorama(sample_dem, (36.5, -84.2), sector=(10, 50), targets=sites).to_geodataframe()
    assert view.set_index("name").code["B"] == "=1+1"
    table = visada.read_links(
        SITES.assign(name="Same", target_lat=[99, 36.5], target_lon=-84.2), column=QUIET
    )
    with pytest.warns(visada.TableWarning, match="1 of 2 links failed"):
        links = visada.links(sample_dem, table, preset="fm")
    assert list(links.to_dataframe().code) == OWN["code"]
    assert links.to_geodataframe().code[0] == "=1+1"


def test_a_turned_grid_across_180_degrees():
    turned = rasterio.Affine(99.6, 8.7, 829_000, 8.7, -99.6, 51_000)
    dem = visada.open_dem(np.full((90, 90), 20.0), transform=turned, crs="EPSG:32660")
    view = visada.viewshed(dem, (0.42, 179.999), height=30, radius=2000)
    array = view.to_xarray()
    assert (array.xc[5, 3].item(), array.yc[5, 3].item()) == pytest.approx(
        rasterio.transform.xy(view.transform, 5, 3)
    )
    axes = view.plot()
    assert np.abs(axes.get_xlim()) == pytest.approx([180, 180], abs=0.03)
    assert np.ptp(axes.get_xlim()) > 0.03
    pyplot.close(axes.figure)
