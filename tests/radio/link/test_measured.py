"""A table of links against what was measured."""

import json

import numpy as np
import pytest

import visada

ENDS = ["36.485,-84.2308,36.6,-84.15", "36.485,-84.2308,36.55,-84.2", "36.485,-84.2308,36.5,-84.1"]
RADIO = {"frequency": 868e6, "eirp_dbm": 30, "target_gain_dbi": 2}
#: By how much more is lost than predicted.
EXCESS = np.array([4.0, 10.0, 16.0])


@pytest.fixture
def table(tmp_path):
    def write(title, cells):
        rows = (f"{ends},{cell}" for ends, cell in zip(ENDS, cells, strict=True))
        path = tmp_path / "drive.csv"
        path.write_text("\n".join([f"lat,lon,target_lat,target_lon,{title}", *rows]), encoding="utf-8")
        return path

    return write


@pytest.fixture
def losses(sample_dem, table):
    rows = visada.links(sample_dem, visada.read_links(table("note", "abc")), **RADIO).records
    return np.array([row["path_loss_db"] for row in rows]) + EXCESS


@pytest.mark.parametrize(
    ("title", "unit", "offset"),
    [
        ("measured_db", "", None),
        ("measured", " dB", None),
        ("measured (dBm)", "", 32),
        ("RSSI", "", 32),
        ("measured (dBµV/m)", "", 165.99),
        ("measured_dbuv_m", "", 165.99),
        ("measured", " dBuV/m", 165.99),
    ],
)
def test_a_loss_a_power_and_a_field_give_the_same_errors(sample_dem, table, losses, title, unit, offset):
    cells = [f"{value:.2f}{unit}" for value in (losses if offset is None else offset - losses)]
    found = visada.links(sample_dem, visada.read_links(table(title, cells)), **RADIO)
    assert [row["error_db"] for row in found.records] == pytest.approx(-EXCESS, abs=0.02)
    assert (found.bias_db, found.rms_db) == pytest.approx((-10, 124**0.5), abs=0.02)


def test_the_extra_loss_that_it_names_removes_the_bias(cli, sample_dem, table, losses, tmp_path):
    command = ["link", "--dem", sample_dem, "--frequency", "868MHz", "--links"]
    path = table("measured_db", [f"{losses[0]:.2f}", "", f"{losses[2]:.2f}"])
    outputs = [word for name in ("e.svg", "e.csv", "e.geojson") for word in ("-o", tmp_path / name)]
    assert "--extra-loss 10.0 would remove the bias" in cli(*command, path, "--extra-loss", -2, *outputs).out
    answer = cli(*command, tmp_path / "e.csv", "--json").json
    assert (answer["compared"], answer["bias_db"]) == pytest.approx((2, -12), abs=0.02)
    answer = cli(*command, path, "--extra-loss", 10, "--json").json
    assert (answer["bias_db"], answer["rms_db"]) == pytest.approx((0, 6), abs=0.02)
    assert {"Distance (km)", "Optimistic by over 15 dB"} <= {
        text.rpartition(">")[2] for text in (tmp_path / "e.svg").read_text("utf-8").split("</text>")
    }
    features = json.loads((tmp_path / "e.geojson").read_text("utf-8"))["features"]
    points = [each["properties"].get("error_db") for each in features if each["geometry"]["type"] == "Point"]
    assert sorted(filter(None, points)) == pytest.approx([-18, -6], abs=0.02)


@pytest.mark.parametrize(
    ("title", "cell", "reason"),
    [
        ("measured", "80", "could be a loss or a signal"),
        ("measured_db", "-80", "dBm"),
        ("rssi", "-80", "--power"),
    ],
)
def test_a_measurement_is_never_guessed_at(sample_dem, table, title, cell, reason):
    with pytest.warns(visada.TableWarning, match=f"3 of 3 links failed.*{reason}"):
        visada.links(sample_dem, visada.read_links(table(title, [cell] * 3)), frequency=868e6)
