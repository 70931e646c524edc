"""The total viewshed against closed forms, and against `viewshed`."""

import itertools
import logging
import math
import pickle
import warnings

import numpy as np
import pytest
from affine import Affine

import visada
from tests.visibility.landscapes import LAT, LON, hills, local_dem, middle, write_dem
from visada.geodesy import inverse
from visada.visibility.total_viewshed import drive

FLAT = {"earth": "flat", "air": "none"}


def at_middle(dem, **options):
    total = visada.total_viewshed(dem, around=middle(), within=1, **options)
    return total.visible_area_km2.item()


def errors(dem, total, count=25, **options):
    """The shares by which random cells differ from their own viewsheds."""
    mapped, found = np.argwhere(~np.isnan(total.visible_area_km2)), []
    for cell in np.random.default_rng(0).choice(mapped, count, replace=False):
        site = visada.Site(*map(float, total.internal.grid.to_latlon(*cell)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", visada.VisadaWarning)
            exact = visada.viewshed(dem, site, **options).visible_area_km2
        found.append(abs(total.visible_area_km2[tuple(cell)] - exact) / max(exact, 1e-9))
    return np.array(found)


@pytest.mark.parametrize(("tilt", "height"), [(0, 1.75), (0.3, 1.75), (0, 0)])
def test_all_of_a_plane_is_seen(tmp_path, tilt, height):
    row, col = np.indices((131, 141))
    dem = local_dem(tmp_path / "a.tif", 500 + tilt * 10 * (row + col / 2), 10)
    total = visada.total_viewshed(dem, radius=605, height=height, **FLAT)
    assert total.visible_area_km2.dtype == np.float32
    for cell in (0, 0), (65, 70), (130, 70), (20, 140), (64, 63), (64, 64):
        in_range = np.hypot(row - cell[0], col - cell[1]) <= 60.5
        assert total.visible_area_km2[cell] == pytest.approx(in_range.sum() * 1e-4, rel=0.002)
    assert np.array_equal(~total.partial, (abs(row - 65) <= 5) & (abs(col - 70) <= 10))


@pytest.mark.parametrize(("air", "factor", "target"), [("none", 1, 0), ("k=4/3", 4 / 3, 0), ("none", 1, 3)])
def test_the_sea_is_seen_to_its_horizon(tmp_path, air, factor, target):
    dem = local_dem(tmp_path / "a.tif", np.zeros((301, 301)), 100)
    horizon = math.sqrt(2 * 6_371_000 * factor) * (math.sqrt(4) + math.sqrt(target))
    seen = at_middle(dem, radius=14_500, height=4, target_height=target, earth="6371km", air=air)
    assert seen == pytest.approx(math.pi * horizon**2 / 1e6, rel=0.02)


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize("is_clutter", [False, True])
def test_a_wall_hides_a_segment(tmp_path, turns, is_clutter):
    wall = np.zeros((201, 201))
    wall[:, 130] = 20
    wall = np.rot90(wall, turns)
    dem = local_dem(tmp_path / "a.tif", 100 + wall * (not is_clutter), 10)
    clutter = local_dem(tmp_path / "b.tif", wall, 10) if is_clutter else None
    # The top of a wall of earth is seen, but not the ground under one of clutter.
    near = 295 if is_clutter else 305
    segment = 1000**2 * math.acos(near / 1000) - near * math.sqrt(1000**2 - near**2)
    seen = at_middle(dem, radius=1000, clutter=clutter, **FLAT)
    assert seen == pytest.approx(math.pi - segment / 1e6, rel=0.005)


def test_big_tujunga_is_within_two_percent(reference):
    dem = visada.open_dem(reference / "dem" / "bigtujunga.tif")
    total = visada.total_viewshed(dem, radius=3000, around=visada.Site(34.32, -118.17), within=3000)
    assert not total.partial.any()
    assert np.median(errors(dem, total, 40, radius=3000)) < 0.02


@pytest.mark.parametrize("options", [{}, {"height": 30, "target_height": 2, "air": "standard"}])
def test_a_dem_in_degrees_agrees_with_viewsheds(sample_dem, options):
    dem = visada.open_dem(sample_dem, resolution=120 if options else None)
    found = errors(dem, visada.total_viewshed(dem, radius=3000, **options), radius=3000, **options)
    assert np.median(found) < 0.02
    assert found.max() < 0.06


@pytest.mark.parametrize(
    ("transform", "crs"),
    [
        (Affine(1 / 3600, 0, 179.98, 0, -1 / 3600, 72), "EPSG:4326"),
        (Affine(20, 9, 500_000, 4, 25, 5_000_000), "EPSG:32632"),
        (Affine(60, 0, 1_000_000, 0, -60, 8_400_000), "EPSG:3857"),
    ],
    ids=["narrow cells at 180°", "a sheared grid", "Mercator"],
)
def test_odd_grids_agree_with_viewsheds(tmp_path, transform, crs):
    dem = visada.open_dem(write_dem(tmp_path / "a.tif", hills((110, 150), 1, 20), transform, crs))
    assert np.median(errors(dem, visada.total_viewshed(dem, radius=900), radius=900)) < 0.02


@pytest.mark.parametrize(
    "options", [{"height": 25}, {"height": 25, "target_height": 8}, {"clearing": 95}, {"height": 10}]
)
def test_clutter_agrees_with_viewsheds(tmp_path, options):
    dem = local_dem(tmp_path / "a.tif", hills((121, 121), 2, 30), 20)
    woods = local_dem(tmp_path / "b.tif", 15.0 * (hills((121, 121), 3) > 330), 20)
    options = {"radius": 800, "clutter": woods, **options}
    assert np.median(errors(dem, visada.total_viewshed(dem, **options), **options)) < 0.02


def test_under_trees_only_the_clearing_is_seen(tmp_path):
    dem = local_dem(tmp_path / "a.tif", np.zeros((81, 81)), 10)
    assert at_middle(dem, radius=400, clutter=15) == pytest.approx(1e-4, rel=0.01)
    assert at_middle(dem, radius=400, clutter=15, clearing=205) == pytest.approx(math.pi * 0.205**2, rel=0.05)


def test_a_void_has_no_observer_and_may_hide_what_is_behind_it(tmp_path):
    ground = np.zeros((121, 121))
    ground[55:66, 80:83] = np.nan
    dem = local_dem(tmp_path / "a.tif", ground, 10)
    with pytest.warns(visada.MissingTerrainWarning, match="missing in 33 cells"):
        total = visada.total_viewshed(dem, radius=400)
    with pytest.warns(visada.MissingTerrainWarning):
        sure = visada.viewshed(dem, middle(), radius=400).visible_area_km2
    assert np.array_equal(np.isnan(total.visible_area_km2), np.isnan(ground))
    assert total.partial[60, 60]
    assert not total.partial[41, 41]
    assert total.visible_area_km2[60, 60] == pytest.approx(sure, rel=0.015)
    assert sure < 0.95 * total.visible_area_km2[41, 41]
    filled = visada.total_viewshed(visada.open_dem(tmp_path / "a.tif", voids="fill"), radius=400)
    assert not filled.partial[60, 60]


def test_a_part_has_the_values_of_the_whole_on_any_threads(tmp_path, monkeypatch):
    dem = local_dem(tmp_path / "a.tif", hills((101, 101), 4), 30)
    whole = visada.total_viewshed(dem, radius=600)
    monkeypatch.setenv("VISADA_THREADS", "1")
    part = visada.total_viewshed(dem, radius=600, around=middle(), within=320)
    is_near = np.hypot(*np.ogrid[-10:11, -10:11]) * 30 <= 320
    assert (part.transform.c, part.transform.f) == (-315, 315)
    expected = np.where(is_near, whole.visible_area_km2[40:61, 40:61], np.nan)
    np.testing.assert_allclose(part.visible_area_km2, expected, rtol=1e-5)
    assert not part.partial.any()


def test_the_best_places_are_the_towers_that_stand_apart(tmp_path):
    ground = hills((121, 121), 5, 3)
    ground[60, 40], ground[60, 43], ground[50, 80] = 500, 400, 330
    total = visada.total_viewshed(local_dem(tmp_path / "a.tif", ground, 30), radius=900, best=4, apart=300)
    assert {each.elevation for each in total.best[:2]} == {500, 330}
    assert total.best[0].visible_area_km2 == total.visible_area_km2.max()
    assert len(total.best) == 4
    for one, other in itertools.combinations(total.best, 2):
        assert inverse(one.site.lat, one.site.lon, other.site.lat, other.site.lon).distance >= 300
    copy = pickle.loads(pickle.dumps(total))
    assert (copy.best, copy.transform) == (total.best, total.transform)
    assert repr(copy).startswith("<TotalViewshed of 121 × 121 cells: up to 2.")


def test_a_duct_is_warned_of(tmp_path):
    dem = local_dem(tmp_path / "a.tif", 430 + hills((61, 61), 6, 20), 100)
    with pytest.warns(visada.ModelWarning, match="a duct, where rays cross.*check the best places"):
        at_middle(dem, radius=3000, air="stations=700:930:0,760:923:20")


def test_progress_cancels_and_a_long_run_says_how_long(sample_dem, monkeypatch, caplog):
    monkeypatch.setattr(drive, "_SECONDS_TO_ESTIMATE", 0)
    monkeypatch.setattr(drive, "_SECONDS_WORTH_A_NOTICE", 0)
    told = []

    def stop(done):
        told.append(done)
        if done > 0.2:
            raise KeyboardInterrupt

    with caplog.at_level(logging.INFO, "visada"), pytest.raises(KeyboardInterrupt):
        visada.total_viewshed(sample_dem, radius=2000, progress=stop)
    assert told == sorted(told)
    assert told[-1] < 0.3
    assert caplog.text.count("This will take about") == 1


def test_too_large_a_job_names_a_resolution_that_fits(sample_dem):
    with pytest.raises(visada.TooLargeError, match=r"--resolution \d+, or --around") as refusal:
        visada.total_viewshed(visada.open_dem(sample_dem, max_memory="8MB"), radius=3000)
    resolution = float(str(refusal.value).split("--resolution ")[1].split(",")[0])
    assert visada.total_viewshed(
        visada.open_dem(sample_dem, max_memory="8MB", resolution=resolution), radius=3000
    )


def test_degrees_at_a_pole_are_refused(tmp_path):
    dem = write_dem(tmp_path / "a.tif", np.zeros((60, 60)), Affine(0.01, 0, 0, 0, -0.001, 90), "EPSG:4326")
    with pytest.raises(visada.InputError, match="near a pole"):
        visada.total_viewshed(dem, radius=1000)


def test_a_place_with_a_height_is_refused(sample_dem):
    with pytest.raises(visada.InputError, match="give that as height"):
        visada.total_viewshed(sample_dem, radius=1000, around=visada.Site(LAT, LON, height=30), within=100)


def test_the_sea_is_mapped_but_is_no_best_place(tmp_path):
    ground = np.zeros((61, 61))
    ground[:, :10] = 1
    total = visada.total_viewshed(local_dem(tmp_path / "a.tif", ground, 30), radius=600)
    assert total.visible_area_km2[30, 35] > total.best[0].visible_area_km2
    assert {each.elevation for each in total.best} == {1}
