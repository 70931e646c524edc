"""P.1546-6 against the reference software of ITU-R Working Party 3K."""

import csv

import numpy as np
import pytest

import visada
from visada.inputs.curves import _read
from visada.radio.propagation.p1546.curves import Curves
from visada.radio.propagation.p1546.field import Paths, Prediction
from visada.radio.propagation.p1546.radials import Radials, reach


@pytest.fixture(scope="module")
def curves(reference):
    path = reference / "curves" / "p1546.xls"
    return Curves(path, _read(path))  # which is not remembered


def cases(reference, name):
    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    with (reference / "curves" / name).open(encoding="utf-8") as file:
        return [{key: value(cell) for key, cell in row.items()} for row in csv.DictReader(file)]


def service(curves, case):
    return Prediction(
        curves, case["frequency_mhz"], case["time_pct"], case["rx_height_m"], case["sea"] == "warm"
    )


def is_offered(case):
    corrections = case["rx_angle_deg"], case["tx_clutter_m"]
    return corrections == (None, None) and case["location_pct"] == 50 and case["rx_area"] in ("rural", "sea")


def paths_of(case):
    distance = np.array([[case["land_km"] + case["sea_km"]]])
    share, along = case["sea_km"] / distance, np.zeros(1)
    radials = Radials(np.array([case["h_eff_m"]]), case["mast_m"], along, is_sea=share == 1)
    _, height, drop, *_ = radials.paths(distance, case["rx_height_m"])
    if case["terrain_known"] and distance < 15 and share < 1:
        height[:] = case["h_eff_m"] if case["h_b_m"] is None else case["h_b_m"]
    if case["tx_ground_m"] is not None and case["mast_m"] is not None:
        drop += case["tx_ground_m"] - case["rx_ground_m"]
    return Paths(distance, height, drop, share, np.array([[case["rx_area"] == "sea"]]))


def test_fields_match_the_reference_software(reference, curves):
    errors = {
        case["case"]: service(curves, case).field(paths_of(case)).item()
        + 10 * np.log10(case["erp_kw"])
        - case["field_dbuv_m"]
        for name in ("p1546_field_cases.csv", "p1546_itu_cases.csv")
        for case in cases(reference, name)
        if is_offered(case)
    }
    assert len(errors) == 103
    assert {name: error for name, error in errors.items() if not abs(error) < 0.001} == {}


def distance_km(curves, case):
    """Over land by the public call. A coast at a known distance has no place in that."""
    if (coast := case["coast_km"]) is None:
        result = visada.contours(
            site=visada.Site(0, 0, height=case["mast_m"]),
            curves=curves,
            frequency=case["frequency_mhz"] * 1e6,
            erp_dbm=60 + 10 * np.log10(case["erp_kw"]),
            level=case["threshold_dbuv_m"],
            time_percent=case["time_pct"],
            haat=case["h_eff_m"],
            target_height=case["rx_height_m"],
            step=90,
        )
        return result[0].distance[0] / 1000
    along, is_sea = ([0, coast, coast + 1e-9], [False, False, True]) if coast else ([0.0], [True])
    radials = Radials(np.array([case["h_eff_m"]]), case["mast_m"], np.array(along), is_sea=np.array([is_sea]))
    field = case["threshold_dbuv_m"] - 10 * np.log10(case["erp_kw"])
    return reach(service(curves, case), radials, [[field]]).item()


def test_contours_match_the_reference_software(reference, curves):
    errors = {
        case["case"]: distance_km(curves, case) - case["distance_km"]
        for case in cases(reference, "p1546_contour_cases.csv")
    }
    assert len(errors) == 200
    assert {name: error for name, error in errors.items() if not abs(error) < 0.001} == {}


def test_each_anatel_class_fits_its_own_reference_station(reference, curves):
    rows = [case for case in cases(reference, "anatel_classes.csv") if case["service"] != "analogue_tv"]
    assert len(rows) == 19
    for case in rows:
        erp_dbm = 60 + 10 * np.log10(case["erp_kw"])
        fit = visada.contours(
            site=visada.Site(0, 0),
            curves=curves,
            preset="anatel-fm" if case["service"] == "fm" else "anatel-dtv",
            frequency=case["assumed_frequency_mhz"] * 1e6,
            erp_dbm=erp_dbm,
            haat=case["h_eff_m"],
            step=90,
        ).station_class
        assert fit.distance == pytest.approx(1000 * case["computed_km"], abs=1)
        if case["class"] == "B2":  # the one limit that is shorter than the method gives
            assert fit.name == "B1"
        else:
            assert fit[:3] == (case["class"], 1000 * case["published_km"], pytest.approx(erp_dbm))


def test_within_15_km_the_height_is_above_the_ground_from_a_fifth_of_the_way():
    along = np.linspace(0, 15, 16)
    radials = Radials(np.array([77.0]), 30, along, above_ground=(30 + 10 * along)[None])
    paths = radials.paths(np.array([[0.5, 7.3, 15]]), 10)
    assert paths.height[0] == pytest.approx([30 + 6 * 0.5, 30 + 6 * 7.3, 77])
    assert paths.drop[0] == pytest.approx([25, 93, 170])
