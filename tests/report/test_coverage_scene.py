"""A coverage's picture shows where there is service."""

import numpy as np
import pytest

import visada
from visada.export.raster.paint import CLEAR, palette_entries
from visada.report.kinds import reporter

SITES = [visada.Site(36.5858, -84.2667, height=30), visada.Site(36.57, -84.25, height=30)]
RADIO = {"radius": 3000, "preset": "lora868", "level": ["-80dBm", "-100dBm"]}

pytestmark = pytest.mark.filterwarnings("ignore::visada.SiteWarning")


@pytest.mark.parametrize(
    ("sites", "display"),
    [
        (SITES[0], {}),
        (SITES[0], {"value": "loss"}),
        (SITES[0], {"value": "power", "scale": (-90, -60)}),
        (SITES, {}),
        (SITES, {"value": "site"}),
    ],
)
def test_just_the_unserved_ground_is_left_clear(sample_dem, sites, display):
    result = visada.coverage(sample_dem, sites, **RADIO)
    raster = reporter(result, "scene")(result, **display).painted()
    entries = palette_entries(raster, raster.values)
    is_clear = entries == (len(sites) if display.get("value") == "site" else CLEAR)
    assert is_clear.any()
    np.testing.assert_array_equal(is_clear, result.power_dbm < -100)


def test_the_picture_is_in_the_unit_of_the_levels_and_the_raster_stays_a_field(sample_dem):
    result = visada.coverage(sample_dem, SITES[0], **RADIO)
    scene = reporter(result, "scene")(result)
    assert (scene.painted().unit, scene.raster().unit) == ("dBm", "dBµV/m")
    assert [value for value, _ in scene.painted().paint.marks] == [-80, -100]
    assert "regulator" not in scene.subtitle
    broadcast = visada.coverage(sample_dem, SITES[0], radius=3000, preset="fm")
    assert "regulator" in reporter(broadcast, "scene")(broadcast).subtitle
