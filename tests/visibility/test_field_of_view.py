"""Targets at an altitude, the least radius and the vertical sector, in viewsheds and contours."""

import csv

import numpy as np
import pytest

import visada
from tests.visibility.landscapes import LAT, LON, centres, hills, local_dem, middle

FLAT = {"earth": "flat", "air": "none"}


@pytest.fixture
def plain(tmp_path):
    return local_dem(tmp_path / "plain.tif", np.full((201, 201), 100.0), 20)


@pytest.fixture
def walled(tmp_path):
    """A wall 50 m high, 500 m east of the middle."""
    ground = np.full((201, 201), 100.0)
    ground[:, 125] = 150
    return local_dem(tmp_path / "walled.tif", ground, 20)


def test_a_target_at_an_altitude_is_seen_where_it_is_above_the_needed_height(tmp_path):
    ground = hills((151, 151), 2)
    dem = local_dem(tmp_path / "a.tif", ground, 30)
    view = visada.viewshed(dem, middle(height=10), target_altitude=330)
    spare = 330 - ground - visada.viewshed(dem, middle(height=10)).needed_height
    assert 0.1 < np.mean(spare > 0) < 0.9
    assert np.array_equal(view.visible[abs(spare) > 0.01], spare[abs(spare) > 0.01] > 0)
    assert (view.target_height, view.target_altitude) == (None, 330)


def test_in_a_duct_an_altitude_over_a_plain_is_a_height(tmp_path):
    (tmp_path / "air.csv").write_text("altitude_m,refractivity\n0,330\n130,325\n160,300\n2000,240\n")
    dem = local_dem(tmp_path / "a.tif", np.full((21, 301), 100.0), 500)
    asked = {"dem": dem, "site": middle(height=40), "air": visada.read_air(tmp_path / "air.csv")}
    high = visada.viewshed(**asked, target_height=70)
    assert ((high.visible == 0) & (high.needed_height < 70)).any()
    assert np.array_equal(visada.viewshed(**asked, target_altitude=170).visible, high.visible)


def test_what_is_too_near_is_not_computed_but_still_hides(walled):
    view = visada.viewshed(walled, middle(height=10), min_radius=810, radius=1900, **FLAT)
    x, y = centres(view)
    ring = (np.hypot(x, y) >= 810) & (np.hypot(x, y) <= 1900.001)
    assert np.array_equal(view.visible, np.where(ring, x <= 500, 255))
    assert np.array_equal(np.isnan(view.needed_height), ~ring)


def test_a_vertical_sector_sees_a_ring_of_a_plain(plain):
    asked = {"dem": plain, "site": middle(height=100), "vertical_sector": (-20, -5), **FLAT}
    near, far = 100 / np.tan(np.radians([20, 5]))
    view = visada.viewshed(**asked)
    distance = np.hypot(*centres(view))
    assert np.array_equal(view.visible, np.where((distance > near) & (distance < far), 1, 255))
    for rule in "farthest", "unbroken":
        (contour,) = visada.contours(**asked, step=30, rule=rule)
        assert contour.distance == pytest.approx(far, abs=20)
        assert not contour.cut_short.any()


def test_a_vertical_sector_follows_the_bent_ray(tmp_path):
    dem = local_dem(tmp_path / "a.tif", np.zeros((11, 401)), 200)
    asked = {"target_altitude": 60, "vertical_sector": (0, 90), "earth": 6_371_000, "air": "k=1.5"}
    view = visada.viewshed(dem, middle(height=10), **asked)
    assert centres(view)[0][view.visible == 1].max() == pytest.approx(np.sqrt(100 * 1.5 * 6_371_000), abs=200)


def test_contours_at_altitudes_end_in_the_walls_shadow(walled):
    asked = {"step": 90, "radius": 1900, "rule": "unbroken", **FLAT}
    found = visada.contours(walled, middle(height=10), target_altitude=[230, 190], **asked)
    assert [each.name for each in found] == ["Altitude 190 m", "Altitude 230 m"]
    assert [each.distance[1] for each in found] == pytest.approx([1000, 1500], rel=0.02)
    assert found[0].distance[3] == 1900
    table = visada.ContourTable([0, 90, 180, 270], {"A": [1200] * 4})
    (tested,) = visada.contours(walled, middle(height=10), table=table, target_altitude=190, **FLAT)
    assert tested.clearance.status.tolist() == ["clear", "blocked", "clear", "clear"]


def test_unbroken_sight_begins_at_the_least_radius(tmp_path):
    ground = np.full((201, 201), 100.0)
    ground[:, 105:107] = 50  # a ditch
    asked = {"site": middle(height=10), "step": 90, "radius": 1500, "rule": "unbroken", **FLAT}
    dem = local_dem(tmp_path / "a.tif", ground, 20)
    assert visada.contours(dem, **asked)[0].distance[1] < 100
    assert visada.contours(dem, **asked, min_radius=200)[0].distance[1] == 1500


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("min radius,vertical sector", "400,-20:-5"),
        ("RADIUS1,VERT1,VERT2", "-400,-5,-20"),
        ("radius_in,angle_up,angle_down", "400,-5,-20"),
    ],
)
def test_columns_limit_each_site(plain, tmp_path, titles, cells):
    (tmp_path / "a.csv").write_text(f"lat,lon,height,target altitude,{titles}\n{LAT},{LON},110,110,{cells}\n")
    views = visada.viewshed(plain, visada.read_sites(tmp_path / "a.csv"), target_height=50, **FLAT)
    far = 100 / np.tan(np.radians(5))
    assert views.visible_area_km2 == pytest.approx(np.pi * (far**2 - 400**2) / 1e6, rel=0.01)
    visada.save(views, tmp_path / "b.csv")
    (row,) = csv.DictReader((tmp_path / "b.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["target_altitude_m"], row["min_radius_m"]) == ("110", "400")
    assert visada.read_sites(tmp_path / "b.csv").overrides[0]["vertical_sector"] == (-20, -5)


@pytest.mark.parametrize("analysis", [visada.viewshed, visada.contours])
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"min_radius": 900, "radius": 800}, "ends at 800 m"),
        ({"min_radius": 9000}, "give a shorter one"),
        ({"vertical_sector": (5, -10)}, "lower angle first"),
        ({"vertical_sector": (0, 100)}, "from -90 to 90"),
        ({"vertical_sector": "0:5"}, "two elevation angles"),
    ],
)
def test_an_empty_field_is_refused(plain, analysis, options, words):
    with pytest.raises(visada.InputError, match=words):
        analysis(plain, middle(), **options)
