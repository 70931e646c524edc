"""A real viewshed, through `visada.save`."""

import csv
import json
import shutil

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely
from lxml import etree

import visada
from tests.export.builders import AWKWARD, GEOD, KML, area_km2, read_kml
from visada.report.save import save_all

TOWER = visada.Site(36.485, -84.2308, height=30, name=AWKWARD)
pytestmark = pytest.mark.filterwarnings("ignore::visada.VisadaWarning")


@pytest.fixture(scope="module")
def view(sample_dem):
    return visada.viewshed(visada.open_dem(sample_dem), TOWER, radius=15_000, target_height=2)


def features(view, folder):
    visada.save(view, folder / "a.geojson")
    return {
        each["properties"]["name"]: each
        for each in json.loads((folder / "a.geojson").read_bytes())["features"]
    }


def test_the_geotiff_holds_either_value_and_the_parameters(view, tmp_path):
    for value, cells in {None: view.visible, "needed-height": view.needed_height}.items():
        visada.save(view, str(tmp_path / "a.tif"), value=value)
        with rasterio.open(tmp_path / "a.tif") as tiff:
            assert np.array_equal(tiff.read(1), cells, equal_nan=True)
            assert np.array_equal(tiff.read_masks(1) == 0, view.visible == 255)
            assert tiff.transform.almost_equals(view.transform, 1e-12)
            expected = {"site": AWKWARD, "height_m": "30", "radius_m": "15000", "target_height_m": "2"}
            assert expected.items() <= tiff.tags().items()


def test_the_vectors_hold_the_area_the_contour_and_the_site(view, tmp_path):
    found = features(view, tmp_path)
    area, reach, site = (shapely.geometry.shape(each["geometry"]) for each in found.values())
    assert list(found) == ["Visible area", "Reach contour", AWKWARD]
    assert area.is_valid
    assert any(polygon.interiors for polygon in area.geoms)
    cell_km2 = 0.09247 * 0.07466  # 3″ by 3″ at this latitude
    assert area_km2(area) == pytest.approx(np.sum(view.visible == 1) * cell_km2, rel=0.005)
    assert reach.is_closed
    lon, lat = shapely.get_coordinates(reach)[:-1].T
    distance = GEOD.inv(0 * lon + TOWER.lon, 0 * lat + TOWER.lat, lon, lat)[2]
    assert distance == pytest.approx(view.reach.distance, abs=0.01)
    assert site.coords[0] == (TOWER.lon, TOWER.lat)


def test_several_files_at_once(view, tmp_path, reference):
    done = []
    save_all(view, [tmp_path / f"a.{each}" for each in ("kmz", "gpkg", "csv", "svg")], progress=done.append)
    assert done == [0.25, 0.5, 0.75, 1]
    document = read_kml(tmp_path / "a.kmz")
    etree.XMLSchema(etree.parse(reference / "schemas" / "ogckml22.xsd")).assertValid(document)
    assert "<td>Radius</td><td>15 km</td>" in document.findtext("k:Document/k:description", namespaces=KML)
    assert pyogrio.list_layers(tmp_path / "a.gpkg")[:, 0].tolist() == [
        "Visible area",
        "Reach contour",
        "Site",
    ]
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert [float(row["reach_m"]) for row in rows] == pytest.approx(view.reach.distance, abs=0.01)
    assert f"Viewshed from {AWKWARD}" in etree.parse(tmp_path / "a.svg").xpath("//text()")


def test_ground_behind_a_void_is_an_area_of_its_own(sample_dem, tmp_path):
    with rasterio.open(sample_dem) as source:
        elevation, profile, (row, col) = source.read(1), source.profile, source.index(TOWER.lon, TOWER.lat)
    elevation[row - 5 : row + 5, col + 8 : col + 10] = -32768
    with rasterio.open(tmp_path / "dem.tif", "w", **{**profile, "nodata": -32768}) as holed:
        holed.write(elevation, 1)
    view = visada.viewshed(visada.open_dem(tmp_path / "dem.tif"), TOWER, radius=4000, sector=(0, 180))
    found = {
        name: shapely.geometry.shape(each["geometry"]) for name, each in features(view, tmp_path).items()
    }
    assert found["Unknown area"].bounds[0] > TOWER.lon + 7 / 1200
    assert area_km2(found["Unknown area"]) == pytest.approx(view.unknown_area_km2, rel=0.005)
    assert found["Reach contour"].coords[0] == (TOWER.lon, TOWER.lat)


def test_the_dem_is_never_overwritten(sample_dem, tmp_path):
    dem = shutil.copy(sample_dem, tmp_path / "dem.tif")
    view = visada.viewshed(visada.open_dem(tmp_path), TOWER, radius=1000)
    with pytest.raises(visada.InputError, match="also an input"):
        visada.save(view, dem)
    assert dem.read_bytes() == sample_dem.read_bytes()


def test_an_unknown_option_is_refused(view, tmp_path):
    with pytest.raises(visada.InputError, match="no option 'colour'"):
        visada.save(view, tmp_path / "a.png", colour="red")


@pytest.mark.parametrize("reach", [False, True])
def test_the_reach_contour_shows_only_if_asked_for(view, tmp_path, reach):
    visada.save(view, tmp_path / "a.svg", reach=reach)
    assert ("Reach contour" in (tmp_path / "a.svg").read_text(encoding="utf-8")) == reach
    visada.save(view, tmp_path / "a.kml", reach=reach)
    folders = etree.parse(tmp_path / "a.kml").iter("{*}Folder")
    (folder,) = (each for each in folders if each.findtext("{*}name") == "Reach contour")
    assert (folder.findtext("{*}visibility") != "0") == reach
