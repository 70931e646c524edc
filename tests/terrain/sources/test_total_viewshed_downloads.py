import math

import numpy as np
import pytest

from tests.terrain.builders import write_degree_tile
from visada import InputError, Site, total_viewshed


def test_the_cells_round_a_place_see_into_the_next_tile(served):
    names = {west: f"Copernicus_DSM_COG_10_N49_00_E0{west}_00_DEM" for west in (17, 18, 19)}
    for west, name in names.items():
        write_degree_tile(served.folder / name / f"{name}.tif", 49, west, ground=lambda lat, lon: 0 * lat + 5)
    (served.folder / "tileList.txt").write_text("\n".join(names.values()))
    with pytest.raises(InputError, match="has no end: give --around"):
        total_viewshed("copernicus", radius=15_000)
    total = total_viewshed("copernicus", radius=15_000, height=100, around=Site(49.5, 18.1), within=3000)
    assert np.nanmin(total.visible_area_km2) == pytest.approx(math.pi * 15**2, rel=0.01)
    assert not total.partial.any()
    assert len([name for name, size in served.requests if name.endswith(".tif") and size]) == 2
