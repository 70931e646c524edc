"""Sites, targets, links and clutter as a program holds them."""

from collections import namedtuple

import geopandas
import numpy as np
import pandas
import pytest
import rasterio
import shapely
import xarray
from shapely import Point

import visada
from visada import Site

pytestmark = pytest.mark.filterwarnings("error::visada.TableWarning")
A, B = (36.485, -84.2308), (36.6, -84.15)
TABLE = pandas.DataFrame([A, B], columns=["lat", "lon"])
POINTS = geopandas.GeoSeries([Point(A[::-1]), Point(B[::-1])], crs=4326)
UTM = POINTS.to_crs(32616)


@pytest.fixture(scope="module")
def dem(sample_dem):
    return visada.open_dem(sample_dem)


@pytest.mark.parametrize(
    "site",
    [
        A,
        list(A),
        np.array(A),
        POINTS[0],
        TABLE.iloc[0],
        TABLE[:1],
        UTM[:1],
        namedtuple("P", "lon lat")(*A[::-1]),
        namedtuple("P", "Longitude Latitude")(*A[::-1]),
        namedtuple("P", "site_lng site_lat")(*A[::-1]),
        namedtuple("P", "Latitude Longitude")(*A),
    ],
)
def test_every_form_of_one_site(dem, site):
    assert visada.sight(dem, site, B).distance == pytest.approx(14670, abs=1)
    assert visada.link(dem, B, site, preset="fm").distance == pytest.approx(14670, abs=1)


@pytest.mark.parametrize("site", [TABLE.iloc[0], TABLE[:1], UTM[:1]])
def test_snap_and_profile_take_a_row(dem, site):
    assert visada.snap(dem, site, 100).position == "36.485, -84.230833"
    assert visada.profile(dem, site, TABLE.iloc[1]).distance[-1] == pytest.approx(14670, abs=1)


@pytest.mark.parametrize("site", [A, POINTS[0]])
def test_every_call_takes_a_pair_or_a_point(dem, site):
    for call in visada.viewshed, visada.contours, visada.panorama:
        assert call(dem, site, radius=500).site.position == "36.485, -84.2308"
    assert visada.coverage(dem, site, radius=500, preset="fm").site.lat == A[0]
    assert visada.snap(dem, site, 100).lat == pytest.approx(A[0], abs=0.001)
    assert visada.profile(dem, site, B).distance[-1] == pytest.approx(14670, abs=1)


@pytest.mark.parametrize(
    "sites", [[A, B], np.array([A, B]), list(POINTS), TABLE, UTM, UTM.to_frame("where"), UTM.to_crs(2274)]
)
def test_every_form_of_many_sites(dem, sites):
    rows = visada.viewshed(dem, sites, radius=300).to_dataframe()
    assert rows[["lat", "lon"]].to_numpy() == pytest.approx(np.array([A, B]), abs=1e-6)
    assert visada.links(dem, sites, preset="fm").records[0]["distance_m"] == pytest.approx(14670, abs=1)
    assert visada.sights(dem, A, sites).records[0]["distance_m"] == pytest.approx(14670, abs=1)


@pytest.mark.parametrize(
    ("site", "words"),
    [
        (UTM[0], "if it is projected, give it in a GeoSeries"),
        (shapely.set_srid(Point(10, 20), 32616), "if it is projected"),
        (UTM.to_frame("geometry").assign(name="Top").iloc[0], "if it is projected"),
        ((-122.3, 47.6), r"taken as \(lat, lon\)"),
        (A[::-1], "swap|first"),
        (namedtuple("P", "X Y")(*A), r"a pair is \(lat, lon\)"),
        (namedtuple("P", "POINT_X POINT_Y")(*A), r"a pair is \(lat, lon\)"),
        ((*A, 30), "give a visada.Site"),
        ("36.5 N, 84.2 W", "Site.parse"),
        (TABLE, "holds 2 sites"),
        (TABLE[:0], "is empty"),
    ],
)
def test_nothing_is_swapped_or_taken_for_degrees(dem, site, words):
    with pytest.raises(visada.InputError, match=words):
        visada.link(dem, site, B, preset="fm")


def test_a_frame_is_read_as_its_file_is(tmp_path):
    frame = TABLE.assign(**{"height (ft)": pandas.array([100, None]), "radius (km)": [np.nan, 2]})
    frame.to_csv(tmp_path / "sites.csv", index=False)
    held, stored = visada.read_sites(frame), visada.read_sites(tmp_path / "sites.csv")
    assert list(held) == list(stored) == [Site(*A, height=30.48, name="Site 1"), Site(*B, name="Site 2")]
    assert held.overrides == stored.overrides == ({}, {"radius": 2000})
    with pytest.warns(visada.TableWarning, match="'Hub' was not used.*column={"):
        visada.read_sites(TABLE.assign(Hub=80))


def test_a_table_of_links_is_not_taken_for_sites(dem, tmp_path):
    frame = pandas.DataFrame(
        [(*A, *B), (*B, 36.66, -84.33)], columns=["lat", "lon", "target_lat", "target_lon"]
    )
    frame.to_csv(path := tmp_path / "links.csv", index=False)
    lines = geopandas.GeoSeries(shapely.linestrings(frame.to_numpy().reshape(2, 2, 2)[..., ::-1]), crs=4326)
    expected = visada.geodesy.inverse(*frame.to_numpy().T).distance
    for table in frame, path, str(path), visada.read_links(lines.to_crs(32616)):
        assert list(visada.links(dem, table, preset="fm").to_dataframe().distance_m) == pytest.approx(
            expected, abs=0.1
        )
    sites = visada.read_sites(path, column={"ignore": "*"})
    with pytest.warns(visada.TableWarning, match="read_links"):
        assert len(visada.links(dem, sites, preset="fm").records) == 1


def test_measurements_in_a_frame(dem):
    loss = visada.link(dem, A, B, preset="fm").path_loss_db
    frame = pandas.DataFrame({"target_lat": [B[0]], "target_lon": [B[1]], "measured (dB)": [loss + 3]})
    assert visada.links(dem, visada.read_links(frame, A), preset="fm").bias_db == pytest.approx(-3)


@pytest.mark.parametrize("option", ["clutter", "surface", "land_cover"])
def test_rasters_in_memory_stand_on_the_ground_as_their_files_do(dem, sample_dem, option, tmp_path):
    with rasterio.open(sample_dem) as file:
        ground, about = file.read(1), file.profile | {"nodata": None}
    trees = np.indices(ground.shape).sum(axis=0) % 9 == 0
    values = {"clutter": trees * 17, "surface": ground + trees * 17, "land_cover": np.where(trees, 10, 30)}
    with rasterio.open(path := tmp_path / "on.tif", "w", **about) as file:
        file.write(values := values[option].astype(ground.dtype), 1)
    with rasterio.open(path) as file:
        x, y = file.xy(0, range(file.width))[0], file.xy(range(file.height), 0)[1]
        array = xarray.DataArray(values, {"y": y, "x": x}, ("y", "x"), attrs={"crs": "EPSG:4326"})
        forms = None, path, file, array, visada.open_dem(values, transform=file.transform, crs=file.crs)
        bare, *areas = (
            visada.viewshed(dem, B, radius=2000, **{option: each}).visible_area_km2 for each in forms
        )
    assert areas == pytest.approx([areas[0]] * 4)
    assert areas[0] < bare


def test_polygons_in_memory_are_clutter(dem):
    wall = geopandas.GeoDataFrame(
        {"height": [150]}, index=[1], geometry=UTM[1:].buffer(400).boundary.buffer(90)
    )
    walled = visada.viewshed(dem, B, height=40, radius=3000, clutter=wall).visible_area_km2
    assert walled < 0.8 < visada.viewshed(dem, B, height=40, radius=3000).visible_area_km2
