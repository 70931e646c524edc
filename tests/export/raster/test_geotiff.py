import json
import shutil
import subprocess

import numpy as np
import pytest
import rasterio

from tests.export.builders import AWKWARD, CLASSES, GRIDS, blotches, grid_at, raster_scene
from visada.export.files import write_scene
from visada.export.scene import ColorScale, Raster, Scene


@pytest.mark.parametrize("name", GRIDS)
def test_the_raster_lies_on_its_own_grid(name, tmp_path):
    grid = GRIDS[name]
    mask = blotches(grid.shape)
    write_scene(raster_scene(grid, mask), tmp_path / "a.tif")
    with rasterio.open(tmp_path / "a.tif") as tiff:
        assert tiff.crs == grid.crs
        assert tiff.transform.almost_equals(grid.transform, 1e-9)
        assert np.array_equal(tiff.read(1), mask)


def test_classes_are_tiled_compressed_coloured_and_described(tmp_path):
    grid = grid_at(32634, 49, 20, 30, (1100, 700))
    values = np.zeros(grid.shape, np.uint8)
    values[500:1050, 100:600], values[0] = 1, 255
    raster = Raster("Visibility", values, grid, 255, CLASSES)
    parameters = {"site": AWKWARD, "radius_m": 15000.0, "sector": None}
    write_scene(Scene("View", parameters=parameters, credit="© X", raster=lambda: raster), tmp_path / "a.tif")
    with rasterio.open(tmp_path / "a.tif") as tiff:
        assert np.array_equal(tiff.read(1), values)
        assert (tiff.nodata, tiff.profile["tiled"], tiff.descriptions) == (255, True, ("Visibility",))
        assert tiff.colormap(1)[1] == (255, 128, 0, 255)
        tags = tiff.tags()
    assert (tags["site"], tags["radius_m"], tags["TIFFTAG_COPYRIGHT"]) == (AWKWARD, "15000", "© X")
    assert "sector" not in tags
    assert [each["label"] for each in json.loads(tags["legend"])["categories"]] == ["Visible", "Hidden"]
    assert (tmp_path / "a.tif").stat().st_size < values.size / 10


def test_heights_come_back_exactly_here_and_in_the_systems_gdal(tmp_path):
    grid = grid_at(32634, 49, 20, 30, (600, 40))
    values = np.random.default_rng(0).normal(size=grid.shape).astype(np.float32)
    values[3] = np.nan
    raster = Raster("Height", values, grid, np.nan, ColorScale(np.float32(0), 1), "m")
    write_scene(Scene("View", raster=lambda: raster), tmp_path / "a.tif")
    with rasterio.open(tmp_path / "a.tif") as tiff:
        assert np.array_equal(tiff.read(1), values, equal_nan=True)
        assert np.isnan(tiff.nodata)
        assert tiff.units == ("m",)
    if not shutil.which("gdallocationinfo"):
        pytest.skip("no GDAL programs")
    done = subprocess.run(
        ["gdallocationinfo", "-valonly", tmp_path / "a.tif", "7", "590"], capture_output=True
    )
    assert (float(done.stdout), done.stderr) == (pytest.approx(values[590, 7]), b"")
