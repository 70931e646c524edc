import gc
import tracemalloc
import warnings
from collections import Counter

import numpy as np
import pyogrio
import pytest
import rasterio
from affine import Affine

import visada
from tests.many.builders import expected_count, scattered, spread
from tests.terrain.builders import site_at, write_degree_tile, write_raster
from visada import Site, viewshed

pytestmark = pytest.mark.filterwarnings("ignore::visada.errors.SiteWarning")


@pytest.mark.parametrize("threads", ["1", "3"])
def test_the_count_is_the_sum_of_single_viewsheds(dem, monkeypatch, threads):
    monkeypatch.setenv("VISADA_THREADS", threads)
    sites, options = scattered(8), {"radius": 6000, "target_height": 5, "air": "k=2", "sector": (20, 300)}
    singles = [viewshed(dem, site, **options) for site in sites]
    views = viewshed(dem, sites, **options)
    np.testing.assert_array_equal(views.count, expected_count(singles, views))
    assert views.count.max() > 1
    assert [each.visible_area_km2 for each in views.sites] == [each.visible_area_km2 for each in singles]
    assert [each.site for each in views.sites] == sites
    # Three seconds by three at 36.6° N are 92.47 m by 74.57 m.
    assert views.visible_area_km2 == pytest.approx((views.count > 0).sum() * 0.09247 * 0.07457, rel=2e-3)


def test_columns_override_the_options_of_their_own_site(dem, tmp_path):
    (path := tmp_path / "sites.csv").write_text(
        "name,lat,lon,height,altitude,radius,target height,sector,power\n"
        "A,36.485,-84.2308,50,,3km,,,5W\nB,36.6,-84.14,,900,,20,90:200,\nC,36.55,-84.24,,,,,,\n"
    )
    views = viewshed(dem, visada.read_sites(path), height=12, radius=5000, target_height=2)
    singles = [
        viewshed(dem, Site(36.485, -84.2308, height=50), radius=3000, target_height=2),
        viewshed(dem, Site(36.6, -84.14, altitude=900), radius=5000, target_height=20, sector=(90, 200)),
        viewshed(dem, Site(36.55, -84.24, height=12), radius=5000, target_height=2),
    ]
    np.testing.assert_array_equal(views.count, expected_count(singles, views))
    assert [(each.site.height, each.radius) for each in views.sites] == [(50, 3000), (None, 5000), (12, 5000)]


def test_a_bad_site_is_named_and_the_others_finish(dem):
    good = scattered(2)
    with pytest.warns(visada.SiteWarning, match="2 of 4 sites, such as 'Atlantis', could not be worked out"):
        views = viewshed(
            dem, [good[0], Site(0, 0, name="Atlantis"), Site(36.5, -84.2, altitude=1), good[1]], radius=2000
        )
    assert [(bad.name, "outside" in bad.reason) for bad in views.bad] == [
        ("Atlantis", True),
        ("Site 3", False),
    ]
    assert [each.index for each in views.sites] == [0, 3]
    np.testing.assert_array_equal(views.count, viewshed(dem, good, radius=2000).count)


@pytest.mark.parametrize(
    ("sites", "options", "words"),
    [
        ([], {}, "is empty"),
        ((36.5, -84.2, 30), {}, r"give a visada.Site\(lat, lon\)"),
        ([(36.5, -84.2, 30)], {}, "site 1 is"),
        ("sites.csv", {}, "cannot open sites.csv"),
        ([Site(0, 0), Site(1, 1)], {}, "no site can be worked out; for 'Site 1', .* outside"),
        (Site(36.5, -84.2), {"choose": 2}, "choose is for many sites"),
        (scattered(2), {"choose": 0}, "choose is 0"),
        (scattered(2), {"radius": np.nan}, "radius is nan"),
        (scattered(2), {"height": -1}, "height is -1"),
        (scattered(2), {"checkpoint": 3}, "checkpoint is 3"),
        (scattered(2), {"scheduler": 8786}, "scheduler is 8786"),
    ],
)
def test_bad_arguments_are_refused(dem, sites, options, words):
    with pytest.raises(visada.InputError, match=words):
        viewshed(dem, sites, **options)


def test_unknown_is_neither_seen_nor_hidden_and_is_warned_of_once(tmp_path):
    ground = np.full((60, 120), 100, "float32")
    ground[:, 58:62] = np.nan
    dem = visada.open_dem(write_raster(tmp_path / "dem.tif", ground))
    sites = [site_at(row, col, height=20) for row, col in [(20, 45), (40, 45), (30, 90)]]
    with warnings.catch_warnings(record=True, action="always") as caught:
        views = viewshed(dem, sites, radius=800)
    (warning,) = caught
    assert warning.category is visada.MissingTerrainWarning
    assert str(warning.message).startswith("for 2 of 3 sites, such as 'Site 1': ")
    assert [len(each.warnings) for each in views.sites] == [1, 1, 0]
    with pytest.warns(visada.MissingTerrainWarning):
        singles = [viewshed(dem, site, radius=800) for site in sites]
    np.testing.assert_array_equal(views.count, expected_count(singles, views))
    assert 0 < views.unknown_area_km2 == pytest.approx((views.count == -1).sum() * 9e-4, rel=2e-3)


def test_choosing_equals_plain_greed_and_maps_the_chosen_alone(dem):
    sites = scattered(14, seed=3, height=80)
    everything = viewshed(dem, sites, radius=8000)
    singles = [viewshed(dem, site, radius=8000) for site in sites]
    masks = np.array(
        [spread(one, one.visible == 1, everything, everything.count.shape, False) for one in singles]
    )
    lat = everything.transform.f + everything.transform.e * (np.arange(masks.shape[1]) + 0.5)
    cell_km2 = 0.09247 * 0.07457 * np.cos(np.radians(lat))[:, None] / np.cos(np.radians(36.6))
    covered, picks = np.zeros_like(masks[0]), []
    for _ in range(6):
        gains = ((masks & ~covered) * cell_km2).sum(axis=(1, 2))
        picks.append((gains.argmax(), gains.max()))
        covered |= masks[gains.argmax()]

    views = viewshed(dem, sites, radius=8000, choose=6)
    assert [each.index for each in views.chosen] == [index for index, _ in picks]
    assert [each.added_area_km2 for each in views.chosen] == pytest.approx(
        [area for _, area in picks], rel=1e-3
    )
    assert views.chosen[-1].total_area_km2 == pytest.approx(views.visible_area_km2)
    np.testing.assert_array_equal(views.count, expected_count([singles[index] for index, _ in picks], views))
    assert len(views.sites) == 14


def test_choosing_stops_when_no_site_adds_anything(dem):
    with pytest.warns(visada.SiteWarning, match="only 1 of the 5 sites"):
        views = viewshed(dem, scattered(1) * 3, radius=2000, choose=5)
    assert [each.index for each in views.chosen] == [0]


@pytest.mark.parametrize("room", [None, 6_000_000])
def test_terrain_is_read_once_for_sites_that_share_it(tmp_path, monkeypatch, room):
    """Also across the seams of tiles, for windows that one site would not keep, and with little room."""
    from visada.terrain.mosaic import cache as blocks
    from visada.terrain.mosaic.surface import Surface

    for row in range(2):
        for col in range(2):
            corner = Affine(30, 0, 500_000 + 24_000 * col, 0, -30, 5_000_000 - 24_000 * row)
            write_raster(tmp_path / f"{row}{col}.tif", np.zeros((800, 800), "int16"), corner)
    reads, read = Counter(), Surface.read

    def counting(self, rows, cols, out):
        reads[rows.start, cols.start] += out.size
        return read(self, rows, cols, out)

    monkeypatch.setattr(Surface, "read", counting)
    monkeypatch.setattr(blocks, "_MAX_WINDOW_CELLS", 0)
    monkeypatch.setattr(blocks, "CACHE_BYTES", room or blocks.CACHE_BYTES)
    cells = np.random.default_rng(0).uniform(0, 1599, (70, 2))
    viewshed(tmp_path, [site_at(*cell) for cell in cells], radius=2500, sector=(0, 5))
    assert max(reads.values()) == 257**2 if room is None else sum(reads.values()) < 1.2 * 257**2 * len(reads)


def test_memory_grows_by_a_row_for_each_site_and_not_by_its_cells(dem, monkeypatch):
    monkeypatch.setenv("VISADA_THREADS", "1")

    def peak(count):
        sites = scattered(10) * (count // 10)  # the same places, so that the largest window is the same
        gc.collect()
        tracemalloc.start()
        try:
            viewshed(dem, sites, radius=15_000, sector=(0, 10))
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(10)
    # One site's mask alone is about 100 000 cells.
    assert peak(130) - peak(10) < 120 * 10_000


def test_a_map_larger_than_its_memory_comes_out_the_same(tmp_path, monkeypatch):
    rng = np.random.default_rng(0)
    dem = visada.open_dem(write_raster(tmp_path / "dem.tif", rng.integers(0, 9, (1100, 1100), "int16")))
    sites = [site_at(*cell, height=20) for cell in rng.uniform(300, 800, (12, 2))]
    singles = [viewshed(dem, site, radius=3000) for site in sites]
    monkeypatch.setattr("visada.many.maps.common_map.MAP_BYTES", 1)
    views = viewshed(dem, sites, radius=3000)
    np.testing.assert_array_equal(views.count, expected_count(singles, views))


def test_sites_too_far_apart_for_one_array_still_get_their_areas(sample_dem, tmp_path):
    dem = visada.open_dem(sample_dem, max_memory="500kB")
    views = viewshed(dem, [Site(36.47, -84.4), Site(36.72, -84.1)], radius=1000)
    assert views.visible_area_km2 == pytest.approx(
        sum(each.visible_area_km2 for each in views.sites), rel=1e-3
    )
    with pytest.raises(visada.TooLargeError, match="coarser --resolution"):
        _ = views.count
    with pytest.warns(visada.VisadaWarning, match="too far apart"):
        visada.save(views, tmp_path / "areas.gpkg")
    assert pyogrio.list_layers(tmp_path / "areas.gpkg")[:, 0].tolist() == ["Visible from each site", "Sites"]


@pytest.mark.parametrize("others", [[179.0], [0.0, 0.5, 1.0]])
def test_sites_on_both_sides_of_180_share_their_cells(tmp_path, others):
    """In the second case the common map is centred on Greenwich, and its own edge runs between them."""
    transform = Affine(0.25, 0, -180, 0, -0.25, 10)
    dem = write_raster(tmp_path / "world.tif", np.zeros((80, 1440), "int16"), transform, "EPSG:4326")
    sites = [Site(0.1, 179.9), Site(0.1, -179.9), *(Site(0.05 + 0.05 * lon / 2, lon) for lon in others)]
    views = viewshed(dem, sites, radius=100_000, height=5000)
    singles = [viewshed(dem, site, radius=100_000, height=5000) for site in sites]
    assert views.count[views.count > 0].sum() == sum((each.visible == 1).sum() for each in singles)
    lon = views.transform.c + views.transform.a * (np.arange(views.count.shape[1]) + 0.5)
    assert views.count[:, abs(lon % 360 - 180) < 0.2].max(axis=0).tolist() == [2, 2]
    assert views.count.shape[1] < 30 if len(others) == 1 else views.count.shape[1] == 1440
    if len(others) == 1:
        visada.save(views, tmp_path / "map.png")


def test_a_site_on_another_grid_is_resampled_onto_the_common_one(tmp_path):
    for south, cols in ((49, 120), (50, 80)):
        write_degree_tile(tmp_path / f"{south}.tif", south, 18, cols=cols, ground=lambda lat, lon: 0 * lat)
    sites = [Site(49.3, 18.3), Site(49.6, 18.7), Site(50.6, 18.5)]
    with pytest.warns(visada.TerrainWarning, match="for 'Site 3': its terrain has another grid"):
        views = viewshed(tmp_path, sites, radius=15_000, height=100)
    assert views.transform.a == pytest.approx(1 / 120)
    assert views.visible_area_km2 == pytest.approx(3 * np.pi * 15**2, rel=0.02)
    row, col = np.nonzero(views.count[:60] == 1)
    assert rasterio.transform.xy(views.transform, row.mean(), col.mean()) == pytest.approx(
        (18.5, 50.6), abs=0.005
    )


def test_a_height_that_no_site_takes_is_named(dem):
    tower = Site(36.485, -84.2308, height=30)
    with pytest.warns(visada.TableWarning, match="the height of 5 m is not used"):
        assert viewshed(dem, [tower], height=5, radius=500).sites[0].site.height == 30
