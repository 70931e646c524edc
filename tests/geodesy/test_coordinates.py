import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from visada import InputError
from visada.geodesy.coordinates import parse_latitude, parse_longitude, parse_position
from visada.geodesy.projections import parse_position_in

TOWER = (-(9 + 52 / 60 + 27 / 3600), -(48 + 6 / 60 + 45 / 3600))


@pytest.mark.parametrize(
    "text",
    [
        "9°52'27\"S 48°06'45\"W",
        "9°52′27″S, 48°06′45″W",
        "9º52’27”S 48º06’45”O",
        "9° 52' 27'' S; 48° 6' 45'' W",
        "9°52'27\"S48°06'45\"W",
        "9 52 27 S 48 6 45 W",
        "9 52 27 s, 48 6 45 o",
        "S 9 52 27 W 48 6 45",
        "S9°52.45' W48°6.75'",
        "9°52,45'S 48°6,75'W",
        "9 52 27,0 S 48 6 45,0 W",
        "-9 52 27, -48 6 45",
        "-9 52 27 -48 6 45",
        "-9:52:27 -48:06:45",
        "09-52-27.0 S 048-06-45.0 W",
        "9d52m27sS 48d6m45sW",
        "9 52 27 Sul 48 6 45 Oeste",
        "09S5227;48W0645",
        "09S5227 48W0645",
        "09S5227,48W0645",
        "09S522700;48W064500",
        "09S5227,00;48W0645,00",
        "48°06'45\"W 9°52'27\"S",
    ],
)
def test_degrees_minutes_and_seconds(text):
    assert parse_position(text) == pytest.approx(TOWER, abs=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        "-9.874, -48.112",
        "-9.874,-48.112",
        " -9.874\t-48.112\n",
        "(-9.874, -48.112)",
        "−9.874,\u00a0−48.112",
        "\u200e-9.874°, -48.112°",
        "-9,874; -48,112",
        "-9,874 -48,112",
        "-9,874, -48,112",
        "-9,874,-48,112",
        "9.874S 48.112W",
        "9,874° S 48,112° O",
        "-9.874 S, -48.112 W",
        "-9.874, 311.888",
    ],
)
def test_decimal_degrees(text):
    assert parse_position(text) == pytest.approx((-9.874, -48.112), abs=1e-12)


def test_l_is_east_and_a_sign_covers_the_minutes():
    assert parse_position("10 30 N 20 15 L") == (10.5, 20.25)
    assert parse_position("-0 30 0, -0°15'") == (-0.5, -0.25)
    assert parse_latitude("00S3000") == -0.5
    assert parse_longitude("1e-05") == 1e-5
    assert parse_longitude("120E300050") == pytest.approx(120.5 + 0.5 / 3600)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "cannot read"),
        ("36.485", "cannot read"),
        ("9 52 27 S", "cannot read"),
        ("9,874,48", "semicolon"),
        ("36.5,-84,30", "semicolon"),
        ("36.5, -84.2, 30", "semicolon"),
        ("36.5 84 30", "cannot read"),
        ("9.5 30 S 48 W", "cannot read"),
        ("nan, inf", "cannot read"),
        ("118.2, 34.3", "latitude comes first"),
        ("9 N 48 S", "marked S"),
        ("-9 N, 48 E", "disagree"),
        ("9 60 0 S 48 6 45 W", "60 or more"),
        ("09S5277;48W0645", "60 or more"),
        ("9 S 190 W", "out of range"),
        ("-987416700000; -48,1125", "spreadsheet"),
        ("315315,5491285", "--crs"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused(text, complaint):
    with pytest.raises(InputError, match=complaint):
        parse_position(text)


@pytest.mark.parametrize("text", ["-987416700000", "-9.874.167", "-9,87417E+11", "-9874167"])
def test_a_mangled_latitude_is_called_so(text):
    with pytest.raises(InputError, match="spreadsheet"):
        parse_latitude(text)


@given(
    st.floats(-90, 90), st.floats(-180, 180), st.sampled_from([", ", ",", " ", ";"]), st.sampled_from(".,")
)
def test_any_decimal_position_reads_back(lat, lon, between, mark):
    text = between.join(f"{value:.7f}".replace(".", mark) for value in (lat, lon))
    assert parse_position(text) == pytest.approx((lat, lon), abs=1e-7)


@given(st.text() | st.text("0123456789.,;:-+ °'\"NSEWOLdms", max_size=24))
def test_any_text_gives_a_position_or_a_refusal(text):
    with contextlib.suppress(InputError):
        lat, lon = parse_position(text)
        assert abs(lat) <= 90
        assert abs(lon) <= 180
    with contextlib.suppress(InputError):
        assert abs(parse_longitude(text)) <= 180
    with contextlib.suppress(InputError):
        assert abs(parse_position_in(text, "EPSG:32634")[0]) <= 90


@pytest.mark.parametrize("text", ["500000,0", "500000.0, 0.0", "500000,0; 0,0", "500000 0"])
def test_a_projected_position_is_easting_then_northing(text):
    # Where zone 34's central meridian meets the equator.
    assert parse_position_in(text, "EPSG:32634") == pytest.approx((0, 21), abs=1e-9)


def test_another_datum_is_still_latitude_first_and_is_shifted():
    # Airy's transit circle is longitude 0 of old, and 0.0015° west on WGS 84.
    lat, lon = parse_position_in("51 28 38 N 0 0 0 E", "EPSG:4277")
    assert (lat, lon) == pytest.approx((51.4778, -0.0015), abs=2e-4)


@pytest.mark.parametrize(
    ("text", "crs", "complaint"),
    [
        ("1,2", "EPSG:99999999", "not known"),
        ("1,2", "EPSG:4978", "not known"),
        ("49N 18E", "EPSG:32634", "easting,northing"),
        ("500000,99999999999", "EPSG:32634", "no place"),
    ],
)
def test_a_bad_crs_or_a_position_outside_it_is_refused(text, crs, complaint):
    with pytest.raises(InputError, match=complaint):
        parse_position_in(text, crs)
