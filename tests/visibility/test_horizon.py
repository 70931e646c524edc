import numpy as np
import pytest

from tests.air.airs import ELEVATED_DUCT, INVERSION, WARM_SURFACE, R, layers
from visada import InputError, horizon, sight
from visada.air.models import as_air


@pytest.mark.parametrize(("air", "k"), [("none", 1), ("optical", 7 / 6), ("k=0.5", 0.5)])
@pytest.mark.parametrize(("eye", "top"), [(1.75, 0), (1.75, 30), (3000, 10), (1e6, 400_000)])
def test_constant_curvature_is_the_geometry_of_a_sphere(air, k, eye, top):
    a, heights = k * R, np.array([eye, top])
    arcs, tangents = np.arccos(a / (a + heights)), np.sqrt(2 * a * heights + heights**2)
    view = horizon(height=eye, target_height=top, distance=a * arcs[0] + 50_000, air=air)
    assert view.horizon_distance == pytest.approx(a * arcs[0], abs=0.01)
    assert view.dip == pytest.approx(np.degrees(arcs[0]), abs=1e-7)
    assert (view.max_distance, view.max_line_of_sight) == pytest.approx(
        (a * arcs.sum(), tangents.sum()), abs=0.02
    )
    assert view.hidden_height == pytest.approx(a / np.cos(50_000 / a) - a, abs=0.001)


@pytest.mark.parametrize("air", [as_air("standard"), as_air("standard", radio=True), WARM_SURFACE])
def test_the_dip_follows_from_snells_law(air):
    at_sea, at_eye = 1 + 1e-6 * air.refractivity([0, 900])
    expected = np.degrees(np.arccos(at_sea * R / (at_eye * (R + 900))))
    assert horizon(altitude=900, air=air).dip == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("air", "eye", "top"),
    [
        ("standard", 2826, 3880),
        ("standard", 30, 0),
        (WARM_SURFACE, 6, 20),
        (INVERSION, 20, 0),
        (INVERSION, 20, 100),
        (layers({0: 340, 30: 325, 1000: 290}), 80, 5),
    ],
)
def test_sight_loses_the_target_at_the_greatest_range(air, eye, top):
    farthest = horizon(altitude=eye, target_altitude=top, air=air).max_distance
    assert farthest == pytest.approx(horizon(altitude=top, target_altitude=eye, air=air).max_distance)
    point = {"altitude": eye, "target_altitude": top, "target_base": top, "air": air}
    answers = [sight(distance=farthest * factor, **point).visibility for factor in (0.998, 1.002, 1.5)]
    assert answers == ["full", "hidden", "hidden"]


def test_inside_a_duct_the_range_has_no_limit_though_the_horizon_has():
    view = horizon(altitude=520, target_altitude=550, air=ELEVATED_DUCT)
    assert (view.max_distance, view.max_line_of_sight) == (np.inf, np.inf)
    assert view.horizon_distance < 400_000


@pytest.mark.parametrize(
    "models",
    [{"earth": "flat", "air": "none"}, {"earth": "flat", "air": "standard"}, {"air": "gradient=-200"}],
)
def test_there_is_no_horizon_where_the_surface_keeps_up_with_the_rays(models):
    view = horizon(distance=300_000, **models)
    assert (view.horizon_distance, view.dip, view.hidden_height) == (np.inf, None, 0)


def test_a_flat_earth_has_a_horizon_if_rays_bend_upward():
    expected = np.sqrt(2 * 10 / 100e-9)
    assert horizon(height=10, earth="flat", air="gradient=100").horizon_distance == pytest.approx(
        expected, rel=1e-3
    )


@pytest.mark.parametrize(
    "options",
    [{"altitude": -1}, {"height": np.inf}, {"distance": 0}, {"target_height": 1, "target_altitude": 1}],
)
def test_bad_input_is_refused(options):
    with pytest.raises(InputError):
        horizon(**options)
