"""The planning scripts run, and what they find is checked by another analysis."""

import runpy
from dataclasses import replace

import pytest

import visada
from tests.conftest import ROOT


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name: runpy.run_path(str(ROOT / "examples" / name))


def test_the_lowest_mast(run, tmp_path, capsys):
    found = run("lowest_mast.py")
    height, (_, customary, _) = found["height"], found["link"].clearance.masts
    assert height - 1 < customary.target <= height
    needed = visada.sight(
        found["dem"], found["tower"], replace(found["farm"], height=height), air="radio"
    ).needed_height
    assert 0 < needed < height
    assert f"mast is {height} m. The link should work" in capsys.readouterr().out
    assert (tmp_path / "lowest_mast.png").exists()


def test_the_relay(run, capsys):
    found = run("relay.py")
    west, east = found["ends"]
    pairs = (west, east), (west, found["relay"]), (east, found["relay"])
    hidden = [visada.sight(found["dem"], *pair, air="radio").visibility == "hidden" for pair in pairs]
    assert hidden == [True, False, False]
    assert capsys.readouterr().out.count("The link should work") == 2


def test_the_comparison_of_models_gives_the_manuals_figures(run, tmp_path):
    found = run("compare_models.py")
    manual = " ".join((ROOT / "docs" / "models.md").read_text(encoding="utf-8").split())
    assert f"a median of {found['middle']:.0f} dB more loss" in manual
    assert f"between −{-found['low']:.0f} and {found['high']:.0f} dB" in manual
    assert (tmp_path / "models.png").exists()


def test_the_customers(run, tmp_path):
    found = run("customers.py")
    for row, answer in zip(found["customers"].itertuples(), found["table"].itertuples(), strict=True):
        home = visada.Site(row.target_lat, row.target_lon, height=row.target_height)
        alone = visada.link(found["dem"], found["tower"], home, **found["RADIO"])
        assert (answer.account, answer.margin_db) == (row.account, pytest.approx(alone.margin_db, abs=0.01))
    assert 0 < len(found["served"]) < 5
    assert [path.name for path in tmp_path.iterdir()] == ["customers.png"]
