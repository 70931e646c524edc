import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.air.airs import san_diego
from tests.tables import write_text, write_workbook
from visada import InputError, ModelWarning, TableWarning, TooLargeError, VisadaError, read_air
from visada.air.models import as_air

LISTING = """<HTML><H2>00000 Nowhere Observations at 12Z 01 May 2020</H2>
<PRE>
--------------------------------------------------
   PRES   HGHT   TEMP   DWPT   RELH   MIXR   DRCT
    hPa     m      C      C      %    g/kg    deg
--------------------------------------------------
 1025.0   -100
 1013.2      0   20.0            50             0
 1000.0    115   30.0   26.2     80  21.90
  900.0   1030   15.0   -5.0     25   2.94    270
</PRE><H3>Station information and sounding indices</H3><PRE>
        Station elevation: 0.0
</PRE>"""


def long_sounding(**changed_rows):
    rows = {
        f"at_{h}": f"{1013.25 * np.exp(-h / 8300):.1f},{h},{15 - h / 200:g},5" for h in range(0, 1500, 100)
    }
    return "PRES,HGHT,TEMP,DWPT\n" + "\n".join((rows | changed_rows).values())


@pytest.mark.parametrize(
    "text",
    [
        "altitude_m,refractivity\n0,300\n40,299\n1000,265.5",
        "Morning air\nHeight (km);N\n1;265,5\n0,04;299\n0;300\n",
        "z\tM\n0\t300\n40\t305.28\n1000\t422.5",
        "altitude [m]  refractivity\n40 299\n0 300\n1000 265.5",
    ],
)
def test_tables_of_refractivity(tmp_path, text):
    air = read_air(write_text(tmp_path, text, encoding="utf-16"))
    assert air.refractivity([0, 20, 520]) == pytest.approx([300, 299.5, 282.25])
    assert air.name == "table.csv"


def test_a_workbook(tmp_path):
    assert read_air(write_workbook(tmp_path, [["altitude_m", "N"], [0, 300], [1000, 275]])).lapse == 25


@pytest.mark.parametrize("order", [1, -1])
def test_two_values_at_one_altitude_are_a_jump(tmp_path, order):
    rows = ["0,330", "50,329", "50,300", "1000,270"][::order]
    air = read_air(write_text(tmp_path, "\n".join(["altitude_m,refractivity", *rows])))
    assert air.refractivity([49.99, 50.01]) == pytest.approx([329, 300], abs=0.01)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("pressure_hpa,temperature_c,humidity_%", "1013.25,20,50"),
        ("pressure (Pa),temperature (K),vapour pressure (hPa)", "101325,293.15,11.7408"),
        ("P [kPa],T [°F],dew point [°C]", "101.325,68,9.276"),
        ("PRES,TEMP,MIXR", "1013.25,20,7.2918"),
    ],
)
def test_tables_of_weather_give_light_and_radio_their_own_refractivity(tmp_path, header, row):
    path = write_text(tmp_path, f"altitude_m,{header}\n0,{row}\n5,{row}")
    assert read_air(path, wavelength=633e-9).refractivity(0) == pytest.approx(271.373, abs=0.003)
    assert read_air(path, wavelength="radio").refractivity(0) == pytest.approx(319.227, abs=0.02)
    assert as_air(read_air(path), radio=True) == read_air(path, wavelength="radio")


def test_temperatures_alone_will_do_for_light(tmp_path):
    path = write_text(tmp_path, "altitude_m,temperature_c\n0,15\n1000,8.5\n2000,2")
    with pytest.warns(TableWarning, match="no pressures"):
        air = read_air(path)
    assert air.refractivity(2000) == pytest.approx(as_air("standard").refractivity(2000), abs=0.02)
    with pytest.warns(ModelWarning, match="no humidity"):
        as_air(air, radio=True)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("saved", [str, lambda text: "\r\n".join(map(str.strip, text.split("\n")[2:10]))])
def test_wyomings_listing_keeps_its_columns_across_blanks(tmp_path, saved):
    air = read_air(write_text(tmp_path, saved(LISTING), "sounding.html"), wavelength="radio")
    assert air.atmosphere.altitude == (0, 115, 1030)
    assert air.refractivity([0, 115]) == pytest.approx([319.2, 394.5], abs=0.3)


@pytest.mark.parametrize("station", ["OUN_2023-05-22_12Z", "82244_2012-01-01_00Z"])
@pytest.mark.filterwarnings("ignore:.*no altitude")
def test_wyomings_page_and_its_csv_give_the_same_air(reference, station):
    names = (f"wyoming_list_{station}.html", f"wyoming_csv_{station}.csv")
    page, table = (read_air(reference / "soundings" / name, wavelength="radio") for name in names)
    altitude = np.arange(0, 20_000, 10)
    assert page.refractivity(altitude) == pytest.approx(table.refractivity(altitude), abs=0.5)
    assert page.measured[0] == pytest.approx(345 if "OUN" in station else 56.3, abs=0.1)


def test_san_diego_has_its_duct_for_radio_alone(reference):
    air = san_diego(reference)
    assert [(duct.bottom, duct.top) for duct in air.ducts] == [(541, 711)]
    assert as_air(air, wavelength="550nm").ducts == ()


@pytest.mark.parametrize(
    ("row", "words", "levels"),
    [
        ("954.0,5#0,12.5,5", "garbled", 14),
        ("954.0,500,12,5,5,7", "garbled", 14),
        ("954.0,500,NaN,5", "left out", 14),
        ("954.0,500,-9999,5", "left out", 14),
        ("954.0,*****,12.5,5", "worked out from the pressure", 15),
        ("954.0,500,12.5,", "no humidity", 15),
    ],
)
def test_flawed_rows_are_named_and_the_rest_is_kept(tmp_path, row, words, levels):
    clean = read_air(write_text(tmp_path, long_sounding()), wavelength="radio")
    with pytest.warns(TableWarning, match=f"row 7: .*{words}"):
        air = read_air(write_text(tmp_path, long_sounding(at_500=row)), wavelength="radio")
    assert len(air.atmosphere.altitude) == levels
    assert air.refractivity(500) == pytest.approx(clean.refractivity(500), abs=0.1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (long_sounding(at_500="95400,500,12.5,5"), "row 7: a pressure of 95400 hPa.*pressure_Pa"),
        (long_sounding(at_500="954,500,285.6,5"), "row 7: a temperature of 285.6 °C.*kelvin"),
        (long_sounding(at_500="954,500,12.5,25"), "row 7: air at 12.5 °C cannot hold"),
        (long_sounding(at_500="95.4,500,12.5,5"), "row 7: 95.4 hPa does not fit"),
        (long_sounding() + "\n" + long_sounding(), "row 18: the altitudes turn back"),
        ("altitude,pressure,temperature\n0,1013,15\n1,899,8", "row 3: 899 hPa does not fit"),
        ("altitude,pressure,temperature,rh\n0,1013,15,0.6\n9,1012,8,0.5", "row 2: .*per cent"),
        ("altitude,pressure (inHg),temperature\n0,29.9,15\n9,29.8,8", "'inhg'"),
        ("altitude,refractivity\n0,1.0003\n1000,1.00027", "row 2: 1.0003 is no refractivity"),
        ("altitude,refractivity\n0,315\n1,275", "kilometres"),
        ("altitude,refractivity\n0,315\n10,x\n20,300", "row 3"),
        ("altitude,refractivity\n0,315", "fewer than two rows"),
        ("altitude,refractivity\n5,315\n5,300", "only the altitude 5 m"),
        ("altitude,wind\n0,3\n5,4", "no header row"),
        (LISTING + "\n" + LISTING, "holds 2 soundings"),
    ],
)
def test_impossible_air_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read_air(write_text(tmp_path, text))


def test_too_many_levels_are_refused(tmp_path):
    with pytest.raises(TooLargeError, match="50000"):
        read_air(write_text(tmp_path, "altitude,N\n" + "1,300\n" * 50_001))


CELLS = st.sampled_from(["", "0", "1", "15", "40", "300", "990", "1000", "-5", "1e9", "NaN", "x", "**"])
ROWS = st.lists(st.lists(CELLS, min_size=2, max_size=4).map(",".join), max_size=5).map("\n".join)
HEADERS = ["", "altitude,N\n", "z,M\n", "altitude,temp\n", "hght,pres,temp,relh\n", " PRES HGHT TEMP\n"]


@pytest.mark.filterwarnings("ignore::visada.VisadaWarning")
@given(st.sampled_from(HEADERS), ROWS | st.text())
def test_any_text_gives_air_or_an_error(tmp_path_factory, header, rows):
    with contextlib.suppress(VisadaError):
        air = read_air(write_text(tmp_path_factory.getbasetemp(), header + rows, "any_air.csv"))
        assert np.isfinite(air.lapse)
        assert np.diff(air.atmosphere.kinks()).min() > 0
