"""Clutter that covers only a part of a job."""

import re

import numpy as np
import pytest

import visada
from tests.terrain.clutter.test_sources import block, place, raster, read, slope
from visada.errors import TerrainWarning

pytestmark = pytest.mark.filterwarnings("error::visada.errors.TerrainWarning")

SOURCES = {
    "clutter": lambda east, north: 0 * east + 2,
    "surface": lambda east, north: slope(east, north) + 2,
    "land_cover": lambda east, north: 0 * east + 30,
}


@pytest.fixture
def ground(tmp_path):
    return raster(tmp_path / "ground.tif", slope, 10)


def share(call, *arguments, **options):
    with pytest.warns(TerrainWarning, match="part.tif has no values on") as caught:
        call(*arguments, **options)
    (message,) = {str(each.message) for each in caught if each.category is TerrainWarning}
    return int(re.search(r"(\d+) %", message)[1])


@pytest.mark.parametrize("kind", SOURCES)
def test_the_share_of_a_range_and_of_a_path_is_given(ground, tmp_path, kind):
    source = {kind: raster(tmp_path / "part.tif", SOURCES[kind], 5, shift=200)}  # the north-east quarter
    assert share(read, ground, **source) == pytest.approx(75, abs=2)
    ends = place(-60, 50, height=20), place(140, 50, height=20)
    assert share(visada.sight, ground, *ends, **source) == pytest.approx(30, abs=1)
    assert share(visada.link, ground, *ends, frequency=1e9, model="diffraction", **source) == pytest.approx(
        30, abs=1
    )


def test_another_source_does_not_hide_it(ground, tmp_path):
    both = [raster(tmp_path / name, block, 5, shift) for name, shift in (("all.tif", 0), ("part.tif", 200))]
    assert share(read, ground, clutter=both) == pytest.approx(75, abs=2)


def test_voids_are_open_ground_in_heights_but_gaps_in_a_surface(ground, tmp_path):
    part = raster(tmp_path / "part.tif", lambda x, y: np.where(x > 0, slope(x, y) + 2, np.nan), 10)
    assert share(read, ground, surface=part) == pytest.approx(50, abs=2)
    heights = raster(tmp_path / "roofs.tif", lambda *at: np.where(block(*at), 9, np.nan), 10)
    assert read(ground, clutter=heights)[0].clutter.max() == 9


@pytest.mark.parametrize("kind", SOURCES)
def test_a_sliver_at_the_rim_and_what_lies_off_the_dem_are_not_spoken_of(ground, tmp_path, kind):
    source = {kind: raster(tmp_path / "part.tif", SOURCES[kind], 5, shift=15)}
    assert read(ground, radius=500, **source)[0].clutter.shape == (80, 80)
