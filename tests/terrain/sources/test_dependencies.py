"""No output replaces a file that an input draws on, at any depth."""

import zipfile

import geopandas
import pytest
import rasterio.shutil
import shapely
from rasterio.vrt import WarpedVRT

from tests.terrain.builders import UTM, site_at, slope, write_raster
from visada import InputError, open_dem
from visada.export.files import refuse_inputs


@pytest.fixture
def dem(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = write_raster(tmp_path / "a&b" / "dem.tif", slope())
    rasterio.shutil.copy(path, "mosaic.vrt", driver="VRT")
    with rasterio.open("mosaic.vrt") as mosaic, WarpedVRT(mosaic, crs="EPSG:4326") as warped:
        rasterio.shutil.copy(warped, "warped.vrt", driver="VRT")
    with zipfile.ZipFile("all.zip", "w") as archive:
        archive.writestr(
            "in.vrt", (tmp_path / "warped.vrt").read_text().replace('"1">mosaic', f'"0">{tmp_path}/mosaic')
        )
    with rasterio.open(path) as file:
        geopandas.GeoDataFrame(
            {"location": [str(path)]}, geometry=[shapely.box(*file.bounds)], crs=UTM
        ).to_file("index.gti.gpkg")
    return path


@pytest.mark.parametrize(
    "name",
    [
        "warped.vrt",
        "all.zip",
        "/vsizip/all.zip/in.vrt",
        "vrt://warped.vrt?bands=1",
        "file://{}",
        "index.gti.gpkg",
    ],
)
def test_the_dem_behind_any_name_is_safe_and_other_files_are_not_held(dem, tmp_path, name):
    files = open_dem(name.format(dem)).files
    with pytest.raises(InputError, match="also an input"):
        refuse_inputs([dem], files)
    refuse_inputs([write_raster(tmp_path / "dem.tif", slope())], files)


def test_the_command_refuses_before_any_work(dem, cli):
    before = dem.read_bytes()
    outcome = cli("viewshed", "--dem", "warped.vrt", "--site", site_at(9, 9).position, "-o", dem)
    assert (outcome.code, "also an input" in outcome.err, dem.read_bytes()) == (2, True, before)


@pytest.mark.parametrize("source", ["sites.csv", "CSV:sites.csv", "."])
def test_a_vector_vrt_that_loops_still_protects_its_table(tmp_path, source):
    (table := tmp_path / "sites.csv").write_text("lat,lon\n45,15\n")
    layer = '<OGRVRTLayer name="sites"><SrcDataSource relativeToVRT="1">{}</SrcDataSource></OGRVRTLayer>'
    for name, sources in {"outer.vrt": ["inner.vrt"], "inner.vrt": ["./outer.vrt", source]}.items():
        (tmp_path / name).write_text(
            f"<OGRVRTDataSource>{''.join(map(layer.format, sources))}</OGRVRTDataSource>"
        )
    with pytest.raises(InputError, match="also an input"):
        refuse_inputs([table], [tmp_path / "outer.vrt"])


def test_sidecars_are_safe_from_outputs_and_from_their_tidying(tmp_path):
    grid = write_raster(tmp_path / "dem.bil", slope(), driver="EHdr")
    (link := tmp_path / "out.csv").symlink_to(tmp_path / "dem.prj")
    with pytest.raises(InputError, match="also an input"):
        refuse_inputs([link], [grid])
    with pytest.raises(InputError, match=r"old\.tif\.ovr"):
        refuse_inputs([tmp_path / "old.tif"], [write_raster(tmp_path / "old.tif.ovr", slope())])
