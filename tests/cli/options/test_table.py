"""The options for tables, typed values, and reading back what the commands wrote."""

import json

import pytest

import visada
from tests.tables import write_text, write_workbook
from visada.inputs.links import read_links

SITE = ("--site", "36.485,-84.2308")


def answer(outcome):
    assert outcome.code == 0, outcome.err
    return json.loads(outcome.out)


def test_column_and_layer_reach_the_sites(cli, tmp_path, sample_dem):
    path = write_workbook(
        tmp_path, *([["lat", "lon", "Hub (m)"], [36.485, -84.2308, hub]] for hub in (80, 120))
    )
    picks = ("--column", "height=Hub (m)", "--layer", "Sheet1")
    found = answer(cli("viewshed", "--dem", sample_dem, "--sites", path, "--radius", 500, *picks, "--json"))
    assert (found["sites"][0]["height_m"], found["warnings"]) == (120, [])


@pytest.mark.parametrize("command", [["sight"], ["link", "--preset", "fm"]])
def test_a_prefix_picks_the_second_table(cli, tmp_path, command):
    profile = write_text(tmp_path, "distance_km,DTM\n0,100\n1,90\n2,100\n", "p.csv")
    air = write_text(tmp_path, "Level (m),refractivity\n0,300\n1000,260\n", "a.csv")
    picks = ("--column", "elevation=DTM", "--column", "air:altitude=Level")
    assert answer(cli(*command, "--profile", profile, "--air", air, *picks, "--json"))["warnings"] == []


def test_column_reaches_links_and_contours(cli, tmp_path, sample_dem):
    path = write_text(tmp_path, "lat,lon,lat2,lon2,Pole\n36.485,-84.2308,36.5,-84.2,17\n")
    links = ("link", "--dem", sample_dem, "--links", path, "--preset", "fm")
    assert (
        answer(cli(*links, "--column", "target-height=Pole", "--json"))["links"][0]["target_height_m"] == 17
    )
    path = write_text(tmp_path, "Ray,A (km),B (km)\n0,1,2\n90,1,2\n180,1,2\n270,1,2\n")
    found = answer(
        cli("contours", "--table", path, *SITE, "--column", "azimuth=Ray", "--column", "ignore=A", "--json")
    )
    assert [contour["name"] for contour in found["contours"]] == ["B"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("viewshed --site 1,2 --site 3,4", "--site is given as 1,2 and as 3,4: keep one, or list them"),
        ("link --target 1,2 --target=3,4", "--target is given as 1,2 and as 3,4"),
        ("link --erp 1.000W", "write 1000 or 1"),
        ("viewshed --column height=Hub", "--column is for a table: give --sites FILE"),
        ("viewshed --layer North", "--layer is for a table"),
        ("viewshed --sites a.csv --column air:altitude=Z", "give --air FILE"),
        ("viewshed --sites a.csv --column height", "write KEY=TITLE"),
        ("viewshed --sites a.csv --layer A --layer B", "--layer is given twice"),
    ],
)
def test_the_doubtful_is_refused(cli, arguments, complaint):
    outcome = cli(*arguments.split())
    assert outcome.code == 2
    assert complaint in outcome.err


@pytest.mark.parametrize(
    "typed", ["--height 100 ft", "--height=100 feet", "--height 100Feet --height 100Feet"]
)
def test_units_may_be_words_and_stand_apart(cli, typed):
    assert answer(cli("horizon", *typed.split(), "--json")) == answer(
        cli("horizon", "--height", "30.48", "--json")
    )


def test_a_point_or_a_comma_that_may_mean_more_gets_a_warning(cli):
    assert "15.000 is taken as 15 m" in cli("horizon", "--height", "30", "--distance", "15.000").err
    assert "54,66 is taken as 54.66" in cli("coverage", "--level", "54,66").err


@pytest.mark.parametrize(("altitude", "is_warned"), [(1076, True), (1106, False)])
def test_altitudes_on_the_ground_do_not_replace_a_height_in_silence(
    cli, tmp_path, sample_dem, altitude, is_warned
):
    path = write_text(tmp_path, f"lat,lon,altitude\n36.485,-84.2308,{altitude}\n")
    outcome = cli("viewshed", "--dem", sample_dem, "--sites", path, "--radius", 500, "--height", 30)
    assert ("lie at the ground" in outcome.err) == is_warned


@pytest.mark.filterwarnings("error::visada.VisadaWarning")
def test_our_own_tables_read_back_without_a_warning(cli, tmp_path, sample_dem):
    def written(*arguments):
        assert cli(*arguments, "--dem", sample_dem, "-o", tmp_path / "out.csv").code == 0
        return tmp_path / "out.csv"

    path = write_text(tmp_path, "name,lat,lon,height\nA,36.485,-84.2308,30\nB,36.5,-84.2,20\n")
    sites, ends = list(visada.read_sites(path)), (*SITE, "--target", "36.5,-84.2")
    for command in (["viewshed"], ["coverage", "--preset", "fm"]):
        assert list(visada.read_sites(written(*command, "--sites", path, "--radius", 500))) == sites
    (link,) = read_links(written("link", "--sites", path, "--preset", "fm")).requests
    assert ([link.site, link.target], "downtilt" in link.options) == (sites, False)
    for command in (["sight"], ["link", "--preset", "fm"]):
        assert visada.read_profile(written(*command, *ends)).distance[-1] == pytest.approx(3222.8, abs=0.1)
