import pickle
import zipfile

import numpy as np
import pytest
import rasterio
from affine import Affine
from hypothesis import given
from hypothesis import strategies as st

from tests.terrain.builders import STRICT, UTM_30M, hgt_bytes, read_all, site_at, slope, write_raster
from visada import InputError, Site, VisadaError, open_dem, profile
from visada.errors import TerrainWarning
from visada.memory import as_bytes
from visada.terrain.options import DemOptions
from visada.terrain.sources.headers import read_header
from visada.terrain.sources.hgt import parse_corner

pytestmark = pytest.mark.filterwarnings(STRICT)


@pytest.mark.parametrize("name", ["a b/é ü 山.tif", "odd [1] #2 ?3 !4 %20 {5}.tif", "zip: it's & more.TIF"])
def test_odd_paths_work_alone_in_a_folder_and_zipped(tmp_path, name):
    path = write_raster(tmp_path / "in" / name, slope())
    archive = tmp_path / f"{path.stem}.zip"
    with zipfile.ZipFile(archive, "w") as file:
        file.write(path, name)
    for source in (path, str(path), path.parent, archive):
        np.testing.assert_array_equal(read_all(source).elevation, slope())


def test_a_dem_pickles_as_its_recipe_and_outlives_a_change_of_folder(tmp_path, monkeypatch):
    write_raster(tmp_path / "dem.tif", slope((300, 300)))
    monkeypatch.chdir(tmp_path)
    dem = open_dem("dem.tif", z_unit="ft", voids="sea")
    monkeypatch.chdir("/")
    ends = site_at(0, 0), site_at(10, 0)
    assert profile(dem, *ends).elevation[-1] == pytest.approx(120 * 0.3048)
    recipe = pickle.dumps(dem)
    assert len(recipe) < 1000
    assert profile(pickle.loads(recipe), *ends).elevation[-1] == pytest.approx(120 * 0.3048)
    assert dem.files == (tmp_path / "dem.tif",)


def test_a_missing_crs_is_refused_until_it_is_given(tmp_path):
    path = write_raster(tmp_path / "bare.tif", slope(), crs=None)
    with pytest.raises(InputError, match=r"bare\.tif has no CRS.*--dem-crs"):
        open_dem(path)
    assert read_all(path, dem_crs="EPSG:32633").elevation[5, 5] == 125
    with pytest.raises(InputError, match="do not fit its CRS"):
        open_dem(path, dem_crs=4326)


def test_degrees_labelled_as_metres_are_refused(tmp_path):
    path = write_raster(tmp_path / "dem.tif", slope(), Affine(0.001, 0, 15, 0, -0.001, 45))
    with pytest.raises(InputError, match="do not fit its CRS"):
        open_dem(path)


def test_a_crs_that_is_not_needed_is_not_silently_dropped(tmp_path):
    with pytest.warns(TerrainWarning, match="--dem-crs is not used.*UTM zone 33N"):
        open_dem(write_raster(tmp_path / "dem.tif", slope()), dem_crs="EPSG:32634")


def test_another_planet_is_refused(tmp_path):
    path = write_raster(
        tmp_path / "mars.tif", slope(), Affine(0.1, 0, 0, 0, -0.1, 0), "+proj=longlat +R=3396190"
    )
    with pytest.raises(InputError, match="cannot be related to WGS 84"):
        open_dem(path)


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_pictures_are_not_taken_for_terrain(tmp_path):
    grey = np.full((40, 50), 181, "uint8")
    with pytest.raises(InputError, match=r"photo\.tif is a colour picture \(RGB"):
        open_dem(write_raster(tmp_path / "photo.tif", [grey] * 3))
    with pytest.raises(InputError, match="no place on the Earth"):
        open_dem(write_raster(tmp_path / "scan.tif", slope(), None, None))
    with pytest.warns(TerrainWarning, match="hillshade"):
        read_all(write_raster(tmp_path / "grey.tif", grey))
    with pytest.warns(TerrainWarning, match="hillshade"):
        open_dem(write_raster(tmp_path / "Hillshade.tif", grey.astype("float32")))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"compress": "deflate"},
        {"tiled": True},
        {"driver": "EHdr"},
        {"driver": "AAIGrid"},
        {"driver": "HFA"},
    ],
    ids=str,
)
@pytest.mark.parametrize("share", [0, 0.001, 0.5, 0.9])
def test_a_truncated_file_is_named(tmp_path, options, share, capfd):
    noise = np.random.default_rng(0).uniform(0, 900, (256, 256)).astype("float32")
    path = write_raster(tmp_path / "cut.bil", noise, **options)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match=r"cut\.bil.*corrupt"):
        read_all(path)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", ["N49E018.hgt", "N49E018.hgt.zip", "N49E018.hgt.gz"])
@pytest.mark.parametrize("damage", ["cut", "flipped"])
def test_a_damaged_tile_stops_only_the_jobs_that_reach_it(tmp_path, name, damage):
    import gzip

    (tmp_path / "N49E017.hgt").write_bytes(hgt_bytes(49, 17))
    path, content = tmp_path / name, hgt_bytes(49, 18)
    if name.endswith("zip"):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("N49E018.hgt", content)
    else:
        path.write_bytes(gzip.compress(content, 0) if name.endswith("gz") else content)
    stored = path.read_bytes()
    # A plain tile has no checksum, so only a wrong length can show.
    flipped = stored + b"?" if name.endswith("hgt") else stored[:9000] + b"??" + stored[9002:]
    path.write_bytes(stored[:9000] if damage == "cut" else flipped)
    dem = open_dem(tmp_path)
    assert profile(dem, Site(49.5, 17.1), Site(49.5, 17.2)).elevation[0] == pytest.approx(844)
    with pytest.raises(InputError, match=rf"{name}.*truncated or corrupt"):
        profile(dem, Site(49.5, 17.9), Site(49.5, 18.2))


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"voids": "zero"}, "voids is 'zero'"),
        ({"z_unit": "yd"}, "z_unit is 'yd'"),
        ({"resolution": float("nan")}, "resolution is nan"),
        ({"resolution": -30}, "resolution is -30"),
        ({"water_level": float("inf")}, "water_level is inf"),
        ({"max_memory": "4"}, "500MB or 4GB"),
        ({"max_memory": 4}, "max_memory is 4"),
        ({"dem_crs": "EPSG:0"}, "dem_crs is 'EPSG:0'"),
        ({"dem_crs": "EPSG:5703"}, "dem_crs is 'EPSG:5703'"),
    ],
)
def test_bad_options_are_named(sample_dem, options, named):
    with pytest.raises(InputError, match=named):
        open_dem(sample_dem, **options)


def test_bad_sources_are_named(tmp_path):
    (tmp_path / "marked.txt").write_text("ncols 2", encoding="utf-8-sig")
    (tmp_path / "nothing.txt").touch()
    (tmp_path / "notes.txt").write_text("no terrain")
    for source, named in [
        (tmp_path / "absent.tif", "absent.tif is not a file"),
        (tmp_path, "holds no DEM"),
        (f"{tmp_path}/*.hgt", "no file matches"),
        (tmp_path / "notes.txt", "notes.txt is corrupt or is not a raster"),
        (tmp_path / ("x" * 5000), "is not a file"),
        (tmp_path / "marked.txt", "byte-order mark"),
        (tmp_path / "nothing.txt", "the file is empty"),
        ([], "the DEM is"),
        ("", "the DEM is"),
        (None, "the DEM is None"),
        (["copernicus", tmp_path], "cannot be mixed"),
    ]:
        with pytest.raises(InputError, match=named):
            open_dem(source)


@given(
    st.text()
    | st.from_regex(
        r"[0-9e.,-]{1,8} ?[kmgtKMGT]i?[bB]|[NS][0-9]{2}[EW][0-9]{3}|EPSG:[0-9]{1,30}", fullmatch=True
    )
)
def test_any_text_gives_a_value_or_our_error(text):
    corner = parse_corner(text)
    assert corner is None or -90 <= corner[0] < 90
    for parse in (as_bytes, lambda text: DemOptions(dem_crs=text)):
        try:
            assert parse(text)
        except VisadaError:
            continue


@pytest.fixture(scope="module")
def sound_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    kinds = {"a.tif": {}, "b.tif": {"bigtiff": "yes"}, "c.asc": {"driver": "AAIGrid"}}
    return [write_raster(folder / name, slope((3, 3)), **options) for name, options in kinds.items()]


@given(which=st.integers(0, 2), at=st.integers(0, 400), noise=st.binary(min_size=1, max_size=8))
def test_any_header_gives_a_place_or_is_left_to_gdal(sound_files, which, at, noise):
    content, path = sound_files[which].read_bytes(), sound_files[which].with_name("spoiled")
    path.write_bytes(content[:at] + noise + content[at + len(noise) :])
    header = read_header(str(path))
    assert header is None or (min(header.shape) > 0 and 0 < abs(header.transform.determinant) < np.inf)


def test_quick_headers_agree_with_gdal(tmp_path, sound_files):
    others = [
        write_raster(tmp_path / "point.tif", slope(), tags={"AREA_OR_POINT": "Point"}),
        write_raster(tmp_path / "motorola.tif", slope(), endianness="big"),
    ]
    for path in sound_files + others:
        with rasterio.open(path) as dataset:
            assert read_header(str(path))[1:] == (UTM_30M, dataset.shape)


def test_a_glob_under_a_folder_with_brackets_in_its_name(tmp_path):
    tile = write_raster(tmp_path / "relevo [2024]" / "a.tif", slope())
    assert open_dem(f"{tile.parent}/[ab].t*").files == (tile,)


@pytest.mark.parametrize(
    ("unit", "metres"), [("feet", 30.48), ("FT", 30.48), ("metres", 100), ("US survey foot", 30.48006)]
)
def test_a_unit_of_height_may_be_spelled_out(tmp_path, unit, metres):
    terrain = read_all(write_raster(tmp_path / "a.tif", slope()), z_unit=unit)
    assert terrain.elevation[0, 0] == pytest.approx(metres, abs=1e-5)
