import numpy as np
import pytest

import visada
from tests.many.builders import read, scattered, spread
from tests.terrain.builders import site_at, write_raster
from visada import Site, coverage

pytestmark = pytest.mark.filterwarnings("ignore::visada.errors.SiteWarning")

TABLE = (
    "name,lat,lon,height,frequency,erp,bearing,beamwidth,gain\n"
    "A,36.55,-84.24,30,100MHz,,,,\nB,36.57,-84.21,,400MHz,5kW,250,60,\nC,36.53,-84.2,50,100MHz,,,,6dBi\n"
)
SITES = [Site(36.55, -84.24, height=30), Site(36.57, -84.21, height=20), Site(36.53, -84.2, height=50)]
OWN = [
    {"frequency": 100e6, "power_dbm": 40},
    {"frequency": 400e6, "erp_dbm": 10 * np.log10(5e6), "bearing": 250, "beamwidth": 60},
    {"frequency": 100e6, "power_dbm": 40, "gain_dbi": 6},
]


@pytest.fixture
def sites(tmp_path):
    (tmp_path / "sites.csv").write_text(TABLE)
    return visada.read_sites(tmp_path / "sites.csv")


def test_each_cell_has_the_strongest_signal_and_its_site(dem, sites, tmp_path):
    common = {"radius": 3500, "level": ["-50dBm", 50]}
    result = coverage(dem, sites, height=20, power_dbm=40, **common)
    singles = [coverage(dem, site, **common, **own) for site, own in zip(SITES, OWN, strict=True)]

    def stacked(name):
        return np.array(
            [spread(one, getattr(one, name), result, result.strongest.shape, np.nan) for one in singles]
        )

    field = stacked("field_dbuv_m")
    best, reached = np.nan_to_num(field, nan=-np.inf).argmax(axis=0), ~np.isnan(field).all(axis=0)
    np.testing.assert_array_equal(result.strongest, np.where(reached, best, -1))
    assert set(np.unique(result.strongest)) == {-1, 0, 1, 2}
    for name in ("field_dbuv_m", "power_dbm", "loss_db"):
        np.testing.assert_array_equal(getattr(result, name), np.choose(best, stacked(name)))
    served = [(stacked("power_dbm") >= -50).any(axis=0), (field >= 50).any(axis=0)]
    areas = [cells.sum() * 0.09247 * 0.07462 for cells in served]
    assert [level.area_km2 for level in result.levels] == pytest.approx(areas, rel=2e-3)
    assert [each.levels for each in result.sites] == [each.levels for each in singles]
    assert sum(each.strongest_area_km2 for each in result.sites) == pytest.approx(result.levels[1].area_km2)

    visada.save(result, tmp_path / "site.tif", value="site")
    np.testing.assert_array_equal(read(tmp_path / "site.tif"), np.where(reached, best + 1, 0))


def test_of_equal_signals_the_first_site_wins_whichever_comes_in_first():
    from visada.many.coverage_run import _BLANKS, _merge

    own = {name: np.ones(1, blank.dtype) for name, blank in _BLANKS.items()}
    for order in ([2, 5], [5, 2]):
        cells = {name: np.full(1, blank) for name, blank in _BLANKS.items()}
        for place in order:
            _merge(cells, own, place)
        assert cells["site"] == 2


def test_choosing_goes_by_the_lowest_level_and_needs_one(dem):
    sites, options = scattered(5), {"radius": 2000, "frequency": 400e6}
    result = coverage(dem, sites, level=[110, 80], choose=1, **options)
    areas = [coverage(dem, site, level=80, **options).levels[0].area_km2 for site in sites]
    assert result.chosen[0].index == np.argmax(areas)
    assert result.chosen[0].added_area_km2 == pytest.approx(max(areas), rel=1e-3)
    assert set(np.unique(result.strongest)) == {-1, np.argmax(areas)}
    with pytest.raises(visada.InputError, match="give --level"):
        coverage(dem, sites, choose=1, **options)


def test_what_would_spoil_every_site_is_refused_before_any_work(dem, worked_out):
    with pytest.raises(visada.InputError, match="no frequency is given"):
        coverage(dem, scattered(3))
    assert not worked_out


def test_ground_behind_a_void_is_unknown(tmp_path):
    ground = np.full((60, 120), 100, "float32")
    ground[:, 58:62] = np.nan
    dem, sites = write_raster(tmp_path / "dem.tif", ground), [site_at(30, 45), site_at(30, 95)]
    with pytest.warns(visada.MissingTerrainWarning):
        both, first = (coverage(dem, each, radius=800, frequency=100e6) for each in (sites, sites[0]))
    assert 0 < both.unknown_area_km2 == pytest.approx(first.unknown_area_km2, rel=1e-3)


@pytest.mark.filterwarnings("ignore:.*states no gain")
def test_every_pair_is_linked_as_it_would_be_alone(dem, sites):
    rows = visada.links(dem, sites, height=20, power_dbm=40).records
    assert [row["link"] for row in rows] == ["A – B", "A – C", "B – C"]
    for row, (near, far) in zip(rows, [(0, 1), (0, 2), (1, 2)], strict=True):
        theirs = {f"target_{name}": OWN[far].get(name) for name in ("gain_dbi", "bearing", "beamwidth")}
        alone = visada.link(dem, SITES[near], SITES[far], **OWN[near], **theirs)
        assert (row["received_dbm"], row["line_of_sight"]) == (alone.received_dbm, alone.line_of_sight)


def test_a_site_off_the_terrain_is_one_bad_site_and_spoils_no_link(dem):
    with pytest.warns(visada.SiteWarning, match="the site 'Atlantis' could not be worked out"):
        result = visada.links(dem, [Site(0, 0, name="Atlantis"), *scattered(3)], preset="lora868")
    assert ([bad.name for bad in result.bad], [row["error"] for row in result.records]) == (
        ["Atlantis"],
        [""] * 3,
    )


@pytest.mark.parametrize(
    ("given", "options", "words"),
    [
        ("towers.csv", {}, "towers.csv.*no such file"),
        (Site(36.5, -84.2), {}, "give a list"),
        (scattered(2), {"target_height": 50}, "give a target, or leave out --target-height"),
        (scattered(2), {"low_k": -1}, "low_k is -1"),
    ],
)
def test_what_would_spoil_every_link_or_be_ignored_is_refused(dem, given, options, words):
    with pytest.raises(visada.InputError, match=words):
        visada.links(dem, given, preset="lora868", **options)


def test_a_map_of_links_has_the_terrain_under_all_of_them(dem):
    from visada.report.links import scene

    masts = [Site(36.485, -84.23083), Site(36.5, -84.2)]
    elevation, grid = scene(visada.links(dem, masts, preset="lora868")).backdrop()
    row, col = np.rint(grid.to_cell([36.485, 36.5], [-84.23083, -84.2])).astype(int)
    assert grid.contains(row, col).all()
    assert elevation[row[0], col[0]] == 1076  # the sample's summit


@pytest.mark.filterwarnings("ignore::visada.MissingTerrainWarning")
def test_links_off_the_terrain_are_drawn_on_blank_ground(dem, tmp_path):
    aloft = [Site(10, 10, altitude=3000), Site(10.1, 10, altitude=3000)]
    visada.save(visada.links(dem, aloft, preset="lora868"), tmp_path / "map.png")
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_too_few_and_too_many_pairs_are_refused(dem):
    with pytest.raises(visada.InputError, match="at least two"):
        visada.links(dem, scattered(1), preset="lora868")
    with pytest.raises(visada.TooLargeError, match="500500 pairs"):
        visada.links(dem, scattered(1001), preset="lora868")
