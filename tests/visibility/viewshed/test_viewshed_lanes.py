"""Passing over hidden ground changes no answer."""

import pickle

import numpy as np
import pytest
from affine import Affine

import visada
from tests.visibility.brute_force import BruteForce
from tests.visibility.landscapes import hills, write_dem

pytestmark = pytest.mark.filterwarnings("ignore::visada.VisadaWarning")

GRIDS = {
    "utm": (Affine(30, 0, 5e5, 0, -30, 5e6), "EPSG:32632"),
    "degrees": (Affine(0.002, 0, 10, 0, -0.002, 70), "EPSG:4326"),
}


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize(
    "options",
    [
        {"target_height": 0},
        {"target_height": 40, "sector": (20, 250), "min_radius": 900},
        {"target_height": 2, "clutter": 12, "clearing": 200},
        {"target_height": 15, "air": "standard"},
        {"target_height": 300, "earth": "200km"},
    ],
)
def test_codes_and_heights_are_those_of_a_sweep_that_passes_over_nothing(tmp_path, grid, options):
    elevation = hills((420, 500), 3)
    elevation[90:94, 300:310] = np.nan
    path = write_dem(tmp_path / "dem.tif", elevation, *GRIDS[grid])
    site = visada.Site(*BruteForce(path).position(200.3, 230.6), height=20)
    view = visada.viewshed(path, site, **options)
    at_once = visada.viewshed(path, site, value="needed-height", **options)
    # No ground is so low that it would hide this target, so every lane is swept.
    whole = visada.viewshed(path, site, **options | {"target_height": 50_000}).needed_height

    assert (view.visible == at_once.visible).all()
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(view)).needed_height, at_once.needed_height)
    np.testing.assert_allclose(view.needed_height, whole, rtol=1e-4, atol=0.01)
    assert (np.isnan(view.needed_height) == (view.visible == 255)).all()
    assert ((view.needed_height > options["target_height"]) == (view.visible == 0)).all()
    assert 0.05 < np.mean(view.visible[view.visible != 255] == 0) < 1


@pytest.mark.parametrize("seed", range(12))
def test_no_lone_spike_is_passed_over(tmp_path, seed):
    """Spikes stand behind a ring of wall, on turned and sheared grids, some round a site off the DEM."""
    random = np.random.default_rng(seed)
    row, col = np.ogrid[:300, :340]
    at = random.uniform(-30, 330), random.uniform(20, 320)
    apart = np.hypot(row - at[0], col - at[1])
    cell = random.choice([5, 30, 400])
    elevation = np.where(abs(apart - 40) < 2, 1.4 * cell, 0.0)
    is_spike = random.random(elevation.shape) < 0.002
    elevation += is_spike * apart * cell * random.uniform(0, 0.02, elevation.shape)
    turn = Affine.rotation(random.uniform(0, 90)) @ Affine.shear(random.uniform(0, 25))
    transform = Affine.translation(5e5, 5e6) @ turn @ Affine.scale(cell, -cell * random.uniform(1, 2))
    path = write_dem(tmp_path / "dem.tif", elevation.astype(np.float32), transform, "EPSG:32632")
    site = visada.Site(*BruteForce(path).position(*at), altitude=1.1 * cell)
    options = {"air": f"coefficient={random.choice([0.13, 1.5])}"}
    view = visada.viewshed(path, site, target_height=1, **options)
    whole = visada.viewshed(path, site, target_height=50_000, **options).needed_height

    is_clear = abs(whole - 1) > 0.01
    assert ((whole > 1) == (view.visible == 0))[is_clear].all()
    beyond_wall = is_spike & (apart > 45)
    assert 0 < np.mean(view.visible[beyond_wall] == 0) < 1
