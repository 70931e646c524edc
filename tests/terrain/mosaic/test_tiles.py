import gzip
import zipfile

import numpy as np
import pytest
import rasterio
from affine import Affine
from pyproj import Transformer

import visada
from tests.terrain.builders import (
    STRICT,
    UTM_30M,
    cell_positions,
    centres,
    degree_plane,
    hgt_bytes,
    read_all,
    site_at,
    slope,
    write_degree_tile,
    write_raster,
)
from visada import InputError, Site, open_dem, profile
from visada.errors import MissingTerrainWarning, TerrainWarning
from visada.terrain.sampling.window import read_around

pytestmark = pytest.mark.filterwarnings(STRICT)


def around(source, site, radius, **options):
    return read_around(open_dem(source, **options), site, radius, bytes_per_cell=4)


def assert_on_plane(terrain, ground=degree_plane, tolerance=1e-3):
    np.testing.assert_allclose(terrain.elevation, ground(*cell_positions(terrain)), atol=tolerance)


def write_dted(path, south, west):
    values = np.frombuffer(hgt_bytes(south, west), ">i2").reshape(121, 121).astype("int16")
    transform = Affine(1 / 120, 0, west - 1 / 240, 0, -1 / 120, south + 1 + 1 / 240)
    return write_raster(path, values, transform, "EPSG:4326", driver="DTED")


@pytest.fixture
def jumble(tmp_path):
    """Eight tiles in six packings, among what else such a folder holds."""
    (tmp_path / "n48e017.HGT").write_bytes(hgt_bytes(48, 17))
    (tmp_path / "N48E018.hgt.gz").write_bytes(gzip.compress(hgt_bytes(48, 18)))
    for name, west in [("N48E019.SRTMGL3.hgt.zip", 19), ("NASADEM_HGT_n48e020.zip", 20)]:
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(f"N48E0{west}.hgt", hgt_bytes(48, west))
            archive.writestr(f"__MACOSX/._N48E0{west}.hgt", "resource fork")
            archive.writestr(f"N48E0{west}.num", "scene counts")
    write_dted(tmp_path / "e017" / "n49.dt0", 49, 17)
    write_dted(tmp_path / "e018" / "n49.dt0", 49, 18)
    write_degree_tile(tmp_path / "east.tif", 49, 19)
    write_degree_tile(tmp_path / "far east.tiff", 49, 20)
    wrong = {"ground": lambda lat, lon: 0 * lat + 7}
    write_degree_tile(tmp_path / "east_HEM.tif", 49, 19, **wrong)
    write_degree_tile(tmp_path / "x hillshade.tif", 49, 19, **wrong)
    with rasterio.open(write_degree_tile(tmp_path / "view.tif", 49, 19, **wrong), "r+") as result:
        result.update_tags(TIFFTAG_SOFTWARE="Visada 0.1.0")
    degree = Affine(1 / 120, 0, 18, 0, -1 / 120, 50), "EPSG:4326"
    write_raster(tmp_path / "photo.tif", np.zeros((3, 120, 120), "uint8"), *degree)
    write_raster(tmp_path / "land cover.tif", np.ones((240, 240), "uint8"), *degree)
    for name in ("README.txt", "east.tif.xml", "._east.tif", "index.shp", "Thumbs.db"):
        (tmp_path / name).write_text("unrelated")
    (tmp_path / "east.tif.aux.xml").write_text("<PAMDataset></PAMDataset>")
    return tmp_path


def test_a_jumbled_folder_is_one_seamless_mosaic(jumble):
    terrain = around(jumble, Site(49, 19), 100_000)
    assert terrain.grid.shape[1] > 2 * 120
    assert_on_plane(terrain)
    assert len(terrain.dem.files) == 8


def test_globs_and_lists_pick_their_files(jumble):
    assert len(open_dem(f"{jumble}/**/*.dt0").files) == 2
    assert len(open_dem([f"{jumble}/N48*", jumble / "east.tif", jumble / "N48E018.hgt.gz"]).files) == 3


def test_a_corrupt_file_in_a_folder_is_named(jumble):
    (jumble / "broken.tif").write_bytes(b"II*\0 and no more")
    with pytest.warns(TerrainWarning, match=r"broken\.tif.*left out"):
        open_dem(jumble)


@pytest.mark.parametrize("voids", ["unknown", "fill", "sea"])
def test_a_missing_tile_is_named_and_not_made_up(jumble, voids):
    (jumble / "N48E018.hgt.gz").unlink()
    dem = open_dem(jumble, voids=voids)
    expected = pytest.approx(0 if voids == "sea" else np.nan, nan_ok=True)
    with pytest.warns(MissingTerrainWarning, match="the tile N48E018:"):
        assert read_around(dem, Site(49.2, 18.5), 40_000, bytes_per_cell=4).sample(48.95, 18.5) == expected
    with pytest.warns(MissingTerrainWarning, match="the tile N48E018:"):
        assert profile(dem, Site(49.2, 18.5), Site(48.95, 18.5)).elevation[-1] == expected
    # Its corner is in this range's square window, but not in the range.
    read_around(dem, Site(49.3, 19.45), 40_000, bytes_per_cell=4)


def test_the_tile_past_the_edge_is_named_only_if_the_radius_asks_for_it(jumble):
    with pytest.warns(MissingTerrainWarning, match="tiles N50E018, N50E019:"):
        around(jumble, Site(49.9, 19), 20_000)
    assert around(jumble, Site(49.9, 19), None).grid.shape == (241, 481)


def test_tiles_that_narrow_above_50_degrees_leave_no_seam(tmp_path):
    for south, cols in [(49, 120), (50, 80)]:
        for west in (17, 18):
            write_degree_tile(tmp_path / f"{south} {west}.tif", south, west, cols=cols)
    terrain = around(tmp_path, Site(50.1, 18), 50_000)
    assert terrain.grid.transform.a == pytest.approx(1 / 120)
    assert_on_plane(terrain)
    northern = around(tmp_path, Site(50.5, 18), 30_000)
    assert northern.grid.transform.a == pytest.approx(1 / 80)
    assert_on_plane(northern)
    ground = profile(tmp_path, Site(49.6, 17.5), Site(50.4, 18.5))
    np.testing.assert_allclose(ground.elevation, degree_plane(ground.lat, ground.lon), atol=1e-3)


@pytest.mark.parametrize("job", ["viewshed", "contours", "sight"])
def test_a_site_on_a_coarser_tile_stands_on_the_ground_that_the_job_uses(tmp_path, job):
    """The finer grid bridges a gully of one coarse cell, a third of the way up its sides."""

    def gully(lat, lon):
        return 500 - 90 * np.isclose(lon, 18 + 41 / 80) + 0 * lat

    write_degree_tile(tmp_path / "fine.tif", 49, 18, ground=gully)
    write_degree_tile(tmp_path / "coarse.tif", 50, 18, cols=80, ground=gully)
    site = Site(50.05, 18 + 41 / 80, height=100)
    if job == "sight":
        altitude = visada.sight(tmp_path, site, Site(49.9, 18.4, height=10)).altitude
    else:
        altitude = getattr(visada, job)(tmp_path, site, radius=20_000, target_height=2).altitude
    assert altitude == pytest.approx(500 - 60 + 100)


def test_a_fine_patch_wins_over_a_coarse_dem_in_another_crs(tmp_path):
    def ground(lat, lon):
        return degree_plane(lat, lon) + 1000

    coarse = write_degree_tile(tmp_path / "coarse.tif", 45, 15, ground=ground)
    transform = Affine(100, 0, 530_000, 0, -100, 5_040_000)
    lon, lat = Transformer.from_crs(32633, 4326, always_xy=True).transform(*centres(transform, (30, 30)))
    patch = write_raster(tmp_path / "patch.tif", ground(lat, lon).astype("float32") + 10, transform)
    terrain = around([patch, coarse], site_at(15, 15, transform), 5000)
    excess = terrain.elevation - ground(*cell_positions(terrain))
    assert terrain.grid.transform.a == 100
    assert (np.isclose(excess, 10, atol=0.01).sum(), np.isclose(excess, 0, atol=0.01).sum()) == (
        900,
        excess.size - 900,
    )
    assert around([patch, coarse], Site(45.8, 15.8), 5000).grid.crs.is_geographic


def test_tiles_off_each_others_grid_meet_without_a_gap(tmp_path):
    for name, x, y in [("a", 500_000, 5_000_000), ("b", 501_500, 5_000_011)]:
        write_raster(tmp_path / f"{name}.tif", np.full((40, 50), 70, "float32"), Affine(30, 0, x, 0, -30, y))
    np.testing.assert_allclose(around(tmp_path, site_at(20, 50), 450).elevation, 70)


def test_where_tiles_overlap_the_last_wins_unless_it_has_a_void(tmp_path):
    second = np.full((40, 50), 9, "float32")
    second[7, 0] = np.nan
    write_raster(tmp_path / "a.tif", np.full((40, 50), 5, "float32"))
    write_raster(tmp_path / "b.tif", second, Affine(30, 0, 500_000 + 49 * 30, 0, -30, 5_000_000))
    assert read_all(tmp_path).elevation[6:8, 48:51].tolist() == [[5, 9, 9], [5, 5, 9]]


def test_tiles_meet_across_longitude_180(tmp_path):
    def ground(lat, lon):
        return 500 + 120 * (lon % 360 - 180) + 0 * lat

    for name, west in [("S17E179", 179), ("S17W180", -180)]:
        (tmp_path / f"{name}.hgt").write_bytes(hgt_bytes(-17, west, ground))
    for lon in (179.9, -179.9):
        assert_on_plane(around(tmp_path, Site(-16.5, lon), 40_000), ground)
    assert around(tmp_path, Site(-16.5, 180), None).grid.shape == (121, 241)
    path = profile(tmp_path, Site(-16.5, -179.6), Site(-16.4, 179.5))
    np.testing.assert_allclose(path.elevation, ground(path.lat, path.lon), atol=1e-3)


@pytest.mark.parametrize(("west", "lon"), [(-180, 179.5), (-180, -179.5), (0, -0.2), (0, 0.3)])
def test_a_worldwide_dem_has_no_edge(tmp_path, west, lon):
    def ground(lat, lon):
        return 2000 + 1000 * np.sin(np.radians(lon)) + lat

    transform = Affine(1, 0, west, 0, -1, 90)
    path = write_raster(
        tmp_path / "world.tif", ground(*centres(transform, (180, 360))[::-1]), transform, "EPSG:4326"
    )
    terrain = around(path, Site(10, lon), 500_000)
    assert terrain.grid.shape[1] < 20
    assert_on_plane(terrain, ground)
    crossing = profile(path, Site(10, lon), Site(12, -lon), step=1000)
    np.testing.assert_allclose(crossing.elevation, ground(crossing.lat, crossing.lon), atol=0.05)
    polar = around(path, Site(88, lon), 600_000)
    assert polar.sample(88, np.arange(-180, 180, 7)) == pytest.approx(
        ground(88, np.arange(-180, 180, 7)), abs=0.05
    )


def write_squares(folder, extension="tif", **options):
    whole = slope((60, 80))
    for row, col in np.ndindex(6, 8):
        transform = Affine(30, 0, UTM_30M.c + 300 * col, 0, -30, UTM_30M.f - 300 * row)
        values = whole[10 * row : 10 * row + 10, 10 * col : 10 * col + 10]
        write_raster(folder / f"{row}-{col}.{extension}", values, transform, **options)
    return whole


@pytest.mark.parametrize("options", [{}, {"extension": "asc", "driver": "AAIGrid"}], ids=["GeoTIFF", "ASCII"])
def test_only_the_tiles_in_range_are_opened(tmp_path, monkeypatch, options):
    whole = write_squares(tmp_path, **options)
    opened, real_open = [], rasterio.open
    monkeypatch.setattr(rasterio, "open", lambda path: opened.append(path[-7:-4]) or real_open(path))
    dem = open_dem(tmp_path)
    assert opened == ["0-0"]
    terrain = read_around(dem, site_at(30, 40), 150, bytes_per_cell=4)
    np.testing.assert_array_equal(terrain.elevation, whole[23:38, 33:48])
    assert set(opened[1:]) == {"2-3", "2-4", "3-3", "3-4"}


def test_a_folder_without_a_crs_is_refused_at_its_first_tile(tmp_path, monkeypatch):
    whole = write_squares(tmp_path, "asc", driver="AAIGrid", crs=None)
    np.testing.assert_array_equal(read_all(tmp_path, dem_crs="EPSG:32633").elevation, whole)
    opened, real_open = [], rasterio.open
    monkeypatch.setattr(rasterio, "open", lambda path: opened.append(path) or real_open(path))
    with pytest.raises(InputError, match="--dem-crs"):
        open_dem(tmp_path)
    assert len(opened) == 1


def test_a_missing_projected_tile_is_named_by_its_bounds(tmp_path):
    write_squares(tmp_path)
    (tmp_path / "2-3.tif").unlink()
    with pytest.warns(MissingTerrainWarning, match="tile at x 500900 to 501200, y 4999100 to 4999400:"):
        assert np.isnan(read_all(tmp_path).elevation).sum() == 100


@pytest.mark.filterwarnings(STRICT)
def test_no_tile_is_missed_where_a_survey_covers_the_range(tmp_path):
    for west in (18, 19):
        (tmp_path / f"N49E0{west}.hgt").write_bytes(hgt_bytes(49, west))
    write_raster(tmp_path / "survey.tif", slope())
    dem, site = open_dem(tmp_path), site_at(20, 25)
    assert not np.isnan(read_around(dem, site, 300, bytes_per_cell=4).elevation).any()
    with pytest.warns(MissingTerrainWarning, match="N45E015"):
        read_around(dem, site, 3000, bytes_per_cell=4)
