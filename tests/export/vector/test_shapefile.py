import json
from pathlib import Path

import geopandas
import pytest
import shapely

from tests.export.builders import AWKWARD, GRIDS, blotches, feature_scene
from visada import InputError, OutputError, VisadaWarning
from visada.export.files import check_paths, write_scene
from visada.export.scene import Feature, Layer, Region, Scene
from visada.export.vector.shapefile import field_names

pytestmark = pytest.mark.filterwarnings("error::visada.VisadaWarning", "error::RuntimeWarning")

SITE = Feature("富士山", shapely.Point(1, 2), properties={"frequency_hz": 5.8e10, "note": AWKWARD, "rank": 3})
AREA = Feature("Area", shapely.box(0, 0, 1, 1).difference(shapely.box(0.2, 0.2, 0.4, 0.4)))
RAY = Feature("Ray", shapely.LineString([(0, 0, 100), (1, 1, 400)]))
TRACK = Feature("Track", shapely.LineString([(179, 0), (-179, 0)]))


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(*features):
    write_scene(feature_scene(*features), *check_paths(["a.shp"], [".shp"], []))


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def test_each_kind_of_shape_has_its_file_and_keeps_its_values():
    write(SITE, TRACK, RAY, AREA, Feature("Bare", shapely.Point(3, 4)))
    area, ray, track, sites = (
        geopandas.read_file(f"a{end}.shp") for end in ("", "_lines_3d", "_lines", "_points")
    )
    assert area.geometry[0].equals(AREA.geometry)
    assert (area.crs.to_epsg(), area["layer"][0]) == (4326, "Layer")
    assert ray.geometry[0] == RAY.geometry
    assert (track.geometry[0].length, track.geometry[0].has_z) == (2, False)
    sites = sites.rename(columns=json.loads(Path("a.shp.json").read_text())["fields"]["a_points.shp"])
    assert sites.loc[0, ["name", *SITE.properties]].tolist() == [SITE.name, *SITE.properties.values()]
    assert sites.loc[1, list(SITE.properties)].isna().all()


def test_streamed_areas_keep_their_own_records(monkeypatch):
    monkeypatch.setattr("visada.export.vector.features.MAX_VERTICES", 2000)
    grid = GRIDS["degrees"]
    masks = [blotches(grid.shape, seed, size=6) for seed in range(21)]
    regions = [
        Region("S" * (n + 1), mask, grid, properties={"cells": mask.sum() + (n == 20) / 2})
        for n, mask in enumerate(masks)
    ]
    layers = [Layer("Each", [], "outline", regions, streamed=True), Layer("Other", [AREA])]
    write_scene(Scene("Title", layers=lambda: layers), Path("a.shp"))
    each = geopandas.read_file("a.shp").query("layer == 'Each'")
    assert each["name"].tolist() == [region.name for region in regions]
    assert each["cells"].tolist() == [region.properties["cells"] for region in regions]
    assert shapely.area(each.geometry.to_numpy()) * 1200**2 == pytest.approx(each["cells"], rel=0.01)


def test_names_fit_stay_distinct_and_keep_their_unit():
    keys = ["clearance_a_percent", "clearance_b_percent", "needed_height_m", "needed_heights_m", "need_hei_m"]
    keys += [
        "Name",
        "name",
        "geometry",
        "",
        "2024",
        "Höhe über Grund",
        "観測地点の名前",
        "a b c d e f g h i j k l",
    ]
    names = field_names(keys)
    assert len({name.lower() for name in names}) == len(keys)
    assert all(0 < len(name.encode()) <= 10 for name in names)
    assert [name.rpartition("_")[2] for name in names[:4]] == ["pct", "pct", "m", "m"]
    assert names[4] == "need_hei_m"
    write(Feature("Site", SITE.geometry, properties=dict.fromkeys(keys, 1)))
    assert list(geopandas.read_file("a.shp"))[:-1] == list(
        json.loads(contents()["a.shp.json"])["fields"]["a.shp"]
    )


def test_long_text_is_cut_between_letters_with_a_warning():
    with pytest.warns(VisadaWarning, match="cuts the text of 'name'"):
        write(Feature("山" * 100, SITE.geometry))
    assert geopandas.read_file("a.shp")["name"][0] == "山" * 84


def test_nothing_of_an_earlier_result_stays():
    write(SITE, AREA)
    Path("a.qix").touch()
    write()
    assert sorted(contents()) == ["a.cpg", "a.dbf", "a.prj", "a.shp", "a.shp.json", "a.shx"]
    assert geopandas.read_file("a.shp").empty


@pytest.mark.parametrize("error", [PermissionError(13, "in use"), KeyboardInterrupt()])
@pytest.mark.parametrize("failing", [0, 7, 12, 21])
def test_a_failure_among_the_renames_leaves_every_earlier_part(monkeypatch, failing, error):
    write(SITE, AREA)
    earlier, rename, calls = contents(), Path.replace, iter(range(100))

    def replace(source, target):
        if next(calls) == failing:
            raise error
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises((OutputError, KeyboardInterrupt)):
        write(RAY, TRACK)
    assert contents() == earlier


@pytest.mark.parametrize("name", ["a.prj", "a.dbf", "a_points.shp", "a_lines.prj"])
def test_a_file_of_something_else_is_not_replaced(name):
    Path(name).write_text("theirs")
    with pytest.raises(InputError, match=f"would replace {name}"):
        write(SITE, AREA)


def test_no_part_may_be_an_input_or_another_output():
    write(SITE, AREA)
    Path("a.asc").touch()
    for source, part in (("a.asc", "a.prj"), ("a_points.shp", "a_points.shp")):
        with pytest.raises(InputError, match=f"{part} is also an input"):
            check_paths(["a.shp"], [".shp"], [source])
    with pytest.raises(InputError, match="would be a part of"):
        check_paths(["b.shp", "b_lines.shp"], [".shp"], [])
