import math

import numpy as np
import pytest
from pyproj import Geod

import visada
from tests.tables import write_text
from tests.visibility.brute_force import BruteForce
from tests.visibility.landscapes import LAT, LON, local_dem, middle
from visada import ContourTable, Site
from visada.errors import MissingTerrainWarning

GEOD = Geod(ellps="WGS84")
PLANE = {"earth": "flat", "air": "none"}
TOWER = Site(36.5858, -84.2667, height=60)
COMPASS = [0, 90, 180, 270]


@pytest.fixture
def walled(tmp_path):
    """A plain 10 km across, with a wall 20 m high that runs north and south 1 km east of the middle."""

    def make(void_at=None, **options):
        elevation = np.zeros((201, 201))
        elevation[:, 120] = 20
        if void_at:
            elevation[95:106, 100 + void_at // 50] = np.nan
        return local_dem(tmp_path / "wall.tif", elevation, 50, **options)

    return make


@pytest.mark.parametrize(("air", "factor"), [("none", 1), ("radio", 4 / 3), ("gradient=-78.5", 2)])
def test_a_smooth_sphere_gives_the_sum_of_two_horizons(tmp_path, air, factor):
    dem = local_dem(tmp_path / "sea.tif", np.zeros((401, 401)), 400)
    found = visada.contours(dem, middle(height=60), target_height=[30, 2], step=15, earth="6371km", air=air)
    assert [contour.name for contour in found] == ["Target 2 m", "Target 30 m"]
    for contour in found:
        horizons = math.sqrt(2 * factor * 6_371_000) * (math.sqrt(60) + math.sqrt(contour.target_height))
        assert contour.distance == pytest.approx(horizons, rel=2e-4)
        assert not contour.cut_short.any()


def test_the_two_rules_behind_a_wall(walled):
    options = {"target_height": [0, 10, 25], "radius": 4000, "step": 90, **PLANE}
    unbroken = visada.contours(walled(), middle(height=30), rule="unbroken", **options)
    # The wall's back falls 0.4 m a metre and its shadow 0.01, so 10 m is lost 10 / 0.39 m past the crest.
    assert [contour.distance[1] for contour in unbroken] == pytest.approx([1000, 1025.64, 4000], abs=0.02)
    assert [contour.cut_short.tolist() for contour in unbroken] == [[True, False, True, True]] * 2 + [
        [True] * 4
    ]
    # The shadow meets the ground at 3 km.
    assert visada.contours(walled(), middle(height=30), **options)[0].distance[1] == 4000
    shadowed = visada.contours(walled(), middle(height=30), **options | {"radius": 2900})[0]
    assert (shadowed.distance[1], shadowed.cut_short[1]) == (pytest.approx(1000, abs=0.02), False)


@pytest.mark.parametrize("rule", ["farthest", "unbroken"])
def test_the_edge_of_the_dem_and_a_void_cut_a_radial_short(walled, rule):
    with pytest.warns(MissingTerrainWarning, match="cuts 1 of 4 radials short.*--voids fill"):
        contour = visada.contours(
            walled(void_at=-2000), middle(height=30), target_height=2, step=90, rule=rule, **PLANE
        )[0]
    assert contour.distance[[0, 3]] == pytest.approx([5000, 1950], abs=30)
    assert contour.cut_short[[0, 3]].all()
    filled = visada.contours(
        walled(void_at=-2000, voids="fill"), middle(height=30), step=90, rule=rule, **PLANE
    )
    assert filled[0].distance[3] == pytest.approx(5000, abs=30)


def test_a_sector_has_its_two_edges_and_closes_at_the_site(walled):
    found = visada.contours(walled(), middle(height=30), radius=900, sector=(350, 15), step=10, **PLANE)
    assert found.azimuth.tolist() == [350, 0, 10, 15]
    assert found[0].area_km2 == pytest.approx(math.pi * 0.81 * 25 / 360, rel=1e-3)


@pytest.mark.parametrize("air", ["optical", "standard", "duct"])
def test_it_agrees_with_the_viewshed(sample_dem, tmp_path, air):
    if air == "duct":
        layers = "altitude_m,refractivity\n0,340\n1000,315\n1080,265\n3000,215\n"
        air = visada.read_air(write_text(tmp_path, layers))
    dem, options = visada.open_dem(sample_dem), {"radius": 12_000, "air": air}
    view = visada.viewshed(dem, TOWER, target_height=30, **options)
    rows, cols = np.indices(view.visible.shape) + 0.5
    a, _, c, _, e, f = view.transform[:6]
    azimuth, _, distance = GEOD.inv(*np.broadcast_arrays(TOWER.lon, TOWER.lat, a * cols + c, e * rows + f))
    radial = np.rint(azimuth * 4).astype(int) % 1440

    def inside(rule):
        nested = visada.contours(dem, TOWER, target_height=[2, 30, 100], step=0.25, rule=rule, **options)
        assert (np.diff([contour.distance for contour in nested], axis=0) >= 0).all()
        return distance <= nested[1].distance[radial]

    # Each cell is judged by a radial up to 26 m aside, which is all that may tell them apart.
    assert inside("farthest")[view.visible == 1].mean() > 0.995
    assert (view.visible[inside("unbroken") & (view.visible != 255)] == 1).mean() > 0.995


def test_a_range_ends_where_brute_force_loses_sight(sample_dem):
    found = visada.contours(sample_dem, TOWER, target_height=30, radius=12_000, step=9)
    contour, slow = found[0], BruteForce(sample_dem)
    ended = ~contour.cut_short
    assert ended.sum() > 15
    needed = [
        slow.needed_height(TOWER, found.altitude, *end)
        for end in zip(contour.lat[ended], contour.lon[ended], strict=True)
    ]
    assert needed == pytest.approx([30] * len(needed), abs=0.5)


def test_a_table_against_a_wall(walled):
    table = ContourTable(COMPASS, {"Near": [0, 900, 900, 900], "Far": [2500, 1500, 6000, 3000]})
    with pytest.warns(MissingTerrainWarning, match="2 of 8 points"):
        near, far = visada.contours(
            walled(void_at=-2000), middle(height=30), table=table, target_height=2, **PLANE
        )
    assert near.clearance.status.tolist() == ["clear"] * 4
    tested = far.clearance
    assert tested.status.tolist() == ["clear", "blocked", "unknown", "unknown"]
    assert tested.needed_height[:3] == pytest.approx([0, 15, math.nan], abs=0.01, nan_ok=True)
    assert tested.obstacle_distance == pytest.approx(
        [math.nan, 1000, math.nan, math.nan], abs=0.01, nan_ok=True
    )
    assert tested.obstacle_elevation[1] == pytest.approx(20, abs=0.01)
    assert (tested.obstacle_lon[1], tested.obstacle_lat[1]) == pytest.approx(
        GEOD.fwd(LON, LAT, 90, 1000)[:2], abs=1e-6
    )
    higher = visada.contours(walled(voids="sea"), middle(height=30), table=table, target_height=15.1, **PLANE)
    assert higher["Far"].clearance.status.tolist() == ["clear"] * 4


def test_a_table_against_real_terrain_agrees_with_brute_force(sample_dem):
    random = np.random.default_rng(3)
    table = ContourTable(np.arange(0, 360, 4.5), {"A": random.uniform(500, 12_000, 80)})
    found = visada.contours(sample_dem, TOWER, table=table, target_height=10)
    slow, tested = BruteForce(sample_dem), found[0].clearance
    needed = np.array(
        [
            slow.needed_height(TOWER, found.altitude, *end)
            for end in zip(found[0].lat, found[0].lon, strict=True)
        ]
    )
    assert tested.needed_height == pytest.approx(needed, abs=0.5, rel=0.005)
    assert tested.status.tolist() == np.where(needed <= 10, "clear", "blocked").tolist()


def test_height_above_average_terrain_on_a_cone_and_a_slope(tmp_path):
    north, east = np.meshgrid(np.arange(170, -171, -1) * 100.0, np.arange(-170, 171) * 100.0, indexing="ij")
    dem = local_dem(tmp_path / "cone.tif", 1000 - 0.01 * np.hypot(north, east) + 0.03 * east, 100)
    found = visada.contours(dem, middle(height=50), radius=1000, step=40)
    # Ground that is linear in distance averages to its value at the middle of the stretch.
    for rule, midway in {"anatel": 9000, "fcc_fm": 9500, "fcc_tv": 9650}.items():
        expected = 50 + midway * (0.01 - 0.03 * np.sin(np.radians(found.azimuth)))
        assert expected.min() < 0
        assert found.haat[rule].radials == pytest.approx(expected, abs=0.01)
        assert found.haat[rule].station == pytest.approx(50 + 0.01 * midway, abs=0.01)


@pytest.mark.filterwarnings("ignore:the site .* is hemmed in")
def test_the_station_is_the_mean_of_eight_radials_and_missing_terrain_leaves_it_unknown(tmp_path):
    heights = np.array([120, 255, 185, 90, -10, -85, 40, 85])
    north, east = np.meshgrid(np.arange(155, -156, -1), np.arange(-155, 156), indexing="ij")
    wedge = np.rint(np.degrees(np.arctan2(east, north)) / 45).astype(int) % 8
    dem = local_dem(tmp_path / "wedges.tif", 600.0 - heights[wedge], 100)
    haat = visada.contours(dem, middle(altitude=600), radius=1000, step=90).haat
    assert haat["anatel"].radials == pytest.approx(heights[::2])
    assert haat["anatel"].station == pytest.approx(85)
    assert np.isnan([*haat["fcc_fm"].radials, haat["fcc_fm"].station]).all()


@pytest.mark.filterwarnings("error::visada.VisadaWarning")
def test_the_edge_of_the_dem_is_no_void(sample_dem):
    assert visada.contours(sample_dem, TOWER, target_height=[2, 100])[1].cut_short.sum() > 100


def test_progress_rises_to_one(sample_dem):
    done = []
    visada.contours(sample_dem, TOWER, radius=3000, step=10, progress=done.append)
    assert done == sorted(done)
    assert done[-1] == pytest.approx(1)
