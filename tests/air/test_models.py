import contextlib
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.air.airs import ELEVATED_DUCT, INVERSION, PLAIN, STATIONS, WARM_SURFACE, R, layers
from visada import InputError, ModelWarning, VisadaError
from visada.air.models import as_air


@pytest.mark.parametrize(
    ("text", "coefficient"),
    [
        ("none", 0),
        ("optical", 1 / 7),
        (" Radio ", 1 / 4),
        ("k=1.25", 0.2),
        ("k = 4/3", 0.25),
        ("k=-2", 1.5),
        ("coefficient=0,13", 0.13),
    ],
)
def test_constant_curvatures(text, coefficient):
    air = as_air(text)
    assert air.curvature == pytest.approx(coefficient / R, abs=1e-20)
    assert air.lapse == pytest.approx(157 * coefficient)


def test_the_lapse_of_a_profile_is_over_its_lowest_kilometre():
    assert as_air("gradient=-45").lapse == 45
    assert layers({200: 320, 700: 290, 1200: 280, 3000: 200}).lapse == 40
    # ITU-R P.835's reference atmosphere: N is 317.7 at sea level and 275.5 at 1 km.
    assert as_air("standard", radio=True).lapse == pytest.approx(42.2, abs=0.1)


def test_the_standard_atmosphere_bends_light_by_a_coefficient_of_0_17():
    under, over = as_air("standard").refractivity([-1, 1])
    assert (under - over) / 2 * 1e-6 * R == pytest.approx(0.170, abs=0.001)


def test_a_wavelength_stays_with_the_air_until_another_is_asked_for():
    red = as_air("standard", wavelength=633e-9)
    assert as_air(red).name == "standard (633 nm)"
    assert as_air(red, radio=True).name == "standard (radio)"
    assert red.refractivity(0) < as_air("standard").refractivity(0)


def test_air_is_a_value():
    for air in (as_air("optical"), as_air(STATIONS), INVERSION):
        assert air.ducts is not None
        copy = pickle.loads(pickle.dumps(air))
        assert (copy, hash(copy)) == (air, hash(air))


def test_stations_are_linear_in_pressure_and_temperature_between_and_beyond():
    altitude = np.array([0, 850, 1250, 2000, 2634, 5000])
    share = (altitude - 1250) / 1384
    pressure, kelvin = 872.105 - 137.00228 * share, 279.995 - 8.966 * share
    found = as_air(STATIONS, wavelength=633e-9).refractivity(altitude)
    assert found == pytest.approx(78.607 * pressure / kelvin, abs=0.12)


def test_close_stations_are_not_stretched_into_impossible_air():
    values = as_air("stations=2:1013:15,10:1012.05:19").refractivity(np.linspace(-1000, 80_000, 5000))
    assert values.min() > 0
    assert values.max() < 550


def test_radio_needs_humidity():
    with pytest.warns(ModelWarning, match="no humidity"):
        as_air(STATIONS, radio=True)
    humid = as_air("stations=0:1013.25:20:50,1000:900:14:40", radio=True)
    assert humid.refractivity(0) == pytest.approx(319.227, abs=1e-3)


def test_layers_go_on_in_step_with_the_standard_atmosphere():
    air, standard = layers({100: 330, 102: 320, 500: 300}), as_air("standard")
    for edge, beyond, value in ((100, -400, 330), (500, 9000, 300)):
        ratio = standard.refractivity(beyond) / standard.refractivity(edge)
        assert air.refractivity(beyond) == pytest.approx(value * ratio)


def test_ducts():
    assert PLAIN.ducts == WARM_SURFACE.ducts == as_air("standard", radio=True).ducts == ()
    (surface,) = INVERSION.ducts
    assert (surface.bottom, surface.top, surface.floor) == (40, 60, 0)
    assert surface.strength == pytest.approx(10 - 0.157 * 20)
    # M is 340 at the sea and rises by 0.117 a metre; at 650 m it is 382.05.
    (elevated,) = ELEVATED_DUCT.ducts
    assert (elevated.bottom, elevated.top) == (500, 650)
    assert elevated.floor == pytest.approx(42.05 / 0.117)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sounding.csv", "read_air"),
        (1.33, "give one of"),
        ("k=0", "k is 0"),
        ("k=4/0", "cannot read"),
        ("k=nan", "cannot read"),
        ("coefficient=99", "coefficient is 99"),
        ("gradient=", "gradient="),
        ("stations=0:1013:15", "two readings"),
        ("stations=0:101325:15,1000:89875:8", "not Pa"),
        ("stations=0:1013:288,1000:899:282", "not kelvin"),
        ("stations=0:1013:15,1000:1020:8", "reduced to sea level"),
        ("stations=5:1013:15,5:1013:8", "both stations"),
    ],
)
def test_bad_models_are_refused(text, words):
    with pytest.raises(InputError, match=words):
        as_air(text)


@pytest.mark.parametrize(
    ("text", "words"), [("k=0.13", "coefficient=0.13"), ("stations=0:1013:15,1000:1011:8", "sea level")]
)
def test_likely_slips_get_a_warning(text, words):
    with pytest.warns(ModelWarning, match=words):
        as_air(text)


@pytest.mark.filterwarnings("ignore::visada.ModelWarning")
@given(st.sampled_from(["", "k=", "gradient=", "stations="]), st.text("0123456789.,:/-em ") | st.text())
def test_any_text_gives_air_or_an_error(start, rest):
    with contextlib.suppress(VisadaError):
        assert np.isfinite(as_air(start + rest).lapse)
