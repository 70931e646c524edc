"""Rasters of classes, and ESA WorldCover from a server on loopback."""

import pickle
import shutil

import numpy as np
import pytest
import rasterio
from affine import Affine

from tests.terrain.builders import STRICT, site_at, write_raster
from visada import InputError, Site, open_dem
from visada.errors import DownloadError, TerrainWarning
from visada.terrain.dem import open_classes
from visada.terrain.sampling.extent import outline
from visada.terrain.sampling.window import read_around

pytestmark = pytest.mark.filterwarnings(STRICT)

NAME = "ESA_WorldCover_10m_2021_v200_N00E006_Map.tif"
SAO_TOME = Site(0.3, 6.69)


def codes_at(mosaic, lat, lon):
    group = mosaic.groups[0]
    return group.nearest(*group.grid.to_cell(*np.broadcast_arrays(np.atleast_1d(lat), lon)))


@pytest.fixture
def tile(served, reference, monkeypatch):
    (folder := served.folder / "v200/2021/map").mkdir(parents=True)
    monkeypatch.setenv("VISADA_WORLDCOVER_URL", served.url)
    return shutil.copyfile(reference / "worldcover" / NAME, folder / NAME)


def fetched(site=SAO_TOME, radius=8000, **options):
    cover = pickle.loads(pickle.dumps(open_classes("worldcover")))
    mosaic = cover.internal.mosaic(*outline(site, radius), enclosed=True, **options)
    cover.internal.doubts.warn()
    return mosaic


def test_only_the_blocks_in_range_are_fetched_and_they_are_the_tiles_own(served, tile):
    done = []
    mosaic = fetched(progress=done.append)
    lat, lon = np.random.default_rng(1).uniform(-0.05, 0.05, (2, 400)) + np.array([[0.3], [6.69]])
    with rasterio.open(tile) as whole:
        expected = np.ravel(list(whole.sample(zip(lon, lat, strict=True))))
    np.testing.assert_array_equal(codes_at(mosaic, lat, lon), expected)
    assert len(set(expected)) > 2
    assert sum(size for _, size in served.requests) < tile.stat().st_size / 5
    assert (done, done[-1]) == (sorted(done), 1)
    assert "ESA WorldCover project 2021" in open_classes("worldcover").credit
    assert open_classes(tile).credit == open_classes("worldcover").credit


def test_open_sea_has_no_tile_and_the_cache_works_offline(served, tile):
    coast = Site(0.03, 6.53)
    for faults in ([], ["503"] * 9):
        served.spoil(*faults)
        np.testing.assert_array_equal(codes_at(fetched(coast), [0.06, -0.02], 6.55), [10, np.nan])


def test_a_mirror_without_any_tile_is_not_taken_for_sea_in_silence(tile):
    with pytest.warns(TerrainWarning, match="N48E018.*--worldcover-url"):
        fetched(Site(49.5, 19))


@pytest.mark.parametrize("faults", [["503", "cut"], ["fine", "cut", "500"], ["whole"] * 9], ids=" ".join)
def test_passing_faults_and_servers_without_ranges_are_borne(served, tile, faults):
    served.spoil(*faults)
    assert codes_at(fetched(), 0.28, 6.63) == 10
    assert "whole" not in faults or len(served.requests) == 1


@pytest.mark.parametrize("faults", [["403"], ["fine", "404"], ["fine", "garbage"]], ids=" ".join)
def test_a_failure_is_an_error_and_spoils_no_later_run(served, tile, faults):
    served.spoil(*faults)
    with pytest.raises(DownloadError, match=NAME):
        fetched()
    assert codes_at(fetched(), 0.28, 6.63) == 10


def test_a_page_in_place_of_a_tile_is_refused(tile):
    tile.write_text("<html>Please sign in</html>")
    with pytest.raises(DownloadError, match="damaged"):
        fetched()


def test_a_stalled_download_can_be_cancelled(served, tile):
    def cancel(_):
        raise KeyboardInterrupt

    served.spoil("stall")
    with pytest.raises(KeyboardInterrupt):
        fetched(progress=cancel)


def test_codes_in_a_palette_are_never_blended(tmp_path):
    codes = np.random.default_rng(2).choice([10, 50, 200], (40, 40)).astype("uint8")
    with rasterio.open(write_raster(tmp_path / "a.tif", codes, nodata=0), "r+") as file:
        file.write_colormap(1, {10: (0, 99, 0), 50: (250, 0, 0)})
    write_raster(tmp_path / "b.tif", codes, Affine(47, 0, 501_100, 0, -47, 5_000_000))
    with pytest.raises(InputError, match="palette"):
        open_dem(tmp_path / "a.tif")
    site = site_at(7.4, 8.6)
    assert codes_at(open_classes(tmp_path).internal.tiles, site.lat, site.lon) == codes[7, 9]
    for resolution in (None, 75):
        cells = read_around(
            open_classes(tmp_path, resolution=resolution), site, None, bytes_per_cell=4
        ).elevation
        assert set(cells[~np.isnan(cells)]) == {10, 50, 200}
