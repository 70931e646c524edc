"""Agencies' downloads, as they come."""

import logging
import zipfile

import geopandas
import numpy as np
import pytest
import rasterio.shutil
from affine import Affine

from tests.terrain.builders import STRICT, UTM, UTM_30M, hgt_bytes, read_all, slope, write_raster
from visada import Site, open_dem, profile
from visada.errors import TerrainWarning

pytestmark = pytest.mark.filterwarnings(STRICT)

FORMATS = {
    "xyz": {"driver": "XYZ"},
    "gpkg": {"driver": "GPKG"},
    "jp2": {"driver": "JP2OpenJPEG", "reversible": True, "quality": 100},
}


def zipped(path, *files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, f"data/{file.name}")
    return path


@pytest.mark.parametrize("depth", [0, 1, 3])
@pytest.mark.parametrize("ending", FORMATS)
def test_folders_zips_and_zips_of_zips(tmp_path, ending, depth):
    (source := tmp_path / "tiles").mkdir()
    for left in (0, 25):
        place = Affine(30, 0, UTM_30M.c + 30 * left, 0, -30, UTM_30M.f)
        half = write_raster(tmp_path / "half.tif", slope(dtype="int16")[:, left : left + 25], place)
        rasterio.shutil.copy(half, source / f"t{left}.{ending}", **FORMATS[ending])
    files = list(source.iterdir())
    for level in range(depth):
        files = [source := zipped(tmp_path / f"{level}.zip", *files)]
    np.testing.assert_array_equal(read_all(source, dem_crs=UTM).elevation, slope())


def test_zipped_srtm_in_a_zip(tmp_path):
    (tile := tmp_path / "N49E018.hgt").write_bytes(hgt_bytes(49, 18))
    outer = zipped(tmp_path / "all.zip", zipped(tmp_path / "N49E018.hgt.zip", tile))
    assert profile(outer, Site(49.5, 18.5), Site(49.6, 18.6)).elevation[0] == pytest.approx(1180)


def test_what_is_passed_over_is_mentioned_and_warned_of_if_it_could_be_terrain(tmp_path, caplog):
    write_raster(tmp_path / "a.tif", slope())
    write_raster(tmp_path / "a_WBM.tif", slope())
    geopandas.GeoSeries.from_xy([15], [45], crs=4326).to_file(tmp_path / "index.gpkg")
    logging.getLogger("visada").addHandler(caplog.handler)
    with caplog.at_level(logging.INFO, "visada"):
        open_dem(tmp_path)
    logging.getLogger("visada").removeHandler(caplog.handler)
    assert "a_WBM.tif, index.gpkg" in caplog.text
    write_raster(tmp_path / "a2.tif", slope(dtype="uint8"))
    (tmp_path / "more.7z").touch()
    with (
        pytest.warns(TerrainWarning, match=r"a2\.tif is left out"),
        pytest.warns(match=r"more\.7z, which is not"),
    ):
        open_dem(tmp_path)


def test_files_that_disagree_on_the_same_ground_are_named(tmp_path):
    surface = slope()
    surface[5:9, 5:9] += 20
    dsm, dtm = write_raster(tmp_path / "t_DSM.tif", surface), write_raster(tmp_path / "t_DTM.tif", slope())
    with pytest.warns(TerrainWarning, match=r"as t_DSM\.tif .* 20 m; t_DTM\.tif is used"):
        np.testing.assert_array_equal(read_all(tmp_path).elevation, slope())
    open_dem([dsm, dtm])
    write_raster(dsm, slope() + 0.4)
    open_dem(tmp_path)


def test_a_finer_raster_of_something_else_is_named_but_a_finer_dem_is_not(tmp_path):
    write_raster(tmp_path / "dem.tif", slope())
    fine = Affine(10, 0, UTM_30M.c, 0, -10, UTM_30M.f)
    write_raster(tmp_path / "cover.tif", np.kron(slope(), np.ones((3, 3), "float32")), fine)
    open_dem(tmp_path)
    write_raster(tmp_path / "cover.tif", np.full((120, 150), 41, "int16"), fine)
    with pytest.warns(TerrainWarning, match=r"cover\.tif is used"):
        open_dem(tmp_path)
