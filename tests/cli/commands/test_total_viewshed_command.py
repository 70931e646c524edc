import json
import warnings

import geopandas
import numpy as np
import pytest
import rasterio

import visada

#: Near enough to the DEM's southern edge for some cells to be partial.
PART = "--around", "36.47,-84.25", "--within", "2km", "--radius", "2km"


def test_every_output_has_the_same_places(cli, sample_dem, tmp_path):
    files = {kind: tmp_path / f"a.{kind}" for kind in ("tif", "csv", "geojson", "gpkg", "kml", "kmz", "png")}
    outputs = [word for file in files.values() for word in ("-o", file)]
    record = cli(
        "total-viewshed", "--dem", sample_dem, *PART, "--height", 10, "--best", 3, *outputs, "--json"
    ).json
    assert record["warnings"] == []
    places = [(each["lat"], each["lon"]) for each in record["best"]]
    with rasterio.open(files["tif"]) as tiff:
        assert (tiff.dtypes, tiff.units) == (("float32",), ("km²",))
        assert np.nanmax(tiff.read(1)) == record["greatest_area_km2"]
        sampled = [value for (value,) in tiff.sample([place[::-1] for place in places])]
    assert sampled == pytest.approx([each["visible_area_km2"] for each in record["best"]], rel=1e-5)
    with warnings.catch_warnings(action="error"):
        sites = visada.read_sites(files["csv"])
    assert [(site.lat, site.lon, site.height) for site in sites] == [(*place, 10) for place in places]
    kinds = [each["geometry"]["type"] for each in json.loads(files["geojson"].read_text())["features"]]
    assert (kinds.count("Point"), len(kinds)) == (3, 4)
    assert "Place 3" in files["kml"].read_text()


def test_partial_cells_are_told_and_mapped(cli, sample_dem, tmp_path):
    done = cli("total-viewshed", "--dem", sample_dem, *PART, "--value", "partial", "-o", tmp_path / "a.tif")
    with rasterio.open(tmp_path / "a.tif") as tiff:
        marks = tiff.read(1, masked=True)
    assert (marks[0].max(), marks[-1].min()) == (0, 1)
    assert f"Partial: {100 * marks.mean():.3g} % of the cells" in done.out
    assert "Best places, at least 1 km apart:" in done.out


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("", "give --radius"),
        ("--radius 3", "under two cells"),
        ("--radius 400km", "radius is 400000"),
        ("--radius 3km --within 1km", "give both"),
        ("--radius 3km --around 10,10 --within 1km", "no cell of the DEM lies within 1 km"),
        ("--radius 3km --around 36.43,-84.25 --within 1km", "no cell of the DEM lies within 1 km"),
        ("--radius 3km --around here --within 1km", "--around: "),
        ("--radius 3km --crs EPSG:32616", "--dem-crs"),
        ("--radius 3km --best 2.5", "whole number"),
        ("--radius 3km --value visible", "area, partial"),
    ],
)
def test_bad_input_is_refused(cli, sample_dem, words, said):
    assert said in cli("total-viewshed", "--dem", sample_dem, *words.split()).refusal


def test_shapefiles_have_the_places_and_the_partial_cells(cli, sample_dem, tmp_path):
    record = cli("total-viewshed", "--dem", sample_dem, *PART, "-o", tmp_path / "a.shp", "--json").json
    points, partial = (geopandas.read_file(tmp_path / name) for name in ("a_points.shp", "a.shp"))
    assert points.geometry.x.tolist() == pytest.approx([each["lon"] for each in record["best"]], abs=1e-6)
    assert partial.geom_type.str.endswith("Polygon").tolist() == [True]
