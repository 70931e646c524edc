import numpy as np
import pytest

from tests.air.airs import ELEVATED_DUCT, INVERSION, STATIONS, WARM_SURFACE, R, integrate, layers
from visada.air.medium import medium_for
from visada.air.models import as_air
from visada.air.rays import pass_over, trace

STANDARD = as_air("standard")


def test_the_ray_from_ztracene_kameny():
    air = as_air(STATIONS, wavelength=633e-9)
    angle, distances = np.pi / 2 - 1.58219633, [10_000, 130_000, 240_000]
    red = trace(air, 1 / 6_367_443, 1250, angle, distances)[0]
    assert red == pytest.approx([1142.7, 910.6, 2407.9], abs=0.3)
    green = trace(as_air(STATIONS), 1 / 6_367_443, 1250, angle, distances)[0]
    assert 2407.9 - 4 < green[-1] < red[-1]


def test_without_air_rays_are_straight_lines():
    angles, distances = np.radians([-2, 0, 0.3, 20, 60])[:, None], np.linspace(0, 2e6, 41)
    on_sphere = (R + 500) * np.cos(angles) / np.cos(angles + distances / R) - R
    found = trace(as_air("none"), 1 / R, 500, angles.ravel(), distances)
    assert found == pytest.approx(on_sphere, abs=1e-4, rel=1e-9)
    flat = trace(as_air("none"), 0, 500, angles.ravel(), distances)
    assert flat == pytest.approx(500 + np.tan(angles) * distances, abs=1e-6)


def test_rays_that_leave_are_infinite():
    found = trace(STANDARD, 1 / R, 10, [-np.pi / 2, -1, 1.5, np.pi / 2], [0, 1e6])
    assert found[:, 0] == pytest.approx(10)
    assert found[:, 1].tolist() == [-np.inf, -np.inf, np.inf, np.inf]


@pytest.mark.parametrize("curvature", [1 / R, 0])
@pytest.mark.parametrize(
    ("air", "altitude", "angle"),
    [
        (STANDARD, 2826, -0.02),
        (STANDARD, 10, 0.2),
        (as_air("standard", radio=True), 30, 0.001),
        (as_air("gradient=-200"), 300, 0.003),
        (as_air("stations=2:1013:15,40:1008.5:21"), 20, 0.0005),
        (INVERSION, 20, 0.0012),
        (ELEVATED_DUCT, 560, -0.002),
    ],
)
def test_rays_agree_with_an_ode_solver(air, altitude, angle, curvature):
    distances = np.linspace(0, 120_000, 13)
    expected = integrate(air, altitude, angle, distances, curvature)
    within = expected > 0 if air is INVERSION else expected > -1000
    assert within.sum() > 3
    found = trace(air, curvature, altitude, angle, distances)[0]
    assert found[within] == pytest.approx(expected[within], abs=0.03)


@pytest.mark.parametrize("air", [STANDARD, as_air(STATIONS), as_air("gradient=80"), INVERSION, ELEVATED_DUCT])
def test_n_r_cos_elevation_is_conserved(air):
    middles = np.linspace(1000, 150_000, 60)
    for altitude, angle in ((50, 0.0), (580, 0.002), (1500, -0.012)):
        rays = trace(air, 1 / R, altitude, angle, (middles[:, None] + [-0.5, 0, 0.5]).ravel())
        before, here, after = rays.reshape(-1, 3).T
        elevation = np.arctan((after - before) / (1 + here / R))
        invariant = (1 + 1e-6 * air.refractivity(here)) * (R + here) * np.cos(elevation)
        at_start = (1 + 1e-6 * air.refractivity(altitude)) * (R + altitude) * np.cos(angle)
        assert invariant == pytest.approx(at_start, abs=0.02)  # metres, of 6371 km


@pytest.mark.parametrize("gradient", [-157, -39.25, 0, 60])
def test_a_constant_gradient_equals_its_constant_curvature(gradient):
    angles, distances = [-0.003, 0, 0.01], np.linspace(0, 100_000, 11)
    traced = trace(as_air(f"gradient={gradient}"), 1 / R, 400, angles, distances)
    curved = trace(as_air(f"coefficient={-gradient / 157}"), 1 / R, 400, angles, distances)
    # They differ in the second order: the bend by n - 1, and the climb by the altitude over the ray's radius.
    second_order = abs(gradient) * 1e-9 * (5e-4 * distances**2 / 2 + traced * abs(traced - 400))
    assert (abs(traced - curved) <= second_order + 1e-6).all()
    assert traced == pytest.approx(curved, abs=1)


def test_many_thin_layers_converge_to_the_continuous_profile():
    angles, distances = np.linspace(-0.027, 0, 25), [443_000]
    continuous = trace(STANDARD, 1 / R, 2826, angles, distances)
    errors = []
    for count in (20, 200, 2000):
        altitude = np.linspace(-500, 19_500, count + 1)
        stepped = layers(dict(zip(altitude, STANDARD.refractivity(altitude).tolist(), strict=True)))
        errors.append(abs(trace(stepped, 1 / R, 2826, angles, distances) - continuous).max())
    assert errors[0] > 10 * errors[1] > 100 * errors[2]
    assert errors[2] < 0.05


def test_a_jump_reflects_totally_under_the_critical_angle_and_refracts_over_it():
    jump = layers({0: 330, 100: 330, 100.001: 300, 5000: 300})
    critical = np.arccos(1.0003 / 1.00033)
    under, over = trace(jump, 0, 50, [0.99 * critical, 1.5 * critical], [10_000, 12_000])
    assert under[0] == pytest.approx(150 - np.tan(0.99 * critical) * 10_000, abs=0.01)
    by_snell = np.arccos(1.00033 * np.cos(1.5 * critical) / 1.0003)
    assert (over[1] - over[0]) / 2000 == pytest.approx(np.tan(by_snell), rel=1e-6)


def test_a_level_ray_on_the_axis_of_a_duct_stays_there():
    assert trace(INVERSION, 1 / R, 40, [-1e-9, 0, 1e-7], [2e6]) == pytest.approx(40, abs=1e-4)


def test_turning_angles_graze_the_layers():
    angles = medium_for(WARM_SURFACE, 1 / R).turning_angles(6, 0)
    lowest = trace(WARM_SURFACE, 1 / R, 6, -angles, np.arange(0, 12_000.0)).min(axis=1)
    assert lowest == pytest.approx([6, 2, 0], abs=1e-4)


def test_a_ray_is_stopped_between_samples_too():
    medium, dip = medium_for(as_air("none"), 1 / R), np.arccos(R / (R + 10))
    rays = pass_over(medium, 10, [-dip - 1e-8, -dip + 1e-8], np.array([0, 40_000.0]), np.zeros(2))
    assert rays.margin[0] < 0 < rays.margin[1]
    assert rays.crest[0] == pytest.approx(R * dip, abs=0.5)
