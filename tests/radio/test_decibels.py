import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from visada import InputError, VisadaError
from visada.radio.coverage.levels import as_levels
from visada.radio.decibels import parse_decibels, parse_gain, parse_sensitivity


def test_units():
    assert [parse_gain(text) for text in ("6", "6 dBi", "3,85dBd", "-2DBD")] == pytest.approx([6, 6, 6, 0.15])
    assert [parse_sensitivity(text) for text in ("-110", "−110 dBm", "-140dBW")] == [-110] * 3
    assert [level.field_dbuv_m for level in as_levels(["48", "66 dBµV/m", "54dBu", "-60dBm", 48], 100)] == [
        66,
        54,
        48,
        40,
    ]


@pytest.mark.parametrize(
    ("parse", "text"), [(parse_gain, "6dB"), (parse_sensitivity, "110"), (parse_decibels, "2dBi")]
)
def test_what_could_be_misread_is_refused(parse, text):
    with pytest.raises(InputError):
        parse(text)


@given(st.text(max_size=12) | st.from_regex(r"-?[0-9.,e]{1,8} ?(dB[idmu]?)?", fullmatch=True))
def test_any_text_gives_a_number_or_an_error(text):
    for parse in (
        parse_gain,
        parse_decibels,
        parse_sensitivity,
        lambda level: as_levels(level, 0)[0].power_dbm,
    ):
        with contextlib.suppress(VisadaError):
            assert math.isfinite(parse(text))
