"""What clutter costs a link, against a link without it."""

import math
import warnings

import numpy as np
import pytest

import visada
from visada.report.link.record import record
from visada.report.link.summary import summary

TOWER, TARGET = visada.Site(36.485, -84.2308, height=30), visada.Site(36.52, -84.25, height=2)
pytestmark = pytest.mark.filterwarnings("ignore::visada.errors.ModelWarning")


@pytest.mark.parametrize("more", [{}, {"model": "itm"}, {"target_surroundings": "urban", "extra_loss_db": 4}])
def test_it_is_the_difference_from_bare_ground(sample_dem, more):
    wooded, bare = (
        visada.link(sample_dem, TOWER, TARGET, frequency=868e6, clutter=each, **more) for each in (25, None)
    )
    loss = wooded.path_loss_db - bare.path_loss_db
    assert loss > 1
    assert record(wooded)["clutter_loss_db"] == pytest.approx(loss, abs=0.01)
    assert f"Clutter: {loss:.1f} dB of that loss" in summary(wooded)
    assert math.isnan(record(bare)["clutter_loss_db"])
    assert not any(line.startswith("Clutter") for line in summary(bare))


def test_it_keeps_the_distances_to_the_coast():
    x, zone = np.linspace(0, 40_000, 41), ["sea"] * 41
    trees = np.where(x == 1000, 60.0, 0.0)
    options = {"frequency": 2e9, "time_percent": 30, "latitude": 40, "height": 10, "target_height": 10}
    options |= {"coast_distance": 20_000, "target_coast_distance": 20_000}
    wooded, bare = (
        visada.link(visada.Profile(x, 0 * x, clutter=each, zone=zone), **options) for each in (trees, None)
    )
    assert wooded.clutter_loss_db > 10  # with both ends at the water, a duct would hide most of it
    assert wooded.clutter_loss_db == pytest.approx(wooded.path_loss_db - bare.path_loss_db)


def test_the_second_look_repeats_no_warning():
    profile = visada.Profile([0, 250, 500], [0, 0, 0], clutter=[0, 20, 0])
    with warnings.catch_warnings(record=True, action="always") as caught:
        summary(visada.link(profile, frequency=868e6, model="itm"))
    assert sum("under 1 km long" in str(each.message) for each in caught) == 1
