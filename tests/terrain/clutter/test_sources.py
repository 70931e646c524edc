"""Each source of clutter, on the grid of a job."""

import pickle
import shutil

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine

import visada
from tests.terrain.builders import centres, write_raster
from visada.errors import InputError, TableWarning, TerrainWarning, TooLargeError
from visada.terrain.clutter.land_cover import SURROUNDINGS
from visada.terrain.clutter.options import ClutterOptions
from visada.terrain.grid import Grid
from visada.terrain.sampling.section import Section
from visada.terrain.sampling.window import read_around

pytestmark = pytest.mark.filterwarnings("error::visada.errors.VisadaWarning")

CRS, X, Y = rasterio.CRS.from_epsg(32633), 500_000, 5_500_000


def place(east, north, **height):
    return visada.Site(
        *map(float, Grid(CRS, Affine(1, 0, X, 0, 1, Y), (1, 1)).to_latlon(north - 0.5, east - 0.5)), **height
    )


def raster(path, values, cell, shift=0.0, dtype="float32"):
    """Round the middle, from a function of the metres east and north."""
    count = round(400 / cell)
    transform = Affine(cell, 0, X - 200 + shift, 0, -cell, Y + 200 + shift)
    x, y = centres(transform, (count, count))
    return write_raster(path, (values(x - X, y - Y) + 0 * x).astype(dtype), transform, CRS)


def slope(east, north):
    return 100 + 0.2 * east - 0.1 * north


def block(east, north):
    return 9.0 * ((abs(east - 60) < 20) & (abs(north) < 40))


@pytest.fixture
def ground(tmp_path):
    return raster(tmp_path / "ground.tif", slope, 10)


def read(dem, site=None, radius=150, resolution=None, **options):
    clutter = pickle.loads(pickle.dumps(ClutterOptions.of(**options))).clutter
    dem = visada.open_dem(dem, resolution=resolution)
    terrain = read_around(dem, site or place(0, 0), radius, bytes_per_cell=4, clutter=clutter)
    x, y = centres(terrain.grid.transform, terrain.grid.shape)
    return terrain, x - X, y - Y


@pytest.mark.parametrize(("resolution", "cell"), [(None, 2), (1, 2), (4, 4), (10, 10), (20, 20)])
def test_the_job_is_on_the_finer_grid_unless_told_otherwise(ground, tmp_path, resolution, cell):
    fine = raster(tmp_path / "fine.tif", block, 2, shift=0.3)
    terrain, east, north = read(ground, radius=120, clutter=fine, resolution=resolution)
    assert terrain.grid.transform.a == pytest.approx(cell)
    np.testing.assert_allclose(terrain.elevation, slope(east, north), atol=1e-3)
    np.testing.assert_array_equal(terrain.clutter, block(east, north))


def test_the_finer_grid_keeps_to_the_memory_limit(ground, tmp_path):
    dem, fine = visada.open_dem(ground, max_memory="1MB"), raster(tmp_path / "fine.tif", block, 1)
    with pytest.raises(TooLargeError, match=r"--resolution 1\.\dm") as refusal:
        visada.viewshed(dem, place(0, 0), radius=150, clutter=fine)
    coarser = visada.open_dem(ground, max_memory="1MB", resolution=float(str(refusal.value).split()[-1][:-1]))
    assert visada.viewshed(coarser, place(0, 0), radius=150, clutter=fine).transform.a < 2


def test_the_highest_source_counts(ground, tmp_path):
    west = raster(tmp_path / "west.tif", lambda east, _: np.where(east < 70, 5, np.nan), 10)
    terrain, east, north = read(ground, clutter=[raster(tmp_path / "block.tif", block, 10), 2, west])
    np.testing.assert_array_equal(terrain.clutter, np.maximum(block(east, north), np.where(east < 70, 5, 2)))


@pytest.mark.parametrize(("cell", "resolution"), [(10, None), (2, None), (2, 20)])
def test_a_surface_model_leaves_bare_slopes_bare(ground, tmp_path, cell, resolution):
    surface = raster(tmp_path / "dsm.tif", lambda *at: slope(*at) + block(*at), cell)
    terrain, east, north = read(ground, radius=120, surface=surface, resolution=resolution)
    np.testing.assert_allclose(terrain.clutter, block(east, north), atol=1e-3)
    assert not terrain.clutter[block(east, north) == 0].any()


def test_a_raster_in_another_crs_is_the_same_for_maps_and_paths(ground, tmp_path):
    middle, cell = place(0, 0), 3e-5
    transform = Affine(cell, 0, middle.lon - 150 * cell, 0, -cell, middle.lat + 150 * cell)
    heights = np.random.default_rng(1).uniform(0, 20, (300, 300)).astype("float32")
    trees = write_raster(tmp_path / "trees.tif", heights, transform, "EPSG:4326")
    terrain, *_ = read(ground, clutter=trees)
    assert (terrain.grid.crs, terrain.grid.transform.a) == (CRS, 2.5)
    lat, lon = terrain.grid.to_latlon(*np.indices(terrain.grid.shape))
    with rasterio.open(trees) as file:
        expected = heights[rasterio.transform.rowcol(file.transform, lon.ravel(), lat.ravel())]
    assert np.mean(terrain.clutter.ravel() != expected) < 0.002
    ends = (visada.Site(lat[40, col], lon[40, col]) for col in (10, 100))
    section = Section(terrain.dem, *ends, terrain.source)
    along = section.clutter(np.linspace(0, section.nodes[-1], 91))
    np.testing.assert_allclose(along, terrain.clutter[40, 10:101], atol=0.02)


@pytest.mark.parametrize("width", [0, 0.2])
@pytest.mark.parametrize("crs", [CRS, "EPSG:4326"])
def test_a_diagonal_wall_from_a_polygon_or_a_line_does_not_leak(tmp_path, width, crs):
    plain = raster(tmp_path / "plain.tif", lambda *_: 0, 1)
    line = shapely.LineString([(X - 170, Y + 200), (X + 200, Y - 170)])
    wall = geopandas.GeoDataFrame({"height": [3]}, geometry=[line.buffer(width) if width else line], crs=CRS)
    view = visada.viewshed(plain, place(0.5, 0.5), radius=100, target_height=1.7, clutter=wall.to_crs(crs))
    x, y = centres(view.transform, view.visible.shape)
    beyond = (x - X + y - Y - 30)[view.visible == 1]
    assert -3 < beyond.max() < 0


def test_polygons_take_their_heights_as_people_keep_them(ground, tmp_path):
    boxes = [shapely.box(X + west, Y - 40, X + west + 40, Y + 40) for west in (40, 50, -100)]
    columns = {"building:height": ["9 m", "10ft", None], "roof (ft)": [100, 10, 10]}
    geopandas.GeoDataFrame(columns, geometry=boxes, crs=CRS).to_file(path := tmp_path / "town.gpkg")
    with pytest.warns(TableWarning, match="1 of 3 features are left out"):
        terrain, east, north = read(ground, clutter=path)
    lower = 3.048 * ((east == 85) & (abs(north) < 40))
    np.testing.assert_allclose(terrain.clutter, block(east, north) + lower)
    assert read(ground, clutter=f"{path}:roof (ft)")[0].clutter.max() == pytest.approx(30.48)
    assert read(ground, clutter=f"{path}:roof (ft)", resolution=2)[0].grid.transform.a == 2
    with pytest.raises(InputError, match=r"no column storeys \(it has building:height, roof"):
        read(ground, clutter=f"{path}:storeys")


def test_polygons_smaller_than_the_cells_are_warned_of(ground):
    shed = geopandas.GeoDataFrame({"height": [3]}, geometry=[shapely.box(X, Y, X + 5, Y + 5)], crs=CRS)
    with pytest.warns(TerrainWarning, match="smaller than a cell of 10 m.*--resolution 1m"):
        read(ground, clutter=shed)


@pytest.fixture
def codes(tmp_path):
    return raster(tmp_path / "codes.tif", lambda *at: np.where(block(*at), 10, 40), 10, dtype="uint8")


def test_land_cover_gives_heights_and_surroundings(ground, codes):
    terrain, east, north = read(ground, land_cover=codes)
    np.testing.assert_array_equal(terrain.clutter, np.where(block(east, north), 15, 0))
    found = terrain.source.surroundings_on(terrain.dem, terrain.grid, place(0, 0), 150)
    names = np.array(SURROUNDINGS)[found - 1]
    np.testing.assert_array_equal(names, np.where(block(east, north), "forest", "open"))
    lat, lon = np.array([(end.lat, end.lon) for end in (place(0, 0), place(60, 0), place(900, 0))]).T
    assert terrain.source.surroundings_at(terrain.dem, lat, lon).tolist() == [1, 5, 0]


def test_a_table_of_ones_own_must_have_every_class(ground, codes, tmp_path):
    (table := tmp_path / "classes.csv").write_text(
        "Code;Name;Height (ft);Surroundings\n10;Town;50;Dense urban\n"
    )
    with pytest.raises(InputError, match="the classes 40, which its table lacks"):
        visada.viewshed(ground, place(0, 0), land_cover=codes, land_cover_table=table)
    assert visada.read_land_cover_table(table).classes == ((10, (15.24, "dense-urban")),)
    assert set(read(ground, land_cover=codes, land_cover_table={10: 20, 40: 1})[0].clutter.flat) == {1, 20}


def test_what_cannot_be_clutter_is_refused(ground, codes, tmp_path):
    for options, message in [
        ({"clutter": codes}, "10, 40, which are land-cover codes of ESA WorldCover: give it as --land-cover"),
        ({"clutter": raster(tmp_path / "dsm.tif", lambda *_: 300, 10)}, "averages 300 m"),
        ({"clutter": raster(tmp_path / "far.tif", block, 10, shift=9000)}, "has no values here"),
        ({"surface": raster(tmp_path / "low.tif", block, 10)}, "under the DEM"),
        ({"land_cover": ground}, "which ESA WorldCover lacks"),
        ({"land_cover_table": {10: 1}}, "give --land-cover too"),
        ({"clutter": tmp_path / "none.gpkg"}, "is not a file"),
    ]:
        with pytest.raises(InputError, match=message):
            read(ground, **options)


def test_worldcover_is_fetched_credited_and_doubted_on_srtm(served, reference):
    (folder := served.folder / "v200/2021/map").mkdir(parents=True)
    (tile,) = (reference / "worldcover").glob("*.tif")
    shutil.copyfile(tile, folder / tile.name)
    dem, site = reference / "dem/formats/n00_e006_3arc_v2.dt1", visada.Site(0.3, 6.69, height=40)
    with pytest.warns(TerrainWarning, match="holds part of the canopy"):
        view = visada.viewshed(
            visada.open_dem(dem, worldcover_url=served.url), site, radius=2000, land_cover="worldcover"
        )
    terrain = view.internal.terrain
    lat, lon = terrain.grid.to_latlon(*np.random.default_rng(1).integers(0, 400, (2, 200)))
    with rasterio.open(tile) as file:
        classes = np.ravel(list(file.sample(zip(lon, lat, strict=True))))
    cells = tuple(np.rint(terrain.grid.to_cell(lat, lon)).astype(int))
    np.testing.assert_array_equal(terrain.clutter[cells], 15 * (classes == 10) + 10 * (classes == 50))
    assert "ESA WorldCover project 2021" in terrain.credit
    assert sum(size for _, size in served.requests) < tile.stat().st_size / 10


def test_a_geopackage_may_hold_a_raster_and_a_clearing_needs_clutter(ground, tmp_path):
    heights, transform = np.full((40, 40), 7, "float32"), Affine(10, 0, X - 200, 0, -10, Y + 200)
    trees = write_raster(tmp_path / "trees.gpkg", heights, transform, CRS, driver="GPKG")
    assert (read(ground, clutter=trees)[0].clutter == 7).all()
    with pytest.warns(visada.VisadaWarning, match="--clearing plays no part"):
        read(ground, clearing=30)
