import zipfile

import geopandas
import openpyxl
import pyogrio
import pytest
import xlwt

from tests.tables import write_workbook
from visada import InputError, Site, read_sites
from visada.errors import TableWarning, TooLargeError

pytestmark = pytest.mark.filterwarnings("error::visada.VisadaWarning")

ROWS = [["name", "lat", "lon", "height"], ["Pão", 1.5, 2.25, 1.234]]
SITES = [Site(1.5, 2.25, height=1.234, name="Pão")]


def rewrite(path, member, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[member]
    members[member] = members[member].replace(old, new)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def test_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sites")
    for row, cells in enumerate(ROWS):
        for column, cell in enumerate(cells):
            sheet.write(row + 2, column + 1, cell)
    book.save(tmp_path / "a.xls")
    assert list(read_sites(tmp_path / "a.xls")) == SITES
    sheet.row(3).set_cell_error(6, "#REF!")
    book.save(tmp_path / "a.xls")
    with pytest.warns(TableWarning, match="cells with errors"):
        read_sites(tmp_path / "a.xls")


def test_ods(tmp_path):
    path = tmp_path / "a.ods"
    pyogrio.write_dataframe(geopandas.pd.DataFrame(ROWS[1:], columns=ROWS[0]), path, driver="ODS")
    assert list(read_sites(path)) == SITES
    rewrite(path, "content.xml", b'office:value-type="float" office:value="1.23', b'table:formula="of:=1+2')
    with pytest.raises(InputError, match="row 2: height is a formula without a value"):
        read_sites(path)


def test_the_open_sheet_is_read_and_another_can_be_picked(tmp_path):
    path = write_workbook(tmp_path, ROWS, [["lat", "lon"], [3, 4]], [["Notes"]])
    book = openpyxl.load_workbook(path)
    book.active = 1
    book.save(path)
    with pytest.warns(TableWarning, match="'Sheet1' was read and not 'Sheet':"):
        assert read_sites(path)[0].lat == 3
    assert list(read_sites(path, layer="sheet")) == SITES
    with pytest.raises(InputError, match=r"no sheet named 'North'.*'Sheet2'"):
        read_sites(path, layer="North")


@pytest.mark.parametrize(
    ("stored", "complaint"),
    [(None, "formula without a value"), (b"<v>0</v>", "formula without a value"), (b"<v>30</v>", None)],
)
def test_a_formula_needs_its_value(tmp_path, stored, complaint):
    path = write_workbook(tmp_path, [ROWS[0], ["A", 1, 2, "=10*3"]])
    if stored:
        rewrite(path, "xl/worksheets/sheet1.xml", b"</f>", b"</f>" + stored + b"<!--")
        rewrite(path, "xl/worksheets/sheet1.xml", b"</c></row></sheetData>", b"--></c></row></sheetData>")
    if complaint:
        with pytest.raises(InputError, match=complaint):
            read_sites(path)
    else:
        assert read_sites(path)[0].height == 30


def test_an_error_is_no_blank(tmp_path):
    with pytest.raises(InputError, match="height is '#REF!'"):
        read_sites(write_workbook(tmp_path, [ROWS[0], ["A", 1, 2, "#REF!"]]))


def test_a_stray_cell_far_out_is_refused_before_it_takes_all_memory(tmp_path):
    path = write_workbook(tmp_path, ROWS)
    far = b'<row r="1000000"><c r="XFD1000000"><v>1</v></c></row></sheetData>'
    rewrite(path, "xl/worksheets/sheet1.xml", b"</sheetData>", far)
    with pytest.raises(TooLargeError):
        read_sites(path)
