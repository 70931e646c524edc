import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from visada import InputError, Site, checks, units
from visada.geodesy.earth import as_earth
from visada.geodesy.sector import as_sector


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        (units.parse_length, "30", 30),
        (units.parse_length, " 1,5 KM ", 1500),
        (units.parse_length, "100ft", 30.48),
        (units.parse_length, "2mi", 3218.688),
        (units.parse_length, "1nmi", 1852),
        (units.parse_length, "−4e2m", -400),
        (units.parse_frequency, "868MHz", 868e6),
        (units.parse_frequency, "5.8 ghz", 5.8e9),
        (units.parse_power, "1kW", 60),
        (units.parse_power, "100mW", 20),
        (units.parse_power, "1MW", 90),
        (units.parse_power, "-110dBm", -110),
        (units.parse_power, "10dBW", 40),
    ],
)
def test_quantities(parse, text, value):
    assert parse(text) == pytest.approx(value)


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        *((units.parse_length, text) for text in ["", "nan", "inf", "1e999", "1,500", "5 leagues", "1_000"]),
        (units.parse_frequency, "868"),
        *((units.parse_power, text) for text in ["20", "0W", "5mw"]),
    ],
)
def test_doubtful_quantities_are_refused_by_name(parse, text):
    with pytest.raises(InputError, match=repr(text)):
        parse(text)


@given(st.text() | st.from_regex(r"[-+]?\d{0,4}[.,]?\d{0,4}(e-?\d{1,3})?(km|GHz|W|dBm|)", fullmatch=True))
def test_any_text_gives_a_value_or_an_input_error(text):
    for parse in units.parse_length, units.parse_frequency, units.parse_power:
        with contextlib.suppress(InputError):
            assert math.isfinite(parse(text))
    with contextlib.suppress(InputError):
        assert as_earth(text).mean_curvature >= 0


@pytest.mark.parametrize("value", [math.nan, math.inf, -1, 1e300, 10**400, "30", None, True, [1, 2]])
def test_absurd_numbers_are_refused(value):
    with pytest.raises(InputError, match="height is"):
        checks.height("height", value)


def test_a_site_has_a_height_or_an_altitude():
    with pytest.raises(InputError, match="keep one"):
        Site(0, 0, height=1, altitude=2)
    with pytest.raises(InputError, match="latitude comes first"):
        Site(120, 45)


def test_sectors():
    assert as_sector((0, 360)) is None
    assert as_sector((-60, 60)) == (300, 60)
    assert as_sector((300, 60)).contains([299, 300, 0, 60, 61]).tolist() == [False, True, True, True, False]
    assert as_sector((270, 0)).width == 90
    for bad in (10, 10), (0, math.nan), "0:90", (1, 2, 3):
        with pytest.raises(InputError):
            as_sector(bad)


def test_earths():
    assert [as_earth(text).name for text in ("WGS84", "flat", "6371km", 6_367_443)] == [
        "wgs84",
        "flat",
        "6371km",
        "6367.443km",
    ]
    with pytest.raises(InputError, match="6371km"):
        as_earth("6371")
