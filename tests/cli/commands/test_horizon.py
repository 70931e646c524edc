import numpy as np
import pytest


def test_json(cli):
    options = ["--altitude", 2826, "--target-altitude", 3880, "--distance", "443km", "--air", "none"]
    record = cli("horizon", *options, "--json").json
    keys = ["horizon_distance_m", "max_distance_m", "max_line_of_sight_m", "hidden_height_m"]
    to_horizon = 6_371_000 * np.arccos(6371 / 6373.826)
    assert [record[key] for key in keys] == pytest.approx([to_horizon, 412_017, 412_164, 5037.7], abs=0.5)


def test_the_summary_states_its_assumptions(cli):
    assert cli("horizon").out.splitlines() == [
        "From 1.75 m the horizon is 5.1 km away, 0.0393° under the horizontal.",
        "Over a smooth sea. Earth: the mean sphere of WGS 84, 6371 km. Air: optical.",
    ]


def test_no_horizon_is_null(cli):
    record = cli("horizon", "--earth", "flat", "--json").json
    assert record["horizon_distance_m"] is record["dip_deg"] is record["hidden_height_m"] is None


def test_the_plot_and_the_table_give_hidden_height_against_distance(cli, tmp_path):
    table, plot = tmp_path / "hidden.csv", tmp_path / "hidden.svg"
    assert (
        cli("horizon", "--height", 20, "--distance", "70km", "--air", "radio", "-o", table, "-o", plot).code
        == 0
    )
    km, hidden = np.loadtxt(table, delimiter=",", skiprows=1, encoding="utf-8-sig").T
    a = 6_371_000 * 4 / 3
    beyond = np.maximum(km * 1000 - np.sqrt(2 * a * 20), 0)
    assert km[-1] > 70
    assert hidden == pytest.approx(beyond**2 / (2 * a), abs=0.02)
    assert "Hidden without air" in plot.read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["horizon", "viewshed", "contours", "link", "coverage"])
@pytest.mark.parametrize(
    ("flag", "values"), [("--air", ["none", "standard"]), ("--earth", ["flat", "wgs84"])]
)
def test_only_sight_takes_several_models(cli, command, flag, values):
    run = cli(command, flag, values[0], flag, values[1])
    assert run.code == 2
    assert f"{flag} is given 2 times" in run.err
