"""What clutter costs a coverage, against a run without it."""

import numpy as np
import pytest

import visada
from visada.radio.coverage import loss_map
from visada.report import coverages
from visada.report.coverage import record, summary

TOWER = visada.Site(36.485, -84.2308, height=30)
RADIO = {"radius": 3000, "frequency": 868e6, "power_dbm": 14, "target_height": 2, "level": [50, 35]}
pytestmark = pytest.mark.filterwarnings("ignore::visada.errors.ModelWarning")


@pytest.mark.parametrize("more", [{}, {"beamwidth": 90, "bearing": 40, "target_surroundings": "urban"}])
def test_it_is_the_difference_from_bare_ground(sample_dem, more):
    wooded, bare = (visada.coverage(sample_dem, TOWER, clutter=each, **RADIO, **more) for each in (25, None))
    loss, lost = (
        np.nanmean(wooded.loss_db - bare.loss_db),
        bare.levels[1].area_km2 - wooded.levels[1].area_km2,
    )
    assert loss > 3
    assert lost > 0.1
    found = record(wooded)
    assert found["clutter_loss_db"] == pytest.approx(loss, abs=0.001)
    assert found["hidden_by_clutter_km2"] == pytest.approx(lost, rel=0.001)
    assert any(line.startswith(f"Clutter adds {loss:.1f} dB") for line in summary(wooded))
    assert not record(bare).keys() & {"clutter_loss_db", "hidden_by_clutter_km2"}


def test_the_second_map_is_made_once_and_only_when_asked_for(sample_dem, monkeypatch):
    made, real = [], loss_map.loss_map
    monkeypatch.setattr(loss_map, "loss_map", lambda *given: made.append(1) or real(*given))
    result = visada.coverage(sample_dem, TOWER, clutter=10, **RADIO)
    assert len(made) == 1
    assert result.clutter_loss_db > 0 < result.hidden_by_clutter_km2
    assert len(made) == 2


def test_many_sites_say_it_from_a_sample(sample_dem, monkeypatch):
    monkeypatch.setattr("visada.many.coverage_run._MOST_ON_BARE_GROUND", 2)
    sites = [visada.Site(lat, -84.2308, height=30) for lat in (36.485, 36.55, 36.6)]
    wooded = visada.coverage(sample_dem, sites, clutter=25, **RADIO)
    maps = [
        [visada.coverage(sample_dem, at, clutter=each, **RADIO) for each in (25, None)] for at in sites[::2]
    ]
    loss = np.mean([np.nanmean(one.loss_db - bare.loss_db) for one, bare in maps])
    assert coverages.record(wooded)["clutter_loss_db"] == pytest.approx(loss, abs=0.001)
    assert f"Clutter adds {loss:.1f} dB of loss on average, judged by 2 of the sites" in coverages.summary(
        wooded
    )
