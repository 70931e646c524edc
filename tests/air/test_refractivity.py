import numpy as np
import pytest

from visada import InputError
from visada.air.refractivity import RADIO, as_wavelength, refractivity, saturation_pressure
from visada.air.standard import standard_weather


@pytest.mark.parametrize(
    ("celsius", "pressure", "humidity", "vapour", "expected"),
    [(20, 1013.25, 50, 11.7408, 319.227), (30, 1000, 80, 34.1122, 394.544), (15, 1013.25, 0, 0, 272.872)],
)
def test_radio_refractivity_follows_p453(celsius, pressure, humidity, vapour, expected):
    found = humidity / 100 * saturation_pressure(celsius, pressure)
    assert found == pytest.approx(vapour, abs=1e-4)
    assert refractivity(pressure, celsius, found, RADIO) == pytest.approx(expected, abs=1e-3)


def test_optical_refractivity_has_nists_values():
    vapour = 0.5 * saturation_pressure(20, 1013.25)
    assert refractivity(1013.25, 20, vapour, 633e-9) == pytest.approx(271.373, abs=2e-3)
    assert refractivity(1013.25, 15, 0, 550e-9) == pytest.approx(277.835, abs=1e-3)


@pytest.mark.parametrize(
    ("altitude", "pressure", "kelvin"),
    [(0, 1013.25, 288.15), (10_000, 265.00, 223.25), (20_000, 55.293, 216.65), (50_000, 0.79779, 270.65)],
)
def test_the_standard_atmosphere_has_its_tabulated_values(altitude, pressure, kelvin):
    found, celsius = standard_weather(np.array(float(altitude)))
    assert found == pytest.approx(pressure, rel=1e-4)
    assert celsius + 273.15 == pytest.approx(kelvin, abs=0.01)


@pytest.mark.parametrize(
    ("given", "metres"),
    [
        ("550nm", 550e-9),
        ("0.633 µm", 633e-9),
        (1.55e-6, 1.55e-6),
        ("Radio", RADIO),
        ("3cm", RADIO),
        (2, RADIO),
    ],
)
def test_wavelengths_are_read(given, metres):
    assert as_wavelength(given) == metres


@pytest.mark.parametrize("given", ["550", 550, "10um", "green", 0, -1, float("nan"), "1e999nm"])
def test_a_wavelength_with_no_unit_or_no_formula_is_refused(given):
    with pytest.raises(InputError):
        as_wavelength(given)
