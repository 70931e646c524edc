import json

import numpy as np
import pytest
from affine import Affine
from pyproj import Geod
from shapely.geometry import shape

import visada
from tests.terrain.builders import site_at, write_raster
from tests.visibility.landscapes import hills, local_dem, middle
from visada import InputError, MissingTerrainWarning, Site, coverage, link

pytestmark = pytest.mark.filterwarnings(
    "ignore::visada.SiteWarning", "ignore:the distance is|the DEM lacks|the water reflects"
)

TOWER = Site(36.485, -84.2308, height=30)
#: The field of 1 W ERP at 1 km in free space, in dBµV/m.
FREE_SPACE = {"frequency": 100e6, "erp_dbm": 30, "model": "free-space"}
AT_1_KM = 76.92


def errors_against_link(dem, site, radius, cells=200, **options):
    options = {"erp_dbm": 60, **options}
    result = coverage(dem, site, radius=radius, **options)
    row, col = np.random.default_rng(0).choice(np.argwhere(~np.isnan(result.loss_db)), cells).T
    places = zip(*result.internal.terrain.grid.to_latlon(row, col), strict=True)
    return result.field_dbuv_m[row, col] - [
        link(dem, site, Site(*at), **options).field_dbuv_m for at in places
    ]


def assert_agrees(errors):
    assert np.mean(abs(errors) <= 1) >= 0.95
    assert np.mean(abs(errors) <= 3) >= 0.99
    assert np.median(abs(errors)) < 0.05


def polar(result):
    """The azimuth and the distance of each cell of a made-up DEM."""
    x, y = result.internal.terrain.grid.to_xy(*np.indices(result.loss_db.shape))
    return np.degrees(np.arctan2(x, y)) % 360, np.hypot(x, y)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return local_dem(tmp_path_factory.mktemp("plain") / "plain.tif", np.zeros((201, 201)), 100)


@pytest.mark.parametrize(
    "options",
    [
        {"frequency": 100e6},
        {"frequency": 5.8e9, "target_height": 1.5},
        {"frequency": 868e6, "target_height": 2, "clutter": 12, "time_percent": 1, "locations_percent": 90},
        {"frequency": 433e6, "model": "diffraction", "air": "k=0.8", "earth": "6000km"},
        {"frequency": 2.4e9, "beamwidth": 65, "vertical_beamwidth": 8, "bearing": 20, "downtilt": 3},
    ],
)
def test_the_map_agrees_with_link(sample_dem, options):
    assert_agrees(errors_against_link(visada.open_dem(sample_dem), TOWER, 15_000, **options))


def test_the_map_agrees_with_link_from_a_valley(sample_dem):
    dem, site = visada.open_dem(sample_dem), Site(36.52, -84.164167, height=30)
    assert_agrees(errors_against_link(dem, site, 14_000, 1000, frequency=868e6, target_height=2))


@pytest.mark.parametrize(
    ("name", "site", "radius", "options"),
    [
        ("jeseniky_tatras", Site(49.546, 18.447, height=30), 50_000, {"frequency": 100e6}),
        ("bigtujunga.tif", Site(34.347457, -118.170473), 5000, {"frequency": 2.4e9, "target_height": 2}),
        (
            "N43E007.hgt.zip",
            Site(43.7, 7.25, height=30),
            35_000,
            {"preset": "dtv", "sea": True, "clutter": 8, "time_percent": 1},
        ),
    ],
)
def test_the_map_agrees_with_link_on_reference_terrain(reference, name, site, radius, options):
    dem = visada.open_dem(reference / "dem" / name, voids="fill")
    assert_agrees(errors_against_link(dem, site, radius, 400, **options))


def test_the_map_agrees_with_link_where_ducts_carry_the_signal(tmp_path):
    islands = np.maximum(hills((241, 241), 5, relief=25) - 335, 0)
    dem = local_dem(tmp_path / "sea.tif", islands, 1000)
    options = {"frequency": 2e9, "sea": True, "time_percent": 1, "polarization": "vertical"}
    far = link(dem, middle(), Site(45.9, 10), **options)
    assert far.ducting_db < far.free_space_db + far.diffraction_db - 10
    assert_agrees(errors_against_link(dem, middle(), 120_000, 400, **options))


def test_the_map_agrees_with_link_under_a_clutter_raster_on_another_grid(tmp_path):
    dem = local_dem(tmp_path / "hills.tif", hills((161, 161), 1, relief=20), 50)
    trees = local_dem(tmp_path / "trees.tif", 20.0 * (hills((101, 101), 2) > 300), 90)
    options = {"frequency": 868e6, "target_height": 2}
    assert_agrees(errors_against_link(dem, middle(height=40), 3900, clutter=trees, **options))
    bare, wooded = (
        coverage(dem, middle(height=40), radius=3900, clutter=each, **options) for each in (0, trees)
    )
    assert np.nanmean(wooded.loss_db - bare.loss_db) > 5


@pytest.mark.parametrize(
    "options", [{"frequency": 100e6}, {"frequency": 3e9, "target_height": 1.5, "time_percent": 5}]
)
def test_a_plain_has_no_spokes_or_rings(plain, options):
    result = coverage(plain, middle(), radius=9900, **options)
    _, distance = polar(result)
    outer = (distance > 1000) & (distance < 9900)
    smooth = np.polynomial.Chebyshev.fit(np.log(distance[outer]), result.loss_db[outer], 16)
    assert abs(result.loss_db[outer] - smooth(np.log(distance[outer]))).max() < 0.3


def test_mirrored_terrain_gives_the_mirrored_map(tmp_path):
    ground = hills((121, 121), 7)
    one, other = (
        coverage(
            local_dem(tmp_path / f"{index}.tif", each, 60), middle(height=30), radius=3500, frequency=868e6
        )
        for index, each in enumerate((ground, ground[:, ::-1]))
    )
    assert np.nanquantile(abs(one.loss_db - other.loss_db[:, ::-1]), 0.99) < 0.05


def test_free_space_gives_round_contours_of_the_right_size(plain):
    levels = [AT_1_KM - 20 * np.log10(km) for km in (8, 2)]
    result = coverage(plain, middle(), radius=9000, level=[*levels, 20, 200], target_gain_dbi=3, **FREE_SPACE)
    _, distance = polar(result)
    assert np.array_equal(
        np.isnan(result.field_dbuv_m)[distance != 9000], (distance > 9000)[distance != 9000]
    )
    expected = AT_1_KM - 20 * np.log10(np.maximum(distance, 1) / 1000)
    assert np.nanmax(abs(result.field_dbuv_m - expected)) < 0.02
    assert np.nanmax(abs(result.power_dbm - (32.15 - result.loss_db + 3))) < 0.001
    for level, contour, km in zip(result.levels, result.contours, (0, 2, 8, 9), strict=True):
        assert level.area_km2 == pytest.approx(np.pi * km**2, rel=0.01)
        assert contour.distance == pytest.approx(1000 * km, abs=5)
        assert contour.cut_short.tolist() == [km == 9] * 360


def test_a_level_in_dbm_is_the_power_after_the_receivers_gain(plain):
    result = coverage(plain, middle(), radius=9000, level="-50dBm", target_gain_dbi=3, **FREE_SPACE)
    km = 10 ** ((32.15 + 3 + 50 - 72.448) / 20)
    assert (result.levels[0].name, result.levels[0].power_dbm) == ("-50 dBm", -50)
    assert result.contours["-50 dBm"].distance == pytest.approx(1000 * km, abs=5)


def test_the_contour_is_at_the_farthest_crossing(tmp_path):
    x = np.hypot(*np.indices((161, 161)) - 80) * 100
    ground = np.interp(x, [0, 1800, 2000, 2200, 5500, 6000, 6500], [0, 0, 80, 0, 0, 600, 0])
    result = coverage(
        local_dem(tmp_path / "rings.tif", ground, 100), middle(), radius=7900, frequency=1e9, level=80
    )
    assert (result.field_dbuv_m[abs(x - 4000) < 1000] < 80).all()
    assert result.contours[0].distance == pytest.approx(6050, abs=120)
    assert not result.contours[0].cut_short.any()
    assert result.levels[0].area_km2 < 0.4 * result.contours[0].area_km2


def test_a_beam_points_along_its_bearing_within_a_sector(plain):
    beam = {"beamwidth": 60, "bearing": 30, "sector": (330, 120), "level": AT_1_KM - 20 * np.log10(8)}
    result = coverage(plain, middle(), radius=9000, **beam, **FREE_SPACE)
    reach = dict(zip(result.contours.azimuth.round(), result.contours[0].distance, strict=True))
    assert [reach[azimuth] for azimuth in (30, 0, 60)] == pytest.approx([8000, 5664, 5664], rel=0.005)
    assert result.computed_area_km2 == pytest.approx(np.pi * 81 * 150 / 360, rel=0.01)
    assert not result.contours[0].cut_short.any()


def test_a_void_leaves_only_its_shadow_unknown(tmp_path):
    ground = np.full((101, 101), 200.0)
    ground[29:32, 49:52] = np.nan
    with pytest.warns(MissingTerrainWarning, match="--voids"):
        result = coverage(
            local_dem(tmp_path / "void.tif", ground, 100), middle(), radius=4900, frequency=1e8, level=80
        )
    azimuth, distance = polar(result)
    off_north, unknown = abs((azimuth + 180) % 360 - 180), np.isnan(result.field_dbuv_m) & (distance < 4899)
    assert unknown[(off_north < 4) & (distance > 1900) & (distance < 4899)].all()
    assert not unknown[(off_north > 7) | (distance < 1700)].any()
    assert result.unknown_area_km2 == pytest.approx(unknown.sum() / 100, rel=0.03)
    assert result.contours[0].cut_short[[0, 90]].tolist() == [True, False]
    for name in ("map.svg", "map.geojson"):
        visada.save(result, tmp_path / name)
    assert "Unknown (missing terrain)" in (tmp_path / "map.svg").read_text(encoding="utf-8")
    features = json.loads((tmp_path / "map.geojson").read_bytes())["features"]
    (drawn,) = (shape(each["geometry"]) for each in features if "Unknown" in each["properties"]["name"])
    area = abs(Geod(ellps="WGS84").geometry_area_perimeter(drawn)[0])
    assert area / 1e6 == pytest.approx(unknown.sum() / 100, rel=0.05)
    filled = coverage(
        local_dem(tmp_path / "void.tif", ground, 100, voids="fill"), middle(), radius=4900, frequency=1e8
    )
    assert filled.unknown_area_km2 == 0


def test_without_a_radius_every_cell_has_a_value_even_from_a_corner(sample_dem):
    result = coverage(sample_dem, Site(36.4467, -84.4133, height=30), frequency=100e6, level=-30)
    assert result.loss_db.shape == (344, 403)
    assert np.isfinite(result.loss_db).all()
    contour = result.contours[0]
    assert contour.cut_short.all()
    assert contour.distance[0] == pytest.approx(
        Geod(ellps="WGS84").inv(-84.4133, 36.4467, -84.4133, 36.7329)[2], abs=100
    )


def test_threads_change_nothing_and_progress_can_cancel(sample_dem, monkeypatch):
    maps, done = [], []
    for threads in "1", "3":
        monkeypatch.setenv("VISADA_THREADS", threads)
        maps.append(coverage(sample_dem, TOWER, preset="fm", progress=done.append).field_dbuv_m)
    assert np.array_equal(*maps)
    assert done[-1] == pytest.approx(1)

    def cancel(share):
        if share > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        coverage(sample_dem, TOWER, preset="fm", progress=cancel)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": -110}, "write -110dBm"),
        ({"level": "66 W"}, "write a level as"),
        ({"level": np.nan}, "level is nan"),
        ({"level": list(range(30))}, "limit of 20"),
        ({"target_height": 0}, "target's height is 0 m"),
        ({"radius": 4e6}, "0.25 to 3000 km"),
        ({"site": Site(37.5, -84.2, altitude=900)}, "no terrain under it"),
    ],
)
def test_refusals(sample_dem, options, message):
    with pytest.raises(InputError, match=message):
        coverage(sample_dem, **{"site": TOWER, "frequency": 1e8, **options})


@pytest.mark.parametrize(
    ("crs", "transform"),
    [
        ("EPSG:4326", Affine(0.001, 0, 179.94, 0, -0.001, -16.94)),
        ("EPSG:4326", Affine(0.001, 0, 9.94, 0, 0.0003, 80)),
        ("EPSG:3413", Affine(80, 0, -4000, 0, -80, 4000)),
        ("EPSG:2264", Affine(200, 100, 2e6, 100, -200, 7e5)),
    ],
    ids=["across 180", "narrow and south-up", "round the pole", "rotated, in feet"],
)
def test_the_map_agrees_with_link_on_any_grid(tmp_path, crs, transform):
    path = write_raster(tmp_path / "dem.tif", hills((121, 121), 4, relief=25), transform, crs)
    site = site_at(55.3, 58.6, transform, crs, height=20)
    assert_agrees(errors_against_link(visada.open_dem(path, z_unit="m"), site, None, 100, frequency=868e6))


def test_a_level_may_be_in_volts_per_metre(sample_dem):
    levels = coverage(sample_dem, TOWER, radius=500, frequency=1e8, level=["1mV/m", "100 µV/m"]).levels
    assert [level.name for level in levels] == ["60 dBµV/m", "40 dBµV/m"]


def test_a_map_wholly_under_the_range_of_the_model_says_so(sample_dem):
    with pytest.warns(visada.ModelWarning, match="200 m.*from 0.25 to 3000 km"):
        coverage(sample_dem, TOWER, radius=200, frequency=1e8)
