"""Clutter with many sites, in radio, and on the command line."""

import pickle
from dataclasses import replace

import geopandas
import numpy as np
import pytest
import shapely

import visada
from tests.many.builders import write_sites
from tests.terrain.builders import centres
from tests.terrain.clutter.test_sources import CRS, X, Y, block, place, raster, slope
from visada.errors import InputError, SiteWarning
from visada.report.viewsheds import scene
from visada.terrain.clutter.rasters import Raster

pytestmark = pytest.mark.filterwarnings("error::visada.errors.TerrainWarning")

SITES = [replace(place(east, 0, height=5), name=name) for name, east in (("A", 0), ("B", -30))]


@pytest.fixture
def ground(tmp_path):
    return raster(tmp_path / "ground.tif", slope, 10)


@pytest.fixture
def sources(tmp_path):
    """One block of 9 m, in four ways."""
    hall = shapely.box(X + 40, Y - 40, X + 80, Y + 40)
    geopandas.GeoDataFrame({"height": [9]}, geometry=[hall], crs=CRS).to_file(tmp_path / "hall.gpkg")
    (tmp_path / "classes.csv").write_text("class,height_m\n1,0\n2,9\n")
    codes = raster(tmp_path / "codes.tif", lambda *at: 1 + block(*at) / 9, 10, dtype="uint8")
    return [
        {"clutter": raster(tmp_path / "block.tif", block, 10)},
        {"clutter": tmp_path / "hall.gpkg"},
        {"surface": raster(tmp_path / "dsm.tif", lambda *at: slope(*at) + block(*at), 10)},
        {"land_cover": codes, "land_cover_table": tmp_path / "classes.csv"},
    ]


def test_many_viewsheds_are_on_the_finer_grid_and_sum_up_what_is_hidden(ground, tmp_path):
    options = {"radius": 140, "target_height": 1}
    fine = raster(tmp_path / "fine.tif", block, 2)
    views, bare = (visada.viewshed(ground, SITES, clutter=each, **options) for each in (fine, None))
    own = [visada.viewshed(ground, site, clutter=fine, **options) for site in SITES]
    assert views.transform.a == 2
    assert views.count[views.count > 0].sum() == sum((view.visible == 1).sum() for view in own)
    assert bare.visible_area_km2 == bare.computed_area_km2
    hidden = views.computed_area_km2 - views.visible_area_km2
    assert pickle.loads(pickle.dumps(views)).hidden_by_clutter_km2 == pytest.approx(hidden)
    assert hidden > 0.0032


def test_a_checkpoint_knows_its_clutter(ground, sources, tmp_path):
    for number, source in enumerate(sources):
        options = {"radius": 140, "checkpoint": tmp_path / f"{number}.checkpoint"}
        first, again = (visada.viewshed(ground, SITES, **source, **options).count for _ in range(2))
        np.testing.assert_array_equal(first, again)
        for other in sources[number - 1], source | {"clearing": 5}, {}:
            with pytest.raises(InputError, match="other parameters"):
                visada.viewshed(ground, SITES, **other, **options)


@pytest.mark.filterwarnings("ignore::visada.errors.ModelWarning")
def test_a_coverage_that_was_begun_on_the_dems_grid_goes_on_there(ground, tmp_path):
    fine = visada.open_dem(raster(tmp_path / "fine.tif", block, 5))
    options = {"radius": 140, "frequency": 868e6, "checkpoint": tmp_path / "run.checkpoint"}
    for clutter in Raster(fine, may_set_grid=False), fine:
        assert visada.coverage(ground, SITES, clutter=clutter, **options).transform.a == 10
    assert visada.coverage(ground, SITES, clutter=fine, **options | {"checkpoint": None}).transform.a == 5


@pytest.mark.filterwarnings("ignore::visada.errors.ModelWarning")
def test_radio_takes_every_source_alike(ground, sources):
    ends = SITES[0], place(135, 5, height=2)
    radio = {"frequency": 868e6, "model": "diffraction", "clearing": 0}
    bare, *losses = (visada.link(ground, *ends, **radio, **each).path_loss_db for each in ({}, *sources))
    assert losses == pytest.approx([losses[0]] * 4, abs=0.01)
    assert losses[0] > bare + 15
    for source in sources:
        found = visada.coverage(ground, ends[0], radius=150, target_height=2, **radio, **source)
        cell = np.rint(found.internal.terrain.grid.to_cell(ends[1].lat, ends[1].lon)).astype(int)
        assert found.loss_db[tuple(cell)] == pytest.approx(losses[0], abs=1)
    assert visada.link(ground, *ends, **radio | {"clearing": 70}, **sources[0]).path_loss_db == pytest.approx(
        bare
    )
    with pytest.warns(SiteWarning, match="inside clutter.*--height 10m"):
        visada.link(ground, place(60, 0, height=3), ends[0], **radio, **sources[0])


@pytest.mark.parametrize("command", ["viewshed", "sight", "contours", "link", "coverage"])
def test_each_command_names_its_clutter_and_never_writes_over_it(cli, ground, sources, tmp_path, command):
    words = [command, "--dem", ground, "--site", SITES[0].position, "--height", "20", "--clearing", "15ft"]
    words += ["--target", place(135, 5).position] if command in ("sight", "link") else ["--radius", "140"]
    words += ["--frequency", "868MHz"] * (command in ("link", "coverage"))
    for source in sources:
        words += [word for key, path in source.items() for word in (f"--{key.replace('_', '-')}", path)]
    answer = cli(*words, "--json").json
    assert answer["clutter"] == "block.tif and hall.gpkg and dsm.tif less the DEM and codes.tif by class"
    assert answer["clearing_m"] == pytest.approx(4.572)
    for name in "hall.gpkg", "classes.csv":
        before = (tmp_path / name).read_bytes()
        assert "input" in cli(*words, "-o", tmp_path / name).refusal
        assert (tmp_path / name).read_bytes() == before


def test_a_map_of_many_sites_shows_where_the_clutter_stands(ground, sources):
    for source in sources:
        cover = scene(visada.viewshed(ground, SITES, radius=140, **source)).cover()
        x, y = centres(cover.grid.transform, cover.grid.shape)
        np.testing.assert_array_equal(cover.values, block(x - X, y - Y) > 0)
    assert scene(visada.viewshed(ground, SITES, radius=140, clutter=1)).cover is None


def test_a_raster_too_large_on_the_clutters_grid_is_refused_at_once(cli, ground, tmp_path, worked_out):
    sites = write_sites(tmp_path / "sites.csv", [replace(place(at, at), name=f"S{at}") for at in (-170, 170)])
    words = "viewshed", "--dem", ground, "--sites", sites, "--radius", 25, "--max-memory", "1MB"
    fine = raster(tmp_path / "fine.tif", block, 1)
    assert "one raster of these" in cli(*words, "--clutter", fine, "-o", tmp_path / "a.tif").refusal
    assert not worked_out
    assert cli(*words, "-o", tmp_path / "a.tif").code == 0


def test_the_column_and_the_layer_of_polygons_are_named_as_a_tables(cli, ground, sources, tmp_path):
    hall, town = geopandas.read_file(sources[1]["clutter"]), tmp_path / "town.gpkg"
    for layer, top in ("built", 9), ("planned", 0.01):
        hall.drop(columns="height").assign(TOP=top).to_file(town, layer=layer)
    words = (
        "viewshed",
        "--dem",
        ground,
        "--site",
        SITES[0].position,
        "--height",
        5,
        "--radius",
        140,
        "--clutter",
    )
    assert "--column clutter:height=" in cli(*words, town).refusal
    assert "--layer clutter:" in cli(*words, town, "--column", "height=TOP").refusal
    assert "one height" in cli(*words, town, "--column", "clutter:lat=TOP").refusal
    assert "POLYGONS" in cli(*words, "9m", "--column", "clutter:height=TOP").refusal
    areas = [
        cli(*words, *more, "--json").json["visible_area_km2"]
        for more in (
            [sources[1]["clutter"]],
            [town, "--column", "height=TOP", "--layer", "built"],
            [town, "--column", "clutter:height=TOP", "--layer", "clutter:built"],
            [f"{town}:TOP", "--layer", "built"],
            [town, "--column", "height=TOP", "--layer", "planned"],
        )
    ]
    assert areas[0] == areas[1] == areas[2] == areas[3] < areas[4]


def test_polygons_that_one_site_does_not_reach_are_no_cause_for_a_warning(sample_dem):
    woods = geopandas.GeoDataFrame(
        {"height": [20]}, geometry=[shapely.box(-84.22, 36.63, -84.21, 36.64)], crs=4326
    )
    sites = [visada.Site(36.63, -84.225, height=60), visada.Site(36.485, -84.2308, height=60)]
    assert [
        each.warnings for each in visada.viewshed(sample_dem, sites, radius=2000, clutter=woods).sites
    ] == [(), ()]
    abroad = woods.set_geometry(woods.translate(3, 0))
    with pytest.warns(visada.TerrainWarning, match="lies wholly elsewhere"):
        visada.viewshed(sample_dem, sites[1], radius=2000, clutter=abroad)
