"""Trees and buildings in viewsheds, sights and contours, against geometry and brute force."""

import pickle

import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from scipy.ndimage import map_coordinates

import visada
from tests.visibility.landscapes import centres, hills, local_dem, middle
from visada.errors import InputError, SiteWarning

pytestmark = pytest.mark.filterwarnings("error::visada.errors.VisadaWarning")

FLAT = {"earth": "flat", "air": "none"}


def site_at(view, row, col, **height):
    lat, lon = view.internal.terrain.grid.to_latlon(row, col)
    return visada.Site(float(lat), float(lon), **height)


@pytest.fixture
def plain(tmp_path):
    return local_dem(tmp_path / "plain.tif", np.full((201, 201), 100.0), 2)


@pytest.fixture
def wall(tmp_path):
    """6 m tall, from 40 to 44 m east of the middle."""
    heights = np.zeros((201, 201))
    heights[:, 120:123] = 6
    return local_dem(tmp_path / "wall.tif", heights, 2)


@pytest.fixture
def woods(tmp_path):
    heights = 14.0 * (hills((121, 121), 5) > 320)
    heights[57:64, 57:64] = 0
    return local_dem(tmp_path / "hills.tif", hills((121, 121), 4, 15), 30), local_dem(
        tmp_path / "woods.tif", heights, 30
    )


@pytest.fixture
def duct(tmp_path):
    (path := tmp_path / "duct.csv").write_text("altitude_m,M\n0,330\n310,366\n350,330\n2000,525\n")
    return visada.read_air(path)


def test_a_wall_on_a_plain_casts_its_shadow(plain, wall):
    view = visada.viewshed(plain, middle(height=10), clutter=wall, radius=190, target_height=1, **FLAT)
    x, _ = centres(view)
    expected = np.where(x < 39, 0, np.where(x < 45, 6, np.maximum(10 - 4 * x / 44, 0)))
    computed = view.visible != 255
    np.testing.assert_allclose(view.needed_height[computed], expected[computed], atol=0.002)
    np.testing.assert_array_equal(view.visible[computed], expected[computed] <= 1)
    assert view.hidden_by_clutter_km2 == pytest.approx((computed & (expected > 1)).sum() * 4e-6, rel=1e-3)
    assert pickle.loads(pickle.dumps(view)).internal.on_bare_ground(None).needed_height[100, 130] == 0

    for east, needed in (42, 6), (66, 4):
        target = site_at(view, len(x) // 2, abs(x[0] - east).argmin(), height=8)
        sight = visada.sight(plain, middle(height=10), target, clutter=wall, **FLAT)
        assert (sight.needed_height, sight.visible_height) == pytest.approx((needed, 8 - needed), abs=0.01)

    options = {"radius": 190, "step": 45, "target_height": 1, "rule": "unbroken", **FLAT}
    found = visada.contours(plain, middle(height=10), clutter=wall, **options)[0]
    # The wall's face rises from nothing at 38 m to 6 m at 40 m.
    assert found.distance[[2, 6]] == pytest.approx([38 + 2 / 6, 190], abs=0.02)


@pytest.mark.parametrize("air", ["optical", "standard", "duct"])
def test_clutter_of_zero_changes_nothing(woods, duct, tmp_path, air):
    dem, site, options = woods[0], middle(height=8), {"radius": 1700, "air": duct if air == "duct" else air}
    zeros = local_dem(tmp_path / "zeros.tif", np.zeros((121, 121)), 30)
    bare = visada.viewshed(dem, site, **options)
    for none in {"clutter": 0}, {"clutter": zeros}, {"surface": dem}:
        view = visada.viewshed(dem, site, **none, **options)
        np.testing.assert_array_equal(view.needed_height, bare.needed_height)
        np.testing.assert_array_equal(view.visible, bare.visible)
    outlines = (visada.contours(dem, site, step=10, **none, **options) for none in ({}, {"clutter": zeros}))
    np.testing.assert_array_equal(*(each[0].distance for each in outlines))


@pytest.mark.parametrize("air", ["optical", "standard", "duct"])
def test_the_map_sight_and_radials_agree_under_every_air(woods, duct, tmp_path, air):
    (dem, trees), site = woods, middle(height=25)
    options = {"clutter": trees, "air": duct if air == "duct" else air}
    view = visada.viewshed(dem, site, radius=1700, target_height=5, **options)
    cover = view.internal.terrain.clutter
    assert (view.visible[(cover > 5) & (view.visible != 255)] == 0).all()
    assert 0.05 < (view.visible == 1).mean() < 0.6
    # The site is in a glade, so the same rays pass over a DEM of the treetops.
    tops = local_dem(tmp_path / "tops.tif", sum(rasterio.open(each.files[0]).read(1) for each in woods), 30)
    over_tops = visada.viewshed(tops, site, radius=1700, target_height=5, air=options["air"])
    np.testing.assert_allclose(view.needed_height, over_tops.needed_height + cover, atol=0.001)
    for row, col in np.random.default_rng(1).integers(22, 95, (20, 2)):
        target = site_at(view, row, col, height=5)
        sight = visada.sight(dem, site, target, **options)
        assert (sight.visibility != "hidden") == view.visible[row, col]
        from_top = visada.sight(tops, site, target, air=options["air"]).needed_height
        assert sight.needed_height == pytest.approx(from_top + cover[row, col], abs=0.01)
    row, col = np.rint(view.internal.terrain.grid.to_cell(site.lat, site.lon)).astype(int)
    for steps in 12, 31, 50:
        table = visada.ContourTable([0, 90, 180, 270], {"ring": [30.0 * steps] * 4})
        tested = visada.contours(dem, site, table=table, target_height=5, **options)[0].clearance
        cells = [row - steps, row, row + steps, row], [col, col + steps, col, col - steps]
        from_top = visada.contours(tops, site, table=table, air=options["air"])[0].clearance.needed_height
        np.testing.assert_allclose(tested.needed_height, from_top + cover[cells], atol=0.01)
        np.testing.assert_array_equal(tested.status == "clear", view.visible[cells])


def test_a_site_inside_clutter_is_told_what_would_free_it(plain, tmp_path):
    y, x = np.ogrid[-100:101, -100:101]
    copse = local_dem(tmp_path / "copse.tif", 12.0 * (np.hypot(x, y) <= 10), 2)
    options = {"clutter": copse, "target_height": 2, **FLAT}
    advice = r"inside clutter.* 12 m; give --height 13m, or --clearing 2[23]m"
    with pytest.warns(SiteWarning, match=advice):
        view = visada.viewshed(plain, middle(), radius=150, **options)
    assert (view.visible == 1).sum() == 1
    target = site_at(view, 20, 30)
    with pytest.warns(SiteWarning, match=advice):
        assert visada.sight(plain, middle(), target, **options).visibility == "hidden"
    freed = visada.viewshed(plain, middle(), radius=150, clearing=22, **options)
    assert freed.visible_area_km2 == freed.computed_area_km2
    assert visada.sight(plain, middle(), target, clearing=22, **options).visibility == "full"


def test_a_sight_takes_clutter_over_a_profile_but_not_over_the_sea():
    level, ends = visada.Profile([0, 1000], [0, 0]), {"height": 10, "target_height": 10, **FLAT}
    assert visada.sight(level, clutter=6, **ends).needed_height == pytest.approx(6, abs=0.01)
    cleared = visada.sight(level, clutter=6, clearing=200, **ends)
    assert cleared.needed_height == pytest.approx(10 - 4 * 1000 / 800, abs=0.01)
    with pytest.raises(InputError, match="smooth sea"):
        visada.sight(distance=1000, clutter=6)


def bilbao_by_brute_force(folder, x, y, height, to_x, to_y):
    """Needed heights on a sphere of 7/6 R, from every row and column, and 10 samples to a cell."""

    def surface(names):
        files = [rasterio.open(folder / f"{name}.tif") for name in names]
        values, t = np.max([file.read(1) for file in files], axis=0).astype(float), files[0].transform
        return lambda x, y: map_coordinates(values, [(y - t.f) / t.e - 0.5, (x - t.c) / t.a - 0.5], order=1)

    ground, cover = surface(["DEM"]), surface(["BDSM", "CDSM"])
    with rasterio.open(folder / "BDSM.tif") as file:
        lines_x, lines_y = np.array(file.xy(np.arange(file.height), np.arange(file.width)))
    eye, needed = ground(np.array([x]), np.array([y]))[0] + height, []
    for east, north in zip(to_x - x, to_y - y, strict=True):
        length = np.hypot(east, north)
        crossings = (lines_x - x) / (east or 1e-9), (lines_y - y) / (north or 1e-9)
        share = np.concatenate([np.linspace(0, 1, int(4 * length) + 2), *crossings])
        share = np.sort(share[(share > 0) & (share <= 1)])
        bare = ground(x + share * east, y + share * north) - (share * length) ** 2 / (2 * 7 / 6 * 6_371_000)
        top = bare + cover(x + share * east, y + share * north)
        needed.append(eye + ((top - eye) / share).max() - bare[-1])
    return np.array(needed)


def test_bilbao_against_brute_force_and_sight(reference):
    folder, (x, y) = reference / "bilbao", (501_100, 4_795_500)
    lon, lat = Transformer.from_crs(25830, 4326, always_xy=True).transform(x, y)
    dem, site = visada.open_dem(folder / "DEM.tif"), visada.Site(lat, lon, height=60)
    options = {"clutter": [visada.open_dem(folder / name) for name in ("BDSM.tif", "CDSM.tif")]}
    view = visada.viewshed(dem, site, radius=1500, target_height=1.6, **options)
    assert view.transform.a == pytest.approx(2.50206, abs=1e-5)
    cells = np.random.default_rng(1).permutation(np.argwhere(view.visible != 255))[:3000]
    where = tuple(cells.T)
    exact = bilbao_by_brute_force(folder, x, y, 60, *(each[where] for each in centres(view)))
    assert np.mean((exact <= 1.6) != view.visible[where]) <= 0.002
    targets = (site_at(view, *cell, height=1.6) for cell in cells[:100])
    seen = [visada.sight(dem, site, target, **options).visibility != "hidden" for target in targets]
    np.testing.assert_array_equal(seen, view.visible[where][:100])
    cells = np.random.default_rng(2).permutation(np.argwhere(view.visible == 1))[:60]
    sights = (visada.sight(dem, site_at(view, *cell, height=1.6), site, **options) for cell in cells)
    exposed = [each.visible_height for each in sights]
    assert view.exposed_height[tuple(cells.T)] == pytest.approx(exposed, abs=0.5)
