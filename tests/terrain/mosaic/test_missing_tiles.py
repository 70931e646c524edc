import re
import warnings
from functools import partial

import pytest

import visada
from tests.terrain.builders import write_degree_tile


def named_by(analysis, folder, sector):
    """The tiles that are said to be missing, from the middle of the only one that there is."""
    dem = write_degree_tile(folder / "tile.tif", 48, 17)
    with warnings.catch_warnings(record=True, action="always") as given:
        analysis(dem, visada.Site(48.5, 17.5, height=3000), radius=80_000, sector=sector)
    return sorted(re.findall(r"N4\dE01\d", " ".join(str(each.message) for each in given)))


# The tile's corners lie at azimuths of 33°, 146°, 214° and 327°, and 67 km away.
@pytest.mark.parametrize(
    ("sector", "tiles"),
    [
        ((80, 100), "N48E018"),
        ((350, 10), "N49E017"),
        ((0, 90), "N48E018 N49E017 N49E018"),
        ((60, 300), "N47E016 N47E017 N47E018 N48E016 N48E018"),
    ],
)
def test_only_tiles_in_the_sector_are_named(tmp_path, sector, tiles):
    assert named_by(partial(visada.panorama, angular_resolution=1), tmp_path, sector) == tiles.split()


@pytest.mark.parametrize(
    "analysis", [visada.viewshed, visada.contours, partial(visada.coverage, preset="fm")]
)
def test_maps_too_name_only_those(tmp_path, analysis):
    assert named_by(analysis, tmp_path, (80, 100)) == ["N48E018"]
