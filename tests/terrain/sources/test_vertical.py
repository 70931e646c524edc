"""Units and directions of heights, wherever they are declared, and netCDF's coordinates."""

import numpy as np
import pytest
import rasterio.shutil
from scipy.io import netcdf_file

from tests.terrain.builders import STRICT, UTM, UTM_30M, centres, read_all, slope, write_raster
from visada import InputError
from visada.errors import TerrainWarning

pytestmark = pytest.mark.filterwarnings(STRICT)

US_FOOT = 1200 / 3937
ARCINFO = "Projection UTM\nZone 33\nDatum WGS84\nZunits {}\nUnits METERS\nParameters\n"


def assert_slope(source, factor=1.0, **options):
    np.testing.assert_allclose(read_all(source, **options).elevation, slope() * factor, rtol=1e-5)


def write_netcdf(path, dims=("y", "x"), bend=0, **attributes):
    x, y = centres(UTM_30M, (40, 50))
    with netcdf_file(path, "w") as file:
        for name, values in {"y": y[::-1, 0] + bend * np.sin(np.linspace(0, np.pi, 40)), "x": x[0]}.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "d", (name,))[:] = values
        band = file.createVariable("z", "f", dims)
        band[:] = slope()[::-1] if dims == ("y", "x") else slope()[::-1].T
        for name, value in attributes.items():
            setattr(band, name, value)
    return path


@pytest.mark.parametrize("own", [None, UTM])
@pytest.mark.parametrize(("vertical", "factor"), [(6360, US_FOOT), (5715, -1), (5703, 1)])
def test_the_vertical_part_of_dem_crs_counts(tmp_path, own, vertical, factor):
    assert_slope(write_raster(tmp_path / "a.tif", slope(), crs=own), factor, dem_crs=f"{UTM}+{vertical}")


@pytest.mark.parametrize(
    ("name", "driver", "sidecar", "text", "factor"),
    [
        ("a.asc", "AAIGrid", "a.prj", ARCINFO.format("FEET"), 0.3048),
        ("a.asc", "AAIGrid", "a.prj", ARCINFO.format("100.0"), 0.01),
        ("a.asc", "AAIGrid", "a.prj", ARCINFO.format("NO"), 1),
        ("a.bil", "EHdr", "a.prj", ARCINFO.format("FEET"), 0.3048),
        ("a.tif", "GTiff", "a.tif.xml", "<metadata><altunits>feet</altunits></metadata>", 0.3048),
        ("a.xyz", "XYZ", "a.prj", rasterio.CRS.from_string(f"{UTM}+6360").wkt, US_FOOT),
    ],
)
def test_a_sidecar_gives_the_unit(tmp_path, name, driver, sidecar, text, factor):
    rasterio.shutil.copy(write_raster(tmp_path / "b.tif", slope()), tmp_path / name, driver=driver)
    (tmp_path / sidecar).write_text(text)
    assert_slope(tmp_path / name, factor)


def test_sagas_unit_and_factor(tmp_path):
    path = write_raster(tmp_path / "a.sdat", slope(), driver="SAGA")
    header = tmp_path / "a.sgrd"
    lines = [line for line in header.read_text().splitlines() if not line.startswith(("UNIT", "Z_FACTOR"))]
    header.write_text("\n".join([*lines, "UNIT\t= feet", "Z_FACTOR\t= 0.500000"]))
    assert_slope(path, 0.1524)


def test_a_vrt_has_the_unit_of_its_source_unless_it_scales(tmp_path):
    write_raster(tmp_path / "a.tif", slope(), attributes={"units": "ft"})
    for scaling, factor in [("", 0.3048), ("<ScaleRatio>0.3048</ScaleRatio>", 0.3048)]:
        (tmp_path / "a.vrt").write_text(
            f'<VRTDataset rasterXSize="50" rasterYSize="40"><SRS>{UTM}</SRS>'
            f"<GeoTransform>{str(UTM_30M.to_gdal())[1:-1]}</GeoTransform>"
            '<VRTRasterBand dataType="Float32"><ComplexSource><SourceFilename relativeToVRT="1">a.tif'
            f"</SourceFilename>{scaling}</ComplexSource></VRTRasterBand></VRTDataset>"
        )
        assert_slope(tmp_path / "a.vrt", factor)


def test_a_bag_is_upward_and_a_copy_of_one_is_doubted(tmp_path):
    rasterio.shutil.copy(write_raster(tmp_path / "a.tif", slope()), tmp_path / "a.bag", driver="BAG")
    assert_slope(tmp_path / "a.bag")
    copy = write_raster(
        tmp_path / "b.tif", slope(), crs=f"{UTM}+5715", attributes={"descriptions": "elevation"}
    )
    with pytest.warns(TerrainWarning, match="heights by its band's name.*depths by its CRS"):
        assert_slope(copy)


def test_units_in_conflict_are_named(tmp_path):
    path = write_raster(tmp_path / "a.tif", slope(), attributes={"units": "m"})
    with pytest.warns(TerrainWarning, match=r"1 m by its band.*0\.3048 m by --dem-crs"):
        assert_slope(path, dem_crs=f"{UTM}+6360")
    assert_slope(path, 0.3048, dem_crs=f"{UTM}+6360", z_unit="ft")


@pytest.mark.parametrize(
    ("attributes", "factor"),
    [
        ({}, 1),
        ({"positive": "down", "units": "feet"}, -0.3048),
        ({"standard_name": "sea_floor_depth_below_geoid"}, -1),
        ({"units": "fathoms"}, 1.8288),
    ],
)
def test_netcdf_with_plain_x_and_y(tmp_path, attributes, factor):
    assert_slope(write_netcdf(tmp_path / "a.nc", **attributes), factor, dem_crs=UTM)


@pytest.mark.parametrize(
    ("layout", "words"), [({"bend": 20}, "uneven steps in y"), ({"dims": ("x", "y")}, "transpose")]
)
def test_netcdf_that_gdal_would_misplace_is_refused(tmp_path, layout, words):
    with pytest.raises(InputError, match=words):
        read_all(write_netcdf(tmp_path / "a.nc", **layout), dem_crs=UTM)


def test_nodata_adds_to_what_the_file_declares(tmp_path, cli):
    path = write_raster(tmp_path / "a.tif", slope(), nodata=102)
    assert np.argwhere(np.isnan(read_all(path, nodata="103").elevation)).tolist() == [[0, 1], [1, 0]]
    assert "nodata is 'none'" in cli("viewshed", "--dem", path, "--nodata", "none", "--site", "45,15").err
