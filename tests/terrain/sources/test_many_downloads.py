"""Many sites on terrain that is fetched as they need it, from a server on loopback."""

import math

import pytest

from tests.terrain.builders import write_degree_tile
from visada import DownloadError, Site, save, viewshed

SITES = [Site(49.5, 17.5), Site(49.5, 18.4), Site(49.6, 18.6), Site(49.3, 18.0)]


@pytest.fixture
def bucket(served):
    names = {west: f"Copernicus_DSM_COG_10_N49_00_E0{west}_00_DEM" for west in (17, 18)}
    for west, name in names.items():
        write_degree_tile(served.folder / name / f"{name}.tif", 49, west, ground=lambda lat, lon: 0 * lat + 5)
    (served.folder / "tileList.txt").write_text("\n".join(names.values()))
    return served


def test_each_tile_is_fetched_once_and_all_sites_meet_on_one_grid(bucket, tmp_path):
    views = viewshed("copernicus", SITES, radius=8000, height=100)
    assert [each.warnings for each in views.sites] == [()] * 4
    assert views.visible_area_km2 == pytest.approx(4 * math.pi * 8**2, rel=0.02)
    save(views, tmp_path / "map.png")
    assert len([name for name, size in bucket.requests if name.endswith(".tif") and size]) == 2


def test_a_failed_download_stops_the_run_and_blames_no_site(bucket, tmp_path):
    options = {"radius": 8000, "height": 100, "checkpoint": tmp_path / "run.checkpoint"}
    bucket.spoil("fine", *["503"] * 40)
    with pytest.raises(DownloadError):
        viewshed("copernicus", SITES, **options)
    bucket.spoil()
    views = viewshed("copernicus", SITES, **options)
    assert (len(views.sites), views.bad) == (4, ())
