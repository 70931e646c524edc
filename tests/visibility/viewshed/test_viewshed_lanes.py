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
