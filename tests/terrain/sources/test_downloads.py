"""Copernicus and URLs, against a server on loopback."""

import hashlib
import os
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.terrain.builders import STRICT, degree_plane, site_at, write_degree_tile, write_raster
from visada import InputError, Site, open_dem, profile
from visada.errors import DownloadError, TerrainWarning, TooLargeError
from visada.terrain.sampling.placement import place
from visada.terrain.sampling.window import read_around, relief_around
from visada.terrain.sources.copernicus import _sea, parse_tile_list

pytestmark = pytest.mark.filterwarnings(STRICT)

N49E018 = "Copernicus_DSM_COG_10_N49_00_E018_00_DEM"


@pytest.fixture
def bucket(served):
    """Land from 49 to 51° north and 17 to 19° east, in tiles a thirtieth of the real size."""
    names = []
    for south, cols in [(49, 120), (50, 80)]:
        for west in (17, 18):
            names.append(name := f"Copernicus_DSM_COG_10_N{south}_00_E0{west}_00_DEM")
            write_degree_tile(
                served.folder / name / f"{name}.tif", south, west, cols=cols, compress="deflate"
            )
    (served.folder / "tileList.txt").write_bytes("\r\n".join(names).encode())
    return served


def ground_at(lat=49.5, lon=18.5):
    return place(open_dem("copernicus"), Site(lat, lon), default_height=0).elevation


def cached(tmp_path):
    return sorted(path.name for path in (tmp_path / "cache").rglob("*") if path.is_file())


def test_only_the_tiles_in_range_are_fetched_with_progress_and_credit(bucket, tmp_path):
    dem, done = open_dem("copernicus"), []
    assert not bucket.requests
    # The fourth tile is in the square window, but not in the range.
    terrain = read_around(dem, Site(49.85, 18.23), 20_000, bytes_per_cell=4, progress=done.append)
    assert [name[22:33] for name in cached(tmp_path)[:-1]] == ["N49_00_E017", "N49_00_E018", "N50_00_E018"]
    lat, lon = np.array([49.85, 50.01, 49.85]), np.array([18.23, 18.23, 17.99])
    np.testing.assert_allclose(terrain.sample(lat, lon), degree_plane(lat, lon), atol=1e-3)
    assert (done, done[-1]) == (sorted(done), 1)
    assert "© DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018" in dem.credit
    assert dem.credit.endswith("do not incur any liability for any use of the Copernicus WorldDEM-30")


def test_withheld_land_is_missing_until_the_mirror_has_glo_90(bucket, monkeypatch):
    monkeypatch.setattr("visada.terrain.sources.copernicus.BUCKET_90", f"{bucket.url}/elsewhere")
    with pytest.warns(TerrainWarning, match="withholds N40E044.*missing terrain.*404"):
        yerevan = place(open_dem("copernicus"), Site(40.2, 44.5, altitude=999), default_height=0)
    assert np.isnan(yerevan.elevation)
    name = "Copernicus_DSM_COG_30_N40_00_E044_00_DEM"
    write_degree_tile(bucket.folder / name / f"{name}.tif", 40, 44, ground=lambda lat, lon: 10 * lat)
    dem = open_dem("copernicus")
    with pytest.warns(TerrainWarning, match="withholds N40E044.*GLO-90 is used"):
        assert place(dem, Site(40.2, 44.5), default_height=0).elevation == pytest.approx(402)
    assert "WorldDEM-30 and WorldDEM-90" in pickle.loads(pickle.dumps(dem)).credit


def test_a_proxy_is_honoured(bucket, monkeypatch):
    proxy, name = bucket.url.rsplit("/", 1)
    monkeypatch.setenv("VISADA_COPERNICUS_URL", f"{proxy}/proxied/{name}")
    with pytest.raises(DownloadError, match="404"):
        ground_at()
    monkeypatch.setenv("no_proxy", "example.invalid")
    monkeypatch.setenv("http_proxy", proxy)
    assert ground_at() == pytest.approx(1180)


def test_the_dems_own_progress_can_cancel_any_jobs_download(bucket, tmp_path):
    def cancel(_):
        raise KeyboardInterrupt

    bucket.spoil("stall")
    with pytest.raises(KeyboardInterrupt):
        profile(open_dem("copernicus", progress=cancel), Site(49.5, 18.1), Site(49.6, 18.2))
    assert cached(tmp_path) == ["tileList.txt"]


def test_a_dem_grows_as_its_jobs_move(bucket):
    dem = pickle.loads(pickle.dumps(open_dem("copernicus")))
    place(dem, Site(49.9, 18.1), default_height=0)
    ground = profile(dem, Site(49.9, 18.1), Site(50.3, 17.5))
    np.testing.assert_allclose(ground.elevation, degree_plane(ground.lat, ground.lon), atol=1e-3)


def test_a_tile_that_the_list_lacks_is_sea(bucket):
    assert ground_at(-40.5, -20.5) == 0
    terrain = read_around(open_dem("copernicus"), Site(60, 180), 3000, bytes_per_cell=4)
    assert (terrain.elevation == 0).all()
    assert [name for name, _ in bucket.requests] == ["tileList.txt"]


@pytest.mark.parametrize(
    ("south", "columns"),
    [(49, 3600), (50, 2400), (-50, 3600), (-51, 2400), (60, 1800), (79, 1200), (84, 720), (-90, 360)],
)
def test_sea_lies_on_the_grid_that_the_buckets_readme_gives(south, columns):
    grid = _sea(south, -7).grid
    assert grid.shape == (3600, columns)
    assert grid.to_latlon(0, 0) == pytest.approx((south + 1, -7))


def test_the_cache_works_offline_and_version_1_stays_readable(bucket, tmp_path):
    folder = (
        tmp_path
        / "cache"
        / "copernicus-v1"
        / f"mirror-{hashlib.sha256(bucket.url.encode()).hexdigest()[:12]}"
    )
    write_degree_tile(folder / f"{N49E018}.tif", 49, 18)
    (folder / "tileList.txt").write_text(N49E018)
    assert (ground_at(), ground_at(10, 10)) == (pytest.approx(1180), 0)
    assert not bucket.requests
    assert "Copernicus" in open_dem(folder).credit


@pytest.mark.parametrize("faults", [["503"], ["cut", "500", "429"], ["stall"]], ids=" ".join)
def test_passing_faults_are_retried(bucket, monkeypatch, faults):
    monkeypatch.setattr("visada.terrain.sources.download.TIMEOUT", 1 if "stall" in faults else 30)
    bucket.spoil(*faults)
    assert ground_at() == pytest.approx(1180)
    assert len(bucket.requests) >= 2 + len(faults)


@pytest.mark.parametrize("faults", [["404"], ["403"], ["503"] * 4, ["cut"] * 4, ["garbage"]], ids=" ".join)
def test_a_failed_download_is_an_error_and_leaves_nothing(bucket, tmp_path, faults):
    bucket.spoil(*faults)
    dem = open_dem("copernicus", voids="sea")
    with pytest.raises(DownloadError, match=N49E018):
        place(dem, Site(49.5, 18.5), default_height=0)
    assert cached(tmp_path) == ["tileList.txt"]
    assert place(dem, Site(49.5, 18.5), default_height=0).elevation == pytest.approx(1180)


@pytest.mark.parametrize(
    "listing", [None, "", "<html>Please sign in</html>", N49E018 + "\nCopernicus_DSM_COG_10_N5"]
)
def test_a_bad_tile_list_does_not_flood_the_earth(served, tmp_path, listing):
    if listing is not None:
        (served.folder / "tileList.txt").write_text(listing)
    with pytest.raises(DownloadError, match="tileList"):
        ground_at()
    assert cached(tmp_path) == []


@given(
    st.binary()
    | st.text().map(str.encode)
    | st.from_regex(rb"Copernicus_DSM_COG_10_[NS]\d\d_00_[EW]\d{3}_00_DEM")
)
def test_any_tile_list_gives_corners_or_our_error(content):
    try:
        corners = parse_tile_list(content)
    except InputError:
        return
    assert all(-90 <= south < 90 for south, _ in corners)


def test_a_job_too_large_is_refused_before_any_download(bucket):
    with pytest.raises(TooLargeError, match="--radius"):
        read_around(open_dem("copernicus", max_memory="1GB"), Site(49.5, 18.5), 900_000, bytes_per_cell=10)
    assert not bucket.requests


def test_runs_at_once_share_the_cache(bucket, tmp_path):
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(lambda _: ground_at(), range(6))) == pytest.approx([1180] * 6)
    assert cached(tmp_path) == [f"{N49E018}.tif", "tileList.txt"]


def test_what_a_killed_run_left_is_swept_away(bucket, tmp_path):
    ground_at()
    draft = next((tmp_path / "cache").rglob("tileList.txt")).with_name(".0123.part")
    draft.write_text("half a tile")
    os.utime(draft, (0, 0))
    ground_at(50.5, 18.5)
    assert not draft.exists()


def test_an_unusable_cache_or_mirror_is_named(bucket, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    with pytest.raises(DownloadError, match="VISADA_CACHE"):
        ground_at()
    with pytest.raises(InputError, match="'mirror'"):
        open_dem("copernicus", copernicus_url="mirror")


@pytest.fixture
def cog(served):
    values = np.random.default_rng(3).uniform(0, 900, (1024, 1024)).astype("float32")
    write_raster(served.folder / "dem.tif", values, driver="COG", blocksize=128, compress="none")
    return values


def test_a_url_is_read_in_part(served, cog):
    terrain = read_around(
        open_dem(f"{served.url}/dem.tif?key=secret"), site_at(600, 600), 900, bytes_per_cell=4
    )
    np.testing.assert_array_equal(terrain.elevation, cog[568:633, 568:633])
    assert sum(size for _, size in served.requests) < cog.nbytes / 3
    assert (terrain.dem.name, terrain.dem.files) == ("dem.tif", ())


def test_a_failing_url_is_an_error_that_keeps_its_secret(served, cog):
    with pytest.raises(DownloadError, match=r"absent\.tif.*404") as error:
        open_dem(f"{served.url}/absent.tif?key=secret")
    assert "secret" not in str(error.value)
    dem = open_dem(f"{served.url}/dem.tif", voids="sea")
    served.spoil(*["403"] * 50)
    with pytest.raises(DownloadError, match=r"dem\.tif"):
        read_around(dem, site_at(600, 600), 900, bytes_per_cell=4)


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
@pytest.mark.parametrize(
    "faults", [None, ["stall"], ["fine", "stall"]], ids=["copernicus", "url header", "url cells"]
)
def test_ctrl_c_ends_a_run_that_a_server_has_stalled(bucket, cog, tmp_path, faults):
    bucket.spoil(*faults or ["stall"])
    source, site = (
        (f"{bucket.url}/dem.tif", site_at(600, 600)) if faults else ("copernicus", Site(49.5, 18.5))
    )
    # A test runner in the background would hand down an ignored SIGINT.
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    code += "; from visada.cli import main; main()"
    command = [
        sys.executable,
        "-c",
        code,
        "viewshed",
        "--dem",
        source,
        "--site",
        site.position,
        "--radius=2km",
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
        while not (bucket.folder / "stalled").exists() and run.poll() is None:
            time.sleep(0.02)
        run.send_signal(signal.SIGINT)
        _, said = run.communicate(timeout=25)  # a deaf run would hang until the server's 30 s time-out
    assert (said.splitlines()[-1], run.returncode) == ("Stopped.", 130)
    assert set(cached(tmp_path)) <= {"tileList.txt"}


def test_a_pictures_margin_downloads_nothing(bucket):
    site = Site(49.5, 18.2)
    terrain = read_around(open_dem("copernicus"), site, 5000, bytes_per_cell=4)
    before = bucket.requests
    assert relief_around(terrain, site, 30_000)[0].size > terrain.elevation.size
    assert relief_around(pickle.loads(pickle.dumps(terrain)), site, 30_000)[1] == terrain.grid
    assert bucket.requests == before
