import contextlib
import datetime
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.tables import write_text, write_workbook
from visada.errors import InputError, TableWarning, TooLargeError
from visada.inputs import text
from visada.inputs.table import rows as table_rows
from visada.inputs.table.columns import read_column
from visada.inputs.table.reader import read_table

NAMES = {"distance": ["distância"], "height": ["altura"], "name": []}
CLEAN = "distance (km),height,name\n1.5,20,São João\n2.25,30.5,b\n"


def read(path):
    return read_table(path, NAMES, required=["distance", "height"])


def values(path):
    table = read(path)
    return (
        table.lengths("distance").tolist(),
        table.lengths("height").tolist(),
        table.text(table.rows[0], "name"),
    )


EXPECTED = ([1500, 2250], [20, 30.5], "São João")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings(tmp_path, encoding, ending):
    assert values(write_text(tmp_path, CLEAN.replace("\n", ending), encoding=encoding)) == EXPECTED


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(" (km)", "（km）").replace("1.5", "１．５"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";").replace("1.5", "1,5"),
        'distance (km),height,name\n"1,5", "20","São João"\n"2,25","30,5",b',
        'distance (km)   height name\n1.5 20 "São João"\n2.25\t30.5 b\n',
        "Distance, height\nA survey; 2024\n\n,,,\n" + CLEAN.replace("\n2", "\n,,\n\n# moved\n2"),
        CLEAN.replace("\n", ",,note\n"),
        CLEAN.replace("\n2", "\ndistance (km),height,name\n2"),
        "# DISTÂNCIA_KM*;Altura [metros];Name\n1.5;20;São João\n2.25;30.5;b\x1a",
        "distance,height,name\nkm,(m),\n1.5,20,São João\n2.25,30.5,b\n",
        "name,height,distance\nSão João,20 m,1.5km\nb,30.5,2 250\n",
        ',distance in km,height,name\n,1.5e0,\'20,São João\n,+2.25,"=""30.5""",b\n',
    ],
)
def test_layouts_give_the_same_values(tmp_path, content):
    assert values(write_text(tmp_path, content)) == EXPECTED


def test_mixed_encodings_are_mended_and_other_scripts_get_a_warning(tmp_path):
    (tmp_path / "mixed.csv").write_bytes(CLEAN.encode().replace("oão".encode(), "oão".encode("cp1252")))
    assert values(tmp_path / "mixed.csv") == EXPECTED
    with pytest.warns(TableWarning, match="save it as UTF-8"):
        values(write_text(tmp_path, CLEAN.replace("São João", "Вышка"), encoding="cp1251"))


def test_a_workbook_is_searched_for_the_sheet_and_its_numbers_are_never_doubtful(tmp_path):
    rows = [["Survey"], [], ["distance (km)", "height", "name"], [1.5, 1.234, "São João"], ["2,25", 950, 7]]
    assert values(write_workbook(tmp_path, [["Notes"]], rows)) == ([1500, 2250], [1.234, 950], "São João")


def test_a_number_that_became_a_date_names_its_row(tmp_path):
    path = write_workbook(tmp_path, [[], ["distance", "height"], [1, 2], [], [datetime.date(2024, 5, 1), 2]])
    with pytest.raises(InputError, match="row 5: distance is '2024-05-01"):
        values(path)


@pytest.mark.parametrize(
    ("title", "label", "unit"),
    [
        ("Protected (km)", "Protected", "km"),
        ("C1*", "C1", ""),
        ("C1 km", "C1", "km"),
        ("TEMP [°C]", "TEMP", "c"),
        ("Grade C*", "Grade C", ""),
        ("Azimuth°", "Azimuth", "deg"),
        ("power_mW", "power", "mW"),
        ("Target 30 m", "Target 30 m", ""),
        ("Target [30 m]", "Target [30 m]", ""),
        ("City (66 dBµV/m)", "City (66 dBµV/m)", ""),
        ("66 dBµV/m (km)", "66 dBµV/m", "km"),
    ],
)
def test_titles_are_split_into_label_and_unit(title, label, unit):
    column = read_column(0, title, {"temp": "temperature"})
    assert (column.label, column.unit) == (label, unit)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234", "12.5"], [1.234, 12.5]),
        (["1,234", "0,125"], [1.234, 0.125]),
        (["1.234", "2.345,5"], [1234, 2345.5]),
        (["1,234", "2,345.5"], [1234, 2345.5]),
        (["1'234", "1\u00a0234,5"], [1234, 1234.5]),
        (["1.234", "950"], None),
        (["1,234", "2,345"], None),
    ],
)
def test_a_thousands_mark_is_settled_by_its_column_or_refused(tmp_path, cells, expected):
    table = read(write_text(tmp_path, "distance;height\n" + "".join(f"1;{cell}\n" for cell in cells)))
    if expected:
        assert table.lengths("height").tolist() == expected
    else:
        with pytest.raises(InputError, match=r"row 2: .* ambiguous; write 1234 or 1\.2340"):
            table.lengths("height")


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("", "is empty"),
        ("1,2\n3,4\n", "no header row with a column for distance and height"),
        ("distance,width\n3,4\n", "a column for height:"),
        ("distance,height\n", "no rows under its header"),
        ("distance,height\n1,2\n\n3,\n", "row 4: height is missing"),
        ("distance,height\n1,inf\n", "row 2: height is 'inf'"),
        ("distance,height\n1,1e999\n", "row 2: height is '1e999'"),
        ("distance,height\n1,5,20\n", "row 2: it has 3 cells under a header of 2"),
        ("distance height name\n1 2 a\n3 b\n", "row 3: it has 2 cells"),
        ('distance,height,name\n1,2,a\n3,4,"b\n5,6,c\n', "row 3: a quote"),
        ("distance,height (yards)\n1,2\n", "is in 'yards'"),
        ("distance,height,Altura\n1,2,3\n", "'height' and 'Altura' both give"),
        ("distance,height\n1,\x002\n", "not text"),
        ("PK\x03\x04 cut off", "damaged"),
    ],
)
def test_faults_name_the_file_and_the_row(tmp_path, content, complaint):
    with pytest.raises(InputError, match=complaint) as caught:
        values(write_text(tmp_path, content))
    assert "table.csv" in str(caught.value)


def test_what_is_no_table_is_refused(tmp_path):
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    with zipfile.ZipFile(tmp_path / "sheet.ods", "w") as archive:
        archive.writestr("content.xml", "<a/>")
    for name, complaint in [
        ("old.xls", "save it as"),
        ("sheet.ods", "save it as"),
        ("no", "cannot open"),
        ("", "cannot open"),
    ]:
        with pytest.raises(InputError, match=complaint):
            read(tmp_path / name)


def test_limits_of_text(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(text.MAX_FILE_BYTES + 1)
    for path, limit in [
        (tmp_path / "huge.csv", "50 MB"),
        (write_text(tmp_path, "distance,height\n" + "1,2\n" * 1_000_000, "long.csv"), "1000000 rows"),
        (write_text(tmp_path, "distance,height" + ",a" * 999 + "\n1,2\n", "wide.csv"), "1000 columns"),
        (write_text(tmp_path, "distance,height\n1," + "2" * 200_000, "cell.csv"), "cell is too long"),
        (write_text(tmp_path, "1," * 600_000, "line.csv"), "characters in a line"),
    ]:
        with pytest.raises(TooLargeError, match=limit):
            read(path)


@pytest.mark.parametrize("limit", ["MAX_UNPACKED_BYTES", "MAX_ROWS", "MAX_CELLS"])
def test_limits_of_workbooks(tmp_path, monkeypatch, limit):
    path = write_workbook(tmp_path, [["distance", "height"], *[[1, 2]] * 20])
    monkeypatch.setattr(table_rows, limit, 10)
    with pytest.raises(TooLargeError):
        read(path)


@pytest.mark.filterwarnings("ignore::visada.VisadaWarning")
@given(
    st.binary(max_size=60) | st.text('0123456789.,;"\n\t e-km#', max_size=40).map(str.encode), st.booleans()
)
def test_any_content_gives_values_or_a_refusal(tmp_path_factory, content, headed):
    path = tmp_path_factory.getbasetemp() / "any_table.csv"
    path.write_bytes(b"distance,height\n" * headed + content)
    with contextlib.suppress(InputError):
        distance, height, _ = values(path)
        assert len(distance) == len(height) > 0
