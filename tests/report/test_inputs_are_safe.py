"""No result may be saved over a file that it was made from."""

import shutil
from pathlib import Path

import pytest
import rasterio.shutil

import visada
from visada import InputError, Site

SOUNDING = Path(__file__).parents[2] / "examples" / "inversion.csv"
TOWER, FARM = Site(36.485, -84.2308, height=30), Site(36.49, -84.22, height=10)
RADIO = {"frequency": 100e6, "power_dbm": 30}

THROUGH_AIR = {
    "viewshed": lambda dem, air: visada.viewshed(dem, TOWER, radius=1000, air=air),
    "viewsheds": lambda dem, air: visada.viewshed(dem, [TOWER, FARM], radius=1000, air=air),
    "contours": lambda dem, air: visada.contours(dem, TOWER, radius=1000, step=90, air=air),
    "sight": lambda dem, air: visada.sight(dem, TOWER, FARM, air=air),
    "horizon": lambda dem, air: visada.horizon(altitude=100, air=air),
    "link": lambda dem, air: visada.link(dem, TOWER, FARM, air=air, **RADIO),
    "coverage": lambda dem, air: visada.coverage(dem, TOWER, radius=1000, air=air, **RADIO),
}


def assert_refused(result, path):
    before = path.read_bytes()
    with pytest.raises(InputError, match="is also an input"):
        visada.save(result, path)
    assert path.read_bytes() == before


@pytest.mark.filterwarnings("ignore::visada.errors.VisadaWarning")
@pytest.mark.parametrize("analysis", THROUGH_AIR)
def test_a_sounding(sample_dem, tmp_path, monkeypatch, analysis):
    shutil.copy(SOUNDING, tmp_path / "air.csv")
    with monkeypatch.context() as elsewhere:
        elsewhere.chdir(tmp_path)
        air = visada.read_air("air.csv")
    assert_refused(THROUGH_AIR[analysis](sample_dem, air), tmp_path / "air.csv")


@pytest.mark.parametrize(("analysis", "options"), [("sight", {}), ("link", RADIO)])
def test_a_profile(tmp_path, analysis, options):
    (path := tmp_path / "ground.csv").write_text("distance_km,elevation_m\n0,100\n1,90\n2,95\n3,100\n")
    result = getattr(visada, analysis)(visada.read_profile(path), height=10, target_height=10, **options)
    assert_refused(result, path)


def test_the_file_behind_a_vrt(sample_dem, tmp_path):
    shutil.copy(sample_dem, tile := tmp_path / "tile.tif")
    rasterio.shutil.copy(tile, tmp_path / "all.vrt", driver="VRT")
    assert_refused(visada.viewshed(tmp_path / "all.vrt", TOWER, radius=1000), tile)


def test_the_file_behind_a_subdataset(sample_dem, tmp_path):
    shutil.copy(sample_dem, tile := tmp_path / "pages.tif")
    assert_refused(visada.viewshed(f"GTIFF_DIR:1:{tile}", TOWER, radius=1000), tile)
