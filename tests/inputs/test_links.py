import contextlib
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

import visada
from visada import InputError, Site, VisadaError
from visada.inputs.links import read_links

ENDS = Site(36.5, -84.25, height=30), Site(36.6, -84.15, height=6)


@pytest.fixture
def read(tmp_path):
    def written(text, site=None):
        (tmp_path / "links.csv").write_text(text, encoding="utf-8")
        return read_links(tmp_path / "links.csv", site).requests

    return written


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,height,target_lat,target_lon,target_height\n36.5,-84.25,30,36.6,-84.15,6",
        "lat1,lon1,height1,lat2,lon2,height2\n36.5,-84.25,30,36.6,-84.15,6",
        "site_lat,site_lon,height_m,target_lat,target_lon,target_height_m\n36.5,-84.25,30,36.6,-84.15,6",
        "RX lat;RX lon (W);RX height (m);TX lat;TX lon;TX height\n36,6;84,15;6;36°30'N;84°15'W;30",
        'site,height,target,target height\n"36.5,-84.25",30,"36.6, -84.15",6',
    ],
)
def test_the_ends_under_their_usual_titles(read, text):
    (request,) = read(text)
    assert (request.error, request.site, request.target) == ("", *ENDS)


def test_names_options_and_a_shared_site(read):
    header = "from,to,target_lat,target_lon,frequency (MHz),power,rx gain,sensitivity\n"
    (request,) = read(f"{header}Hill,Farm,36.6,-84.15,433,1W,3 dBd,-120", Site(36.5, -84.25))
    assert (request.name, request.site) == ("Hill to Farm", Site(36.5, -84.25, name="Hill"))
    assert request.options == {
        "frequency": 433e6,
        "power_dbm": 30,
        "target_gain_dbi": 5.15,
        "sensitivity_dbm": -120,
    }


def test_a_bad_row_carries_its_error(read):
    rows = "A,1,2,3,4,3\nB,1,2,,4,\nC,95,2,3,4,\nD,1,2,3,4,3dBi"
    errors = [request.error for request in read(f"name,lat,lon,lat2,lon2,gain\n{rows}")]
    for error, words in zip(
        errors, ["row 2: the gain 3 could be", "row 3: the latitude is missing", "row 4"], strict=False
    ):
        assert words in error
    assert errors[3] == ""


def test_a_table_without_targets_is_refused(read):
    with pytest.raises(InputError, match="target"):
        read("lat,lon\n1,2\n")


def test_a_column_that_is_not_used_is_named(read):
    with pytest.warns(UserWarning, match="'target_hieght'"):
        read("lat,lon,lat2,lon2,target_hieght,remarks\n1,2,3,4,5,none")


@given(st.text(max_size=60) | st.text('0123456789.,-;\nNSW"', max_size=60))
def test_any_text_gives_requests_or_an_error(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "fuzzed_links.csv"
    path.write_text(f"name,lat,lon,lat2,lon2,height,power\n{text}", encoding="utf-8")
    with contextlib.suppress(VisadaError):
        assert all(request.error or request.target for request in read_links(path).requests)


def test_results_that_are_read_back_say_that_their_patterns_are_lost(sample_dem, tmp_path):
    ends = [visada.Site(36.485, -84.2308, height=30), visada.Site(36.6, -84.15)]
    visada.save(visada.links(sample_dem, ends, preset="lora868"), tmp_path / "plain.csv")
    visada.save(
        visada.links(sample_dem, ends, preset="lora868", beamwidth=20, bearing=0), tmp_path / "beam.csv"
    )
    with warnings.catch_warnings(action="error"):
        visada.read_links(tmp_path / "plain.csv")
    with pytest.warns(visada.TableWarning, match="antenna patterns that it does not hold"):
        visada.read_links(tmp_path / "beam.csv")
