import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.tables import write_text
from visada import InputError, TableWarning, VisadaError, read_profile


@pytest.mark.parametrize(
    "text",
    [
        "distance_km,elevation_m\n0,304.8\n0.5,0\n2,152.4",
        "Path A\n\nDistance (m);Elevation (ft)\n0;1000\n500;0\n2000;500\n",
        "elevation_m\tdistância (km)\tnote\n304,8\t10\tmast\n0\t10,5\t\n152,4\t12\t",
    ],
)
def test_it_is_read_in_metres_from_the_first_row(tmp_path, text):
    profile = read_profile(write_text(tmp_path, text))
    assert profile.distance == pytest.approx([0, 500, 2000])
    assert profile.elevation == pytest.approx([304.8, 0, 152.4])
    assert profile.clutter is profile.zone is None


def test_clutter_zones_and_missing_terrain(tmp_path):
    text = "distance_km,elevation_m,clutter_m,zone\n0,5,10,Inland\n1,,,coast\n2,-32768,0,1\n3,0,0,sea"
    profile = read_profile(write_text(tmp_path, text))
    assert np.isnan(profile.elevation).tolist() == [False, True, True, False]
    assert (profile.clutter.tolist(), profile.zone.tolist()) == ([10, 0, 0, 0], [4, 3, 1, 1])


def test_distances_without_a_unit_are_never_guessed_in_silence(tmp_path):
    with pytest.warns(TableWarning, match="taken as km"):
        assert read_profile(write_text(tmp_path, "distance,elevation\n0,1\n20,2")).distance[-1] == 20_000
    with pytest.raises(InputError, match="distance_m or distance_km"):
        read_profile(write_text(tmp_path, "distance,elevation\n0,1\n20000,2"))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("0,1,0,sea", "one row"),
        ("0,1,0,sea\n2,1,0,sea\n2,1,0,sea", "row 4: the distance 2 is no more"),
        ("0,1,0,sea\n,1,0,sea", "row 3: distance is missing"),
        ("0,1,0,sea\n1,14000,0,sea", "row 3: the elevation is 14000"),
        ("0,1,-3,sea\n1,1,0,sea", "row 2: the clutter is -3"),
        ("0,1,0,sea\n1,1,0,lake", "row 3: the zone is 'lake'"),
        ("0,1,0,sea\n30000,1,0,sea", "row 3: the distance is"),
    ],
)
def test_bad_rows_are_named(tmp_path, rows, words):
    with pytest.raises(InputError, match=words):
        read_profile(write_text(tmp_path, "distance_km,elevation_m,clutter_m,zone\n" + rows))


@given(st.text("0123456789,.-e\n") | st.text())
def test_any_text_gives_a_profile_or_an_error(tmp_path_factory, rows):
    path = write_text(
        tmp_path_factory.getbasetemp(), "distance_km,elevation_m\n0,0\n" + rows, "any_profile.csv"
    )
    with contextlib.suppress(VisadaError):
        assert np.diff(read_profile(path).distance).min() > 0
