"""Longley-Rice against NTIA's program, through `link`."""

import csv
import subprocess
import sys

import numpy as np
import pytest

import visada
from visada import InputError, ModelWarning, Profile
from visada.report.link.summary import summary

HILLS = [100, 120, 150, 210, 180, 160, 190, 170, 130, 110, 105]
SEA = [0] * 11
#: Over sea water at 30 MHz, the rounded Earth has no answer for horizons this close.
CLIFF = [0, 300, *[0] * 97, 300, 0]


def link(elevations=HILLS, spacing=2000, **options):
    profile = Profile(spacing * np.arange(len(elevations)), elevations)
    return visada.link(profile, **{"model": "itm", "frequency": 100e6, "height": 30} | options)


def rows(reference, *names):
    for name in names:
        with (reference / "itm" / f"{name}.csv").open() as file:
            yield from csv.DictReader(file)


def test_all_of_ntias_cases_through_the_command(cli, reference, tmp_path):
    profiles = {row["case"]: row for row in rows(reference, "ntia_profiles", "profiles")}
    cases = list(rows(reference, "ntia_cases", "cases"))
    assert len(cases) == 323
    for case in cases:
        profile, path = profiles[case["case"]], tmp_path / f"{case['case']}.csv"
        km = float(profile["spacing_m"]) / 1000
        lines = (f"{i * km:.12f},{z}\n" for i, z in enumerate(profile["elevations_m"].split()))
        path.write_text("distance_km,elevation_m\n" + "".join(lines))
        typed = (
            "--frequency {frequency_mhz}MHz --height {tx_height_m} --target-height {rx_height_m} --n0 {n0} "
            "--polarization {polarization} --ground {permittivity},{conductivity_s_m} --climate {climate} "
            "--variability {mdvar} --time {time_pct} --locations {location_pct} --confidence {situation_pct}"
        )
        answer = cli(
            "link", "--profile", path, "--model", "itm", "--json", *typed.format(**case).split()
        ).json
        found, loss = answer["itm"], answer["path_loss_db"] - (answer.get("gas_loss_db") or 0)
        assert loss == pytest.approx(float(case["loss_db"]), abs=0.001), case["case"]
        assert (found["flags"], found["region"]) == (int(case["warnings"]), case["region"]), case["case"]
        assert found["irregularity_m"] == pytest.approx(float(case["delta_h_m"]), abs=0.001)


@pytest.mark.parametrize(
    ("ground", "spacing", "options", "expected"),
    [
        (HILLS, 2000, {}, (124.023, 124.410, 139.350)),
        (HILLS, 2000, {"frequency": 600e6, "height": 300, "target_height": 100}, (114.018, 114.256, 130.424)),
        (HILLS, 8000, {"frequency": 600e6, "polarization": "v"}, (176.469, 183.966, 181.626)),
        (HILLS, 25_000, {"frequency": 600e6}, (196.030, 204.231, 202.978)),
        (SEA, 2000, {"height": 50, "polarization": "v", "ground": "sea-water"}, (116.969, 117.390, 120.143)),
    ],
)
def test_worked_examples_with_the_default_modes(ground, spacing, options, expected):
    asked = {}, {"time_percent": 90}, {"time_percent": 10, "locations_percent": 90, "confidence_percent": 70}
    found = [link(ground, spacing, **options, **each).path_loss_db for each in asked]
    assert found == pytest.approx(expected, abs=0.001)


def test_uneven_steps_are_made_even():
    x = 2000.0 * np.arange(11)
    fine = np.linspace(0, 20_000, 201)
    uneven = np.union1d(fine[:150], x)
    found = visada.link(Profile(uneven, np.interp(uneven, x, HILLS)), model="itm", frequency=100e6, height=30)
    assert found.path_loss_db == pytest.approx(link(np.interp(fine, x, HILLS), 100).path_loss_db, abs=1e-6)


@pytest.mark.filterwarnings("ignore:.*less sure")
@pytest.mark.parametrize("frequency", [25e6, 868e6])
def test_a_wall_adds_the_loss_of_a_knife_edge_and_the_summary_says_so(frequency):
    x, ends = np.linspace(0, 2000, 21), {"frequency": frequency, "height": 200, "target_height": 200}
    wall = Profile(x, np.zeros(21), clutter=200.0 * (x == 1000))
    walled, bare = visada.link(wall, model="itm", **ends), link(np.zeros(21), 100, **ends)
    # At grazing J = 6.03 dB, to which Bullington's correction adds (1 - exp(-J / 6)) (10 + 0.02 km).
    assert (added := walled.path_loss_db - bare.path_loss_db) == pytest.approx(12.4, abs=0.1)
    assert f"+ diffraction by clutter {added:.1f} + variability" in "".join(summary(walled))


@pytest.mark.filterwarnings("ignore:.*less sure")
@pytest.mark.parametrize("length", [1000, 3000, 10_000])
@pytest.mark.parametrize("relief", [0, 10])
def test_a_forest_costs_the_same_on_any_cells(length, relief):
    def loss(cell, **clutter):
        x = np.linspace(0, length, -(-length // cell) + 1)
        return link(
            100 + relief * np.sin(x / 400), x[1], frequency=868e6, target_height=1.5, **clutter
        ).path_loss_db

    wooded = [loss(cell, clutter=15) for cell in (5, 10, 30, 60, 90)]
    assert np.ptp(wooded) < 1
    assert wooded[2] > loss(30) + 3
    assert loss(30, clutter=0, clearing=100) == pytest.approx(loss(30), abs=1e-6)


def test_the_air_sets_the_earths_radius_in_place_of_n0():
    assert link(air=f"k={8_415_647 / 6_371_000}").path_loss_db == pytest.approx(124.023, abs=0.002)
    assert link(air="k=1.25").path_loss_db > 124.1


def test_no_answer_is_no_loss_of_free_space():
    with pytest.warns(ModelWarning, match="has no answer for this path"):
        found = link(
            CLIFF, 100, frequency=30e6, ground="sea-water", polarization="v", height=100, target_height=100
        )
    assert np.isnan(found.path_loss_db)
    assert "Path loss: unknown" in "".join(summary(found))


def test_missing_terrain_leaves_the_loss_unknown():
    with pytest.warns(visada.MissingTerrainWarning):
        assert np.isnan(link([*HILLS[:5], np.nan, *HILLS[6:]]).path_loss_db)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"frequency": 30e6}, "less sure here: the frequency is under 40 MHz"),
        ({"time_percent": 99.99}, "a percentage is under 0.1 or over 99.9"),
        ({"locations_percent": 90, "variability": 12}, "ignores --locations with --variability 12"),
        ({"time_percent": 90, "variability": 0}, "ignores --time"),
        ({"location_spread_db": 8}, "ignores --location-spread: see --model p1812"),
        ({"n0": 320, "air": "k=1.5"}, "ignores --n0"),
        ({"sea": True}, "knows no coasts"),
        ({"model": "p1812", "climate": 1, "ground": "city"}, "ignores --climate, --ground: see --model itm"),
    ],
)
def test_warnings(options, words):
    with pytest.warns(ModelWarning, match=words):
        link(**options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"frequency": 10e6}, "from 20 MHz to 20 GHz"),
        ({"target_height": 0.2}, "from 0.5 to 3000 m"),
        ({"n0": 450}, "from 250 to 400"),
        ({"air": "k=0.8"}, "for k from 1.13 to 1.76"),
        ({"earth": "flat"}, "for k from 1.13 to 1.76"),
        ({"climate": 8}, "from 1 to 7"),
        ({"variability": 14}, "variability is 14"),
        ({"ground": "15"}, "as 15,0.005"),
        ({"ground": "15,0,005"}, "as 15,0.005"),
        ({"ground": (0.005, 15)}, "permittivity is 0.005"),
        ({"ground": (1, 0.005)}, "as of air"),
        ({"time_percent": 100}, "time is 100"),
        ({"model": "p1812", "time_percent": 90}, "use --model itm"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(InputError, match=words):
        link(**options)


def test_a_link_waits_for_no_compiler():
    call = "visada.link(visada.Profile([0, 1e3, 2e3], [0, 9, 0]), model='itm', frequency=1e8)"
    script = f"import sys, visada; {call}; assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)
