"""Longley-Rice's map against `link`, which the cases of NTIA hold."""

import math

import numba
import numpy as np
import pytest

import visada
from tests.radio.coverage.test_coverage import TOWER, errors_against_link, polar
from tests.visibility.landscapes import hills, local_dem, middle
from visada import MissingTerrainWarning, ModelWarning, Site, coverage
from visada.radio.propagation import elementary, elementary_kernels  # noqa: F401
from visada.report.coverage import record, summary

pytestmark = pytest.mark.filterwarnings("ignore::visada.SiteWarning", "ignore:.*less sure|the DEM lacks")


def assert_agrees(dem, site, radius, **options):
    errors = abs(errors_against_link(dem, site, radius, model="itm", **options))
    assert np.mean(errors <= 1) >= 0.90
    assert np.mean(errors <= 3) >= 0.98
    assert np.median(errors) < 0.15


@pytest.mark.parametrize(
    "options",
    [
        {"frequency": 100e6},
        {"frequency": 868e6, "target_height": 2, "clutter": 12, "time_percent": 99, "locations_percent": 90},
        {"frequency": 2.4e9, "vertical_beamwidth": 8, "downtilt": 3, "air": "k=1.5", "variability": 1},
    ],
)
def test_the_map_agrees_with_link(sample_dem, options):
    assert_agrees(visada.open_dem(sample_dem), TOWER, 15_000, **options)


def test_the_map_agrees_with_link_on_reference_terrain(reference):
    dem = visada.open_dem(reference / "dem" / "bigtujunga.tif")
    assert_agrees(dem, Site(34.347457, -118.170473), 5000, cells=400, frequency=2.4e9, target_height=2)


def test_the_map_agrees_with_link_far_into_troposcatter(tmp_path):
    dem = local_dem(tmp_path / "wide.tif", hills((241, 241), 5, relief=25), 2000)
    options = {"frequency": 600e6, "climate": 7, "time_percent": 5}
    far = visada.link(dem, middle(), Site(46.9, 10), model="itm", **options)
    assert far.internal.losses.details["itm"]["region"] == "troposcatter"
    assert_agrees(dem, middle(), 235_000, **options)


def test_a_plain_has_no_spokes_or_rings(tmp_path):
    plain = local_dem(tmp_path / "plain.tif", np.full((201, 201), 1500.0), 100)
    result = coverage(plain, middle(), radius=9000, model="itm", frequency=100e6)
    _, distance = polar(result)
    outer = (distance > 1000) & (distance < 9000)
    smooth = np.polynomial.Chebyshev.fit(np.log(distance[outer]), result.loss_db[outer], 4)
    assert abs(result.loss_db[outer] - smooth(np.log(distance[outer]))).max() < 0.05
    assert record(result)["cautions"] == {"the path is under 1 km long": pytest.approx(1 / 81, abs=0.0005)}
    assert "The model is less sure where the path is under 1 km long (1 % of cells)" in summary(result)


def test_only_what_lies_behind_a_void_is_unknown(tmp_path):
    ground = hills((101, 101), 1, relief=20)
    ground[45:56, 70:74] = np.nan
    with pytest.warns(MissingTerrainWarning):
        result = coverage(
            local_dem(tmp_path / "v.tif", ground, 100), middle(), radius=4900, model="itm", frequency=1e8
        )
    (azimuth, distance), unknown = polar(result), np.isnan(result.loss_db)
    assert unknown[(abs(azimuth - 90) < 12) & (distance > 2200)].all()
    assert not unknown[(distance < 4890) & ((abs(azimuth - 90) > 20) | (distance < 1850))].any()


def test_cells_without_an_answer_are_not_blamed_on_missing_terrain(sample_dem):
    options = {"frequency": 25e6, "ground": "sea-water", "polarization": "v"}
    with pytest.warns(ModelWarning, match="has no answer on") as caught:
        result = coverage(sample_dem, TOWER, radius=3000, model="itm", **options)
    assert not [each for each in caught if each.category is MissingTerrainWarning]
    assert result.unknown_area_km2 > 0
    assert any(line.endswith("km², where the model has no answer") for line in summary(result))


@pytest.mark.parametrize(
    ("function", "values"),
    [
        (elementary.ln, np.geomspace(1e-30, 1e30, 300)),
        (elementary.log10, np.linspace(0.5, 2, 300)),
        (elementary.cube_root, np.geomspace(1e-9, 1e15, 300)),
        (elementary.exp, np.linspace(-60, 60, 300)),
        (elementary.arctan, np.sinh(np.linspace(-8, 8, 301))),
        (elementary.tanh, np.sinh(np.linspace(-8, 8, 301))),
        (elementary.cos_sin, np.linspace(0, math.pi, 300)),
    ],
)
def test_the_series_of_kernels_agree_with_the_c_library(function, values):
    compiled = numba.njit(lambda x: function(x))
    floor = 0 if function is elementary.exp else 1e-9
    np.testing.assert_allclose([*map(compiled, values)], [*map(function, values)], rtol=2e-9, atol=floor)
    assert np.isnan(compiled(math.nan)).all()
