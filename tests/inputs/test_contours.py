import contextlib
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

import visada
from tests.tables import write_text, write_workbook
from visada.errors import InputError, TableWarning, TooLargeError

pytestmark = pytest.mark.filterwarnings("error::visada.VisadaWarning")

ABOVE = "LAT1:*;-9,875;\nLON1:*;-48,125;\n"
HEADER = "AZIMUTH*;PROT*;C1*\n"
ROWS = "0.00000001;30000;20500\n90;15250;9600\n180;12000;12000\n270;24800;25000\n"
CLEAN = ABOVE + HEADER + ROWS
EXPECTED = (
    (-9.875, -48.125),
    [0, 90, 180, 270],
    {"PROT": [30000, 15250, 12000, 24800], "C1": [20500, 9600, 12000, 25000]},
)
IN_KM = "0;30;20,5\n90;15.25;9.6\n180;12;12\n270;24,800;25\n"


def content(path, **options):
    table = visada.read_contours(path, **options)
    distances = {name: values.round(6).tolist() for name, values in table.distances.items()}
    return (table.site.lat, table.site.lon), table.azimuth.tolist(), distances


def test_the_engineers_layout(reference):
    table = visada.read_contours(reference / "contours" / "station_table.csv")
    rows = [
        line.split(";") for line in (reference / "contours" / "station_table.csv").read_text().splitlines()
    ]
    assert (table.site.lat, table.site.lon) == tuple(float(row[1].replace(",", ".")) for row in rows[:2])
    assert table.azimuth.tolist() == list(range(0, 360, 30))
    assert list(table.distances) == ["PROT", "C1", "C2", "C3"]
    assert table.distances["C3"].tolist() == [float(row[4]) for row in rows[3:-1]]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(";", "\t"),
        CLEAN.replace(",", ".").replace(";", ","),
        "Rádio Exemplo;;\nContornos, por azimute\n\n" + CLEAN.replace("\n9", "\n;;\n\n9"),
        CLEAN.replace("\n", ";;;\n").replace("9600;;", "9600;;ver nota"),
        CLEAN.replace("15250", "15250,0").replace("24800", "24800.00"),
        CLEAN.replace("15250", "15.250,00").replace("24800", "24.800"),
        ABOVE + HEADER + "180°;12000;12000\n-90 °;24800;25000\n360º;30000;20500\n90,000;15250;9600\n",
        CLEAN + "360;30000;20500\n90;15250;9600\n",
        ABOVE + "Azimute (graus);PROT (km);C1 [km]\n" + IN_KM,
        ABOVE + "Azimute;PROT;C1\ngraus;km;km\n" + IN_KM,
        ABOVE
        + "Radial;Azimute;HNMT (m);PROT;C1;Obs\n"
        + "".join(f"1;{r.replace(';', ';150;', 1)};ok\n" for r in ROWS.split()),
        "Latitude;09S5230;Longitude;48W0730\n" + HEADER + ROWS,
        "Latitude: 9°52'30\"S\nLongitude: 48°07'30\"O\n" + HEADER + ROWS,
        "Lat;9;52;30;S\nLong;48;7;30;W\n" + HEADER + ROWS,
        "Coordenadas;-9.875, -48.125\n" + HEADER + ROWS,
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_real_tables_equal_the_clean_one(tmp_path, text, encoding):
    assert content(write_text(tmp_path, text, encoding=encoding)) == EXPECTED


def test_a_workbook(tmp_path):
    rows = [["LAT1:*", -9.875], ["LON1:*", "-48,125"], ["Azimute", "PROT (km)", "C1"]]
    rows += [[1e-8, 30, 20500], [90, 15.25, 9600], [180, 12, 12000], [270, 24.8, 25000]]
    assert content(write_workbook(tmp_path, rows)) == EXPECTED


def test_the_unit_may_be_an_option(tmp_path):
    path = write_text(tmp_path, ABOVE + HEADER + IN_KM)
    assert content(path, unit="km") == EXPECTED
    assert content(path, unit="mi")[2]["PROT"][0] == pytest.approx(48280.32)
    small = write_text(tmp_path, ABOVE + "Azimute;Distância\n0;35.915\n90;40.5\n180;30\n270;499\n")
    assert content(small, unit="m")[2] == {"Distância": [35.915, 40.5, 30, 499]}
    with pytest.raises(InputError, match="disagrees with --unit m"):
        content(write_text(tmp_path, ABOVE + "Azimute;PROT (km);C1 (km)\n" + IN_KM), unit="m")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (CLEAN + "360;30001;20500\n", "row 8: 360° differs from 0° in row 4"),
        (ABOVE + HEADER + "360;30001;20500\n" + ROWS, "row 4: 360° differs from 0° in row 5"),
        (CLEAN.replace("C1*", "C1*;C2*"), r"'C2\*' has no numbers"),
        (CLEAN + "Média;20512;16775\n", "row 8 sums up the others"),
        (CLEAN + "Fonte: projeto técnico\n", "row 8 has no numbers"),
        (ABOVE + HEADER + ROWS.replace("\n", ";700\n"), "column 4 has numbers but no title"),
        (ABOVE + "az;PROT;C1;Gain (dB)\n" + ROWS.replace("\n", ";3\n"), r"'Gain \(dB\)' is not a distance"),
    ],
)
def test_what_is_left_out_gets_a_warning(tmp_path, text, warning):
    with pytest.warns(TableWarning, match=warning):
        assert content(write_text(tmp_path, text)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (ABOVE + HEADER + IN_KM.replace("24,800", "24,8"), "PROT is under 500.*--unit km"),
        (CLEAN.replace("15250", "35.915"), "row 5: PROT is 35.915.*thousands mark"),
        (CLEAN.replace("15250", "35,915").replace("24800", "24800,5"), "row 5: .*thousands mark"),
        (CLEAN.replace("PROT*", "PROT (m)").replace("15250", "35.915"), "row 5: .*write 35915"),
        (CLEAN.replace("-9,875", "-987416700000"), "row 1: the latitude -987416700000 .*spreadsheet"),
        (CLEAN.replace("-48,125", "-4.811.250"), "row 2: the longitude .*spreadsheet"),
        (CLEAN.replace(";", ","), "row 1: the latitude is split into -9 and 875"),
        (CLEAN.replace("LON1", "Other"), "row 1: there is a latitude but no longitude"),
        ("LAT;1\n" + CLEAN, "row 2: this is a second latitude"),
        (CLEAN.replace("9600", "-9600"), "row 5: C1 is -9600, but a distance cannot be negative"),
        (CLEAN.replace(";9600", ""), "row 5: C1 is missing"),
        (CLEAN.replace("9600", "#REF!"), "row 5: C1 is '#REF!'"),
        (CLEAN.replace("PROT*", "PROT (km)"), "row 4: PROT is 30000, but the limit"),
        (CLEAN.replace("\n90;", "\n;"), "row 5: the azimuth is missing"),
        (CLEAN.replace("\n90;", "\n900;"), "row 5: the azimuth is '900'"),
        (CLEAN.replace("\n90;", "\n89;"), "row 5: the gap from 89° to 180° is over 90°"),
        (CLEAN.replace("\n270;", "\n200;"), "row 7: the gap from 200° to 0°"),
        (CLEAN + "90;1000;1000\n", "row 8: it repeats 90° in row 5"),
        (CLEAN.replace("AZIMUTH*", "Azimuth (rad)"), "not in degrees"),
        ("azimuth;note\n0;a\n", "no distances"),
    ],
)
def test_what_is_doubtful_or_wrong_stops_the_reading(tmp_path, text, complaint):
    with pytest.raises(InputError, match=complaint):
        content(write_text(tmp_path, text))


def test_a_given_site_stands_in_for_a_mangled_one(tmp_path):
    path = write_text(tmp_path, CLEAN.replace("-9,875", "-987416700000"))
    assert content(path, site=visada.Site(-9.875, -48.125)) == EXPECTED


def test_contours_of_one_name_are_all_kept(tmp_path):
    assert list(content(write_text(tmp_path, CLEAN.replace("C1*", "PROT")))[2]) == ["PROT", "PROT (2)"]


def test_too_many_azimuths_are_refused(tmp_path):
    path = write_text(tmp_path, "azimuth,A\n" + "".join(f"{index / 200},900\n" for index in range(72_000)))
    with pytest.raises(TooLargeError, match="limit of 36000"):
        visada.read_contours(path)


@given(
    st.integers(0, len(CLEAN)),
    st.integers(0, 30),
    st.text(max_size=9) | st.text('0123456789.,;"\n-° ', max_size=9),
)
def test_any_edit_gives_a_table_or_a_refusal(tmp_path_factory, start, length, text):
    path = write_text(
        tmp_path_factory.getbasetemp(), CLEAN[:start] + text + CLEAN[start + length :], "any_contours.csv"
    )
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(InputError):
        assert all((values >= 0).all() for values in visada.read_contours(path).distances.values())


def test_heights_are_no_contours_and_kilometres_always_are(tmp_path):
    header = "Azimuth,Average terrain (m),Altura efetiva (m),Field (dBu),N,N (km),Campo (km)\n"
    rows = "".join(f"{azimuth},620,830,60,1,22,30\n" for azimuth in (0, 90, 180, 270))
    table = visada.read_contours(write_text(tmp_path, header + rows))
    assert {name: metres[0] for name, metres in table.distances.items()} == {"N": 22_000, "Campo": 30_000}
