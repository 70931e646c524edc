import csv

import pytest

from visada import InputError
from visada.radio.microwave.gases import gas_db_per_km
from visada.radio.microwave.multipath import Multipath
from visada.radio.microwave.rain import Rain, as_rain_rate, power_law


def cases(reference, name):
    with (reference / "microwave" / f"{name}_cases.csv").open() as file:
        rows = list(csv.DictReader(file))
    return [{key: float(value) for key, value in row.items() if value and key != "source"} for row in rows]


def close(*values):
    return pytest.approx(values, rel=1e-6, abs=0)


def test_gases_are_itus(reference):
    rows = cases(reference, "gas")
    assert len(rows) == 430
    for row in rows:
        ghz, dry, kelvin, density, oxygen, water = row.values()
        assert gas_db_per_km(ghz, dry, kelvin, density * kelvin / 216.7) == close(oxygen, water)


def test_rain_per_kilometre_is_itus(reference):
    rows = cases(reference, "rain_specific")
    assert len(rows) == 106
    for row in rows:
        k, alpha = power_law(row["frequency_ghz"], row["tilt_deg"], row["elevation_deg"])
        assert (k, alpha, k * row["rain_mm_h"] ** alpha) == close(row["k"], row["alpha"], row["gamma_db_km"])


def test_rain_on_paths_and_its_inverse(reference):
    rows = cases(reference, "rain_path")
    assert len(rows) >= 150
    for row in rows:
        *path, percent, loss, _ = row.values()
        rain = Rain.on_path(*path)
        assert (rain.loss_db(percent), rain.percent(loss)) == close(loss, percent)


def test_multipath_is_that_of_edition_17(reference):
    rows = [row for row in cases(reference, "multipath") if row["edition"] == 17]
    assert len(rows) > 50
    for row in rows:
        _, ghz, km, near, far, lat, dn1, roughness, depth, *expected = row.values()
        path = Multipath(ghz, km, (near, far), lat, dn1, roughness)
        month, year = path.percent(depth, of_year=False), path.percent(depth)
        assert (path.occurrence_percent, month, path.year_db, year) == close(*expected)


def test_the_quick_form_needs_no_roughness():
    assert Multipath(13, 18, (420, 330), -10.2, -300).occurrence_percent == pytest.approx(0.49543, abs=1e-5)


@pytest.mark.parametrize("rain", ["I", "heavy", 0, -3, "5 in/h", True])
def test_rain_that_is_neither_a_rate_nor_a_zone_is_refused(rain):
    with pytest.raises(InputError, match="mm/h"):
        as_rain_rate(rain)
