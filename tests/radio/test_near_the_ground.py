"""Surroundings, clearings and the extra loss, in links, maps and tables."""

import warnings

import numpy as np
import pytest

import visada
from benchmarks import measured
from tests.radio.coverage.test_coverage import errors_against_link
from tests.visibility.landscapes import LAT, LON, hills, local_dem, middle
from visada import ModelWarning, Profile, Site, SiteWarning, TableWarning, coverage, link

pytestmark = pytest.mark.filterwarnings("ignore:the distance is|.*hemmed in|.*less sure")

PLAIN = Profile(np.linspace(0, 3000, 101), np.full(101, 100.0))
LORA = {"frequency": 868e6, "target_height": 2}
AWAY = Site(LAT + 0.008, LON + 0.005)


@pytest.fixture(scope="module")
def land(tmp_path_factory):
    """Low hills on cells of 30 m, trees of 18 m on three cells in ten, and classes in strips."""
    folder, shape = tmp_path_factory.mktemp("land"), (151, 151)
    trees = 18.0 * (np.random.default_rng(1).random(shape) < 0.3)
    trees[73:78, 73:78] = 0
    classes = np.broadcast_to(np.repeat([30, 10, 50], [60, 30, 61]), shape)
    layers = {"dem": hills(shape, 2, 10), "trees": trees, "classes": classes}
    return {name: local_dem(folder / f"{name}.tif", cells, 30) for name, cells in layers.items()}


@pytest.mark.parametrize("model", ["p1812", "itm", "diffraction", "free-space"])
@pytest.mark.parametrize(
    ("kind", "top", "loss"),
    [
        ("open", 10, 16.0),
        ("suburban", 10, 20.5),
        ("urban", 15, 24.5),
        ("forest", 15, 24.5),
        ("dense-urban", 20, 27.1),
    ],
)
def test_an_antenna_is_raised_above_its_surroundings_at_the_published_cost(model, kind, top, loss):
    radio = {"frequency": 1.5e9, "model": model}
    raised = link(PLAIN, height=30, target_height=top, **radio).path_loss_db
    for ends in (
        {"height": 30, "target_height": 2, "target_surroundings": kind, "surroundings": kind},
        {"height": 2, "target_height": 30, "surroundings": kind},
    ):
        assert link(PLAIN, **ends, **radio).path_loss_db == pytest.approx(raised + loss, abs=0.06)


def test_clearance_is_still_of_the_real_antennas():
    bare, urban = (link(PLAIN, **LORA, target_surroundings=kind) for kind in (None, "urban"))
    assert (urban.clearance_ratio, urban.target_height) == (bare.clearance_ratio, 2)


def test_a_low_antenna_is_told_how_optimistic_it_is_without_a_warning(cli, sample_dem):
    note = "by up to 16 dB in open country and 25 dB in a town: give --target-surroundings."
    with warnings.catch_warnings(action="error"):
        assert link(PLAIN, frequency=1.49e9, target_height=2).verdict.endswith(note)
    for quiet in ({"target_height": 10}, {"target_height": 2, "target_surroundings": "open"}):
        assert "optimistic" not in link(PLAIN, frequency=1.49e9, **quiet).verdict
    radio = ["--dem", sample_dem, "--frequency", "1490MHz", "--target-height", 2, "--height", 30]
    for sites in (
        ["--site", "36.485,-84.2308"],
        ["--sites", sample_dem.parent.parent / "examples/towers.csv"],
    ):
        assert note in cli("coverage", *radio, *sites, "--radius", "1km").out


def test_surroundings_are_extrapolated_above_3_ghz():
    with pytest.warns(ModelWarning, match="extrapolated to 5.8 GHz"):
        link(PLAIN, frequency=5.8e9, target_height=2, target_surroundings="open")


def test_the_same_forest_costs_the_same_on_any_cells(tmp_path):
    losses = []
    for cell in (5, 10, 30, 90):
        dem = local_dem(tmp_path / f"{cell}.tif", np.zeros((2400 // cell, 1500 // cell)), cell)
        found = link(dem, middle(height=30), AWAY, **LORA, clutter=15)
        x = np.linspace(0, found.distance, round(found.distance / cell))
        losses += [found.path_loss_db, link(Profile(x, 0 * x), height=30, **LORA, clutter=15).path_loss_db]
    assert np.ptp(losses) < 0.1
    # One edge of 15 m, 100 m from the receiver: the knife edge of P.526, and Bullington's addition to it.
    length = found.distance
    nu = (13 - 28 * 100 / length) * np.sqrt(2 / 0.3454 * (1 / 100 + 1 / (length - 100)))
    edge = 6.9 + 20 * np.log10(np.hypot(nu - 0.1, 1) + nu - 0.1)
    assert found.diffraction_db == pytest.approx(edge + (1 - np.exp(-edge / 6)) * 10.02, abs=0.2)


def test_a_profiles_own_clutter_is_cleared_only_if_asked():
    wooded = Profile(PLAIN.distance, PLAIN.elevation, np.full(101, 15.0))
    np.testing.assert_array_equal(link(wooded, **LORA).profile.clutter, wooded.clutter)
    assert link(wooded, **LORA, clearing=100).path_loss_db == link(PLAIN, **LORA, clutter=15).path_loss_db


@pytest.mark.parametrize("model", ["p1812", "itm"])
def test_a_links_table_reads_back_with_its_clearings(land, tmp_path, model):
    found = link(land["dem"], middle(height=30), AWAY, **LORA, clutter=15, model=model)
    visada.save(found, tmp_path / "link.csv")
    again = link(visada.read_profile(tmp_path / "link.csv"), height=30, **LORA, model=model)
    assert again.path_loss_db == pytest.approx(found.path_loss_db, abs=0.05)


@pytest.mark.parametrize(
    "given",
    [
        {"clutter": "trees"},
        {"clutter": "trees", "clearing": 75},
        {"land_cover": "classes", "extra_loss_db": -3},
        {"land_cover": "classes", "model": "itm"},
        {"surroundings": "dense-urban", "target_surroundings": "suburban"},
    ],
)
def test_the_map_agrees_with_link_among_trees(land, given):
    options = {name: land.get(value, value) for name, value in given.items()}
    errors = errors_against_link(land["dem"], middle(height=19), 2200, **LORA, **options)
    assert np.mean(abs(errors) <= 1) >= 0.95


def test_surroundings_from_land_cover_are_part_of_what_clutter_costs_a_link(land):
    ends, table = (middle(height=30), AWAY), dict.fromkeys((10, 30, 50), (0, "urban"))
    covered = link(land["dem"], *ends, land_cover=land["classes"], land_cover_table=table, **LORA)
    bare = link(land["dem"], *ends, **LORA)
    assert covered.surroundings_loss_db > 10
    assert covered.clutter_loss_db == pytest.approx(covered.path_loss_db - bare.path_loss_db, abs=0.1)


def test_land_cover_sets_the_surroundings_cell_by_cell(land):
    table = {30: (0, "open"), 10: (0, "forest"), 50: (0, "suburban")}
    radio = {"radius": 1500, "height": 30, "model": "diffraction", **LORA}
    found = coverage(
        land["dem"], middle(), land_cover=land["classes"], land_cover_table=table, **radio
    ).loss_db
    row, col = np.array(found.shape) // 2
    for kind, east in (("open", -30), ("forest", 10), ("suburban", 30)):
        same = coverage(land["dem"], middle(), target_surroundings=kind, **radio).loss_db
        assert found[row + 20, col + east] == pytest.approx(same[row + 20, col + east], abs=0.05)


def sites_of(tmp_path, columns, *cells):
    rows = [
        f"{name},{at.lat},{at.lon},5,{cell}"
        for name, at, cell in zip("AB", (middle(), AWAY), cells, strict=True)
    ]
    (tmp_path / "sites.csv").write_text("\n".join([f"name,lat,lon,height,{columns}", *rows]))
    return visada.read_sites(tmp_path / "sites.csv")


def test_each_site_keeps_its_surroundings_at_either_end(land, tmp_path):
    sites = sites_of(tmp_path, "surroundings,extra loss (dB),clearing", "Dense urban,3,50", ",,")
    ends, radio = (
        {"surroundings": "dense-urban", "target_surroundings": "open"},
        {"frequency": 868e6, "clutter": 12},
    )
    expected = link(land["dem"], *sites, **ends, **radio, clearing=50).path_loss_db + 3
    for listed in sites, sites[::-1]:
        (row,) = visada.links(land["dem"], listed, **radio, surroundings="open").records
        assert row["path_loss_db"] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("column", "cell", "given", "twin"),
    [
        ("gain", "9dBi", {"gain_dbi": 3}, {"target_gain_dbi": 3}),
        ("losses", "1", {"losses_db": 4}, {"target_losses_db": 4}),
        ("bearing", "", {"beamwidth": 60, "bearing": 30}, {"target_beamwidth": 60, "target_bearing": 30}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*states no gain|.*tilt")
def test_the_order_of_rows_never_matters_in_silence(land, tmp_path, column, cell, given, twin):
    sites, radio = sites_of(tmp_path, column, cell, ""), {"frequency": 868e6, "power_dbm": 20, **given}
    with pytest.warns(SiteWarning, match="order of the rows matters.*--target-"):
        visada.links(land["dem"], sites, **radio)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*order of the rows")
        one, other = (
            visada.links(land["dem"], each, **radio, **twin).records[0] for each in (sites, sites[::-1])
        )
    assert one["received_dbm"] == pytest.approx(other["received_dbm"], abs=0.01)


def test_columns_that_an_analysis_has_no_use_for_are_named_once(land, tmp_path):
    with pytest.warns(TableWarning, match="own 'radius', 'target_height' were not used") as caught:
        visada.links(
            land["dem"], sites_of(tmp_path, "radius,target_height", "500,2", "600,"), frequency=868e6
        )
    assert sum(each.category is TableWarning for each in caught) == 1


@pytest.mark.filterwarnings("ignore::visada.VisadaWarning")
def test_drive_tests_are_met_with_nothing_fitted(reference):
    folder = reference / "measured"
    assert measured.rms(measured.salt_lake_city(folder, 4, target_surroundings="urban")) <= 13
    assert measured.rms(measured.brazil(folder, surroundings="open", target_surroundings="open")) <= 10
