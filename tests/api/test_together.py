"""What one analysis gives, or a user holds, goes into the next without a false alarm or a silent loss."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import visada
from visada import InputError, Site, TableWarning
from visada.export.pictures.map_features import feature_keys
from visada.report.kinds import reporter

pytestmark = pytest.mark.filterwarnings("error::visada.TableWarning", "ignore::visada.SiteWarning")

FARM = Site(36.63, -84.22, name="Farm")
TURBINES = "name,lat,lon,{}\nT1,36.6775,-84.2475,150\nT2,36.67,-84.24,150\n"


@pytest.fixture
def write(tmp_path):
    def file(text, name="list.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return file


@pytest.fixture(scope="module")
def total(sample_dem):
    around = pd.DataFrame({"lat": [36.63], "lon": [-84.22], "Address": ["1 Mill Lane"]}).iloc[0]
    return visada.total_viewshed(sample_dem, radius=500, around=around, within=500, best=2)


def test_the_best_places_are_sites_as_they_are_and_from_their_table(sample_dem, total, tmp_path):
    visada.save(total, tmp_path / "best.csv")
    for given in (total.best, tmp_path / "best.csv", total.to_geodataframe("Best places")):
        frame = visada.viewshed(sample_dem, given, radius=500).to_dataframe()
        assert list(frame.lat) == pytest.approx([each.site.lat for each in total.best])
        assert not frame.filter(regex="^own_").size


def test_a_table_of_sights_reads_back_as_links_and_warns_as_sites(sample_dem, write, tmp_path):
    turbines = write("name,lat,lon,height,Owner\nT1,36.6775,-84.2475,150,Ana\n")
    visada.save(visada.sights(sample_dem, FARM, turbines), pairs := tmp_path / "pairs.csv")
    visada.read_links(pairs)
    with pytest.warns(TableWarning, match=r"csv: each row is a pair, [a-z ]+$"):
        assert visada.read_sites(pairs)[0].name == "Farm"


@pytest.mark.parametrize(("title", "top"), [("target_height", 642 + 900), ("Target altitude (m)", 900)])
def test_targets_may_title_their_columns_as_the_options_are_named(sample_dem, write, cli, title, top):
    targets = write(f"lat,lon,{title}\n36.6775,-84.2475,900\n")
    assert visada.sights(sample_dem, FARM, targets).records[0]["target_altitude_m"] == pytest.approx(top)
    answer = cli("sight", "--dem", sample_dem, "--site", "36.63,-84.22", "--targets", targets, "--json").json
    assert (answer["pairs"][0]["target_altitude_m"], answer["warnings"]) == (pytest.approx(top), [])


def test_a_target_height_that_serves_no_target_is_named(sample_dem, write):
    with pytest.warns(TableWarning, match="target height of 90 m was not used"):
        visada.sights(sample_dem, FARM, write(TURBINES.format("height")), target_height=90)
    with pytest.warns(TableWarning, match="'target_height' of targets that have a height"):
        visada.sights(sample_dem, FARM, write("lat,lon,height,target_height\n36.67,-84.24,150,2\n"))


def test_advice_on_a_column_of_targets_works_as_typed(sample_dem, write, cli):
    homes, turbines = write("lat,lon\n36.63,-84.22\n", "homes.csv"), write(TURBINES.format("tip height top"))
    command = "sight", "--dem", sample_dem, "--sites", homes, "--targets", turbines
    advice = cli(*command).err.split('"')[1]
    assert advice == "targets:height=tip height top"
    assert cli(*command, "--column", advice, "--json").json["pairs"][1]["visible_height_m"] == 150
    assert cli(*command, "--column", "height=tip height top").refusal.endswith("begin with targets:")


def test_a_column_for_another_analysis_is_not_offered_as_something_else(sample_dem, write):
    with pytest.warns(TableWarning, match="'min_radius' was not used by this analysis$"):
        visada.sights(sample_dem, write(TURBINES.format("min_radius")))


@pytest.mark.parametrize(
    ("read", "title", "value"),
    [
        (str, "min_radius", "150"),
        (str, "target_altitude", "1900"),
        (visada.read_sites, "min_radius", "150"),
        (visada.read_sites, "target_altitude", "1900"),
        (visada.read_sites, "vertical_sector", "-5:5"),
    ],
)
def test_radio_names_a_viewsheds_column_and_goes_on(sample_dem, write, read, title, value):
    sites = read(write(TURBINES.replace("150", value).format(title)))
    with pytest.warns(TableWarning, match=f"'{title}' was not used by this analysis"):
        assert visada.links(sample_dem, sites, preset="lora868").records[0]["margin_db"] is not None
    with pytest.warns(TableWarning, match=f"'{title}' was not used by this analysis"):
        assert not visada.coverage(sample_dem, sites, preset="fm", radius=300, model="free-space").bad


@pytest.mark.parametrize("command", ["panorama", "contours"])
def test_a_command_for_one_site_says_so(cli, command):
    assert f"{command} takes one site" in cli(command, "--sites", "homes.csv").refusal


def test_a_call_for_one_site_says_so(sample_dem):
    with pytest.raises(InputError, match="holds 2 sites: give one at a time"):
        visada.panorama(sample_dem, [FARM, (36.6, -84.2)])


def test_contours_take_a_height_beside_the_site():
    circle = visada.ContourTable([0, 90, 180, 270], {"Service": [1000] * 4})
    assert visada.contours(table=circle, site=(36.63, -84.22), height=30).site.height == 30


def test_a_readers_keyword_points_to_the_reader(sample_dem):
    with pytest.raises(TypeError, match=r"read_sites\(sites, crs="):
        visada.viewshed(sample_dem, [FARM], crs=32616)


def test_outlines_without_heights_are_refused(sample_dem):
    wood = geopandas.GeoSeries([shapely.box(-84.23, 36.62, -84.21, 36.64)], crs=4326)
    with pytest.raises(InputError, match=r"no column height.*give a GeoDataFrame"):
        visada.viewshed(sample_dem, FARM, clutter=wood)


def test_sights_over_arrays_have_a_full_picture(sample_dem):
    with rasterio.open(sample_dem) as file:
        ground, place = file.read(1), {"transform": file.transform, "crs": file.crs}
    cover = visada.open_dem(np.full(ground.shape, 7, np.uint8), **place)
    classes = pd.DataFrame({"class": [7], "height": [1]})
    mast = Site(36.67, -84.24, height=150, name="T2")
    pairs = visada.sights(
        visada.open_dem(ground, **place), FARM, mast, land_cover=cover, land_cover_table=classes
    )
    scene = reporter(pairs, "scene")(pairs)
    assert "Clutter: " in scene.subtitle
    assert ground.min() <= np.nanmin(scene.backdrop()[0]) < np.nanmax(scene.backdrop()[0]) <= ground.max()
    assert feature_keys(scene.layers())[0].label in ("Fully visible", "Partly visible")


def test_a_map_says_that_sight_clears_more(sample_dem, cli):
    given = "--dem", sample_dem, "--site", "36.63,-84.22", "--clutter", "1m", "--clearing", "100"
    assert "sight clears round its target too" in cli("viewshed", *given, "--radius", "500").out
    assert "100 m of either end\n" in cli("sight", *given, "--target", "36.67,-84.24").out


def test_a_column_that_is_not_used_goes_by_the_title_that_was_typed(cli, sample_dem, write):
    sites = write(
        "lat,lon,height,Rx sensitivity (dBm),Return power (W)\n"
        "36.485,-84.2308,30,-90,1\n36.5017,-84.1925,30,-90,\n"
    )
    asked = "--radius", "1km", "--preset", "lora868"
    said = cli("coverage", "--dem", sample_dem, "--sites", sites, *asked).err
    assert "the sites' own 'Rx sensitivity (dBm)' was not used by this analysis" in said
