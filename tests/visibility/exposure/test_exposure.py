"""The exposed height and its angle, against geometry, a brute force and `sight` from the cell."""

import pickle

import numpy as np
import pytest
import rasterio

import visada
from tests.visibility.brute_force import BruteForce
from tests.visibility.landscapes import centres, hills, local_dem, middle

FLAT = {"earth": "flat", "air": "none"}
pytestmark = pytest.mark.filterwarnings("ignore::visada.SiteWarning")


def some_cells(view, where, count):
    rows, cols = np.nonzero(where)
    picked = np.random.default_rng(1).choice(len(rows), count, replace=False)
    lat, lon = view.internal.terrain.grid.to_latlon(rows[picked], cols[picked])
    return (rows[picked], cols[picked]), list(zip(lat.tolist(), lon.tolist(), strict=True))


@pytest.mark.parametrize("kind", ["ground", "clutter"])
@pytest.mark.parametrize("viewer", [{"target_height": 2}, {"target_altitude": 102}])
def test_a_wall_cuts_a_mast_off_by_similar_triangles(tmp_path, kind, viewer):
    wall = np.zeros((201, 201))
    wall[:, 140] = 20
    dem = local_dem(tmp_path / "a.tif", 100 + wall * (kind == "ground"), 10)
    clutter = {"clutter": local_dem(tmp_path / "b.tif", wall, 10)} if kind == "clutter" else {}
    view = visada.viewshed(dem, middle(height=80), radius=1000, **viewer, **clutter, **FLAT)
    x, y = centres(view)
    distance, behind = np.hypot(x, y), np.maximum(x - 400, 1)
    cut = np.where(x > 400, np.minimum(2 + 18 * x / behind, 80), 0)
    checked = (distance < 999) & (distance > 1) & (abs(x - 400) > 1)
    assert view.exposed_height[checked] == pytest.approx(80 - cut[checked], abs=0.05)
    angle = np.degrees(np.arctan2(78, distance) - np.arctan2(cut - 2, distance))
    assert view.exposed_angle[checked] == pytest.approx(angle[checked], abs=0.005)
    assert np.isnan(view.exposed_height[distance > 1001]).all()


def test_a_lighthouse_sinks_behind_the_sea(tmp_path):
    dem = local_dem(tmp_path / "a.tif", np.zeros((41, 1601)), 50)
    view = visada.viewshed(dem, middle(height=100), target_height=2, earth=6_371_000, air="none")
    beyond = np.maximum(np.hypot(*centres(view)) - np.sqrt(2 * 2 * 6_371_000), 0)
    assert view.exposed_height == pytest.approx(np.maximum(100 - beyond**2 / (2 * 6_371_000), 0), abs=0.1)


def test_real_terrain_agrees_with_a_brute_force_from_the_cell(sample_dem):
    mast, slow = visada.Site(36.485, -84.2308, height=150), BruteForce(sample_dem)
    view = visada.viewshed(sample_dem, mast, radius=8000, target_height=1.75, value="exposed")
    cells, places = some_cells(view, view.visible == 1, 300)

    def agrees(exposed, place, samples):
        eye = slow.ground(*place)[0] + 1.75
        hidden = slow.needed_height(visada.Site(*place), eye, mast.lat, mast.lon, samples=samples)
        return abs(exposed - max(150 - hidden, 0)) <= 0.5

    # Few samples step over a sharp crest near the eye, so a doubt is settled with many.
    found = zip(view.exposed_height[cells], places, strict=True)
    assert np.mean([agrees(*each, 32) or agrees(*each, 4096) for each in found]) >= 0.99
    assert (view.exposed_height[view.visible == 0] == 0).all()
    assert np.array_equal(pickle.loads(pickle.dumps(view)).exposed_angle, view.exposed_angle, equal_nan=True)


def through(levels, folder, height):
    """The exposed height of some cells that see a part of a mast, and their sights of it."""
    (folder / "air.csv").write_text("altitude_m,refractivity\n" + levels.replace(" ", "\n"))
    air, mast = visada.read_air(folder / "air.csv"), middle(height=height)
    dem = local_dem(folder / "a.tif", hills((121, 121), 3, relief=8), 200)
    view = visada.viewshed(dem, mast, radius=12_000, target_height=10, air=air)
    cells, places = some_cells(view, (view.exposed_height > 0) & (view.exposed_height < height - 1), 25)
    sights = [visada.sight(dem, visada.Site(*at, height=10), mast, air=air) for at in places]
    return view.exposed_height[cells], sights


@pytest.mark.parametrize(
    ("levels", "height"),
    [("0,300 2000,250", 60), ("0,300 250,294 340,288 2000,245", 60), ("0,330 335,317 365,299 2000,240", 15)],
    ids=["even", "layered", "under a duct"],
)
def test_traced_air_agrees_with_sight_from_the_cell(tmp_path, levels, height):
    exposed, sights = through(levels, tmp_path, height)
    assert exposed == pytest.approx([each.visible_height for each in sights], abs=0.5)


def test_the_lip_of_a_duct_hides_the_middle_of_a_mast(tmp_path):
    exposed, sights = through("0,330 300,318 330,300 2000,240", tmp_path, 30)
    assert sum(len(each.visible_intervals) == 2 for each in sights) >= 8
    for metres, sight in zip(exposed, sights, strict=True):
        edges = sum(0 < end < 30 for interval in sight.visible_intervals for end in interval)
        assert metres == pytest.approx(sight.visible_height, abs=0.5 * max(edges, 1))


def test_sight_grazes_a_rounded_ridge_near_the_eye(sample_dem):
    mast, slow = visada.Site(36.485, -84.2308, height=150), BruteForce(sample_dem)
    view = visada.viewshed(sample_dem, mast, radius=15_000, target_height=1.75)
    cells, places = some_cells(view, (view.exposed_height > 1) & (view.exposed_height < 149), 150)
    dem = visada.open_dem(sample_dem)
    seen = np.array([visada.sight(dem, visada.Site(*at), mast).visible_height for at in places])
    worst = np.argmax(seen - view.exposed_height[cells])
    eye = slow.ground(*places[worst])[0] + 1.75
    hidden = slow.needed_height(visada.Site(*places[worst]), eye, mast.lat, mast.lon, samples=1024)
    assert seen[worst] == pytest.approx(150 - hidden, abs=0.3)


def test_many_sites_keep_the_greatest(tmp_path):
    dem, options = local_dem(tmp_path / "a.tif", hills((101, 101), 1), 30), {"target_height": 2}
    sites = [middle(height=60), visada.Site(45.005, 10.005, height=90)]
    own = [visada.viewshed(dem, site, **options) for site in sites]
    for value in "exposed", "angle":  # the second resumes the first
        views = visada.viewshed(dem, sites, value=value, checkpoint=tmp_path / "a.run", **options)
        assert views.exposed_height == pytest.approx(np.fmax(*(each.exposed_height for each in own)))
        assert views.exposed_angle == pytest.approx(np.fmax(*(each.exposed_angle for each in own)))
    visada.save(views, tmp_path / "angle.tif")
    with rasterio.open(tmp_path / "angle.tif") as file:
        assert file.dtypes == ("float32",)
        assert file.read(1) == pytest.approx(views.exposed_angle)
    with pytest.raises(visada.InputError, match='give value="exposed"'):
        visada.save(visada.viewshed(dem, sites), tmp_path / "b.tif", value="exposed")


@pytest.mark.filterwarnings("ignore::visada.VisadaWarning")
@pytest.mark.parametrize(
    ("site", "words"),
    [(middle(height=0), "give its --height"), (visada.Site(45.1, 10, altitude=900), "ground")],
)
def test_no_structure_is_refused(tmp_path, site, words):
    with pytest.raises(visada.InputError, match=words):
        visada.viewshed(local_dem(tmp_path / "a.tif", np.zeros((11, 11)), 30), site, value="exposed")
