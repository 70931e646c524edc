"""The sheets of XLSX, XLS and ODS files.

Calamine reads the values. It gives a blank for an error and for a formula that was never worked out, so those
cells are looked for in the file itself.
"""

import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeAlias
from xml.etree import ElementTree

from visada.errors import InputError, TableWarning
from visada.inputs.table import rows as limits
from visada.inputs.table.rows import Layout, Row, Unvalued, as_cell, open_archive, too_large, within_limits

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

#: Cells to put in the place of blanks, by row and column from 0.
_Marks: TypeAlias = dict[tuple[int, int], str]

_FILLED = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]+)([0-9]+)"[^<>]*(?<!/)>')
_DOUBTFUL = re.compile(rb'<(?:\w+:)?f[ />]|\bt="e"')
# A BIFF8 FORMULA record whose result is an error, or a BOOLERR record that holds one.
_XLS_ERROR = re.compile(rb"(?s)\x06\x00.{8}\x02\x00.\x00\x00\x00\xff\xff|\x05\x02\x08\x00.{7}\x01")


def sheets(content: bytes, path: Path) -> list[Layout]:
    """Every sheet, with the one that was open at saving first."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _reading(path):
        archive = open_archive(content, path) if content.startswith(ZIP) else None
        is_xlsx = archive is not None and "content.xml" not in archive.namelist()
        parts, active, is_stale = _xlsx_index(archive) if archive and is_xlsx else ({}, "", False)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    if archive is None and _XLS_ERROR.search(content):
        message = f"{path} has cells with errors such as #REF!, which are read as blanks: correct them"
        warnings.warn(message, TableWarning, stacklevel=2)

    @cache
    def load(name: str) -> tuple[Any, _Marks]:
        with _reading(path):
            marks: _Marks = {}
            if archive and is_xlsx:
                _check_extent(xml := archive.read(parts[name]), path)
                marks = _xlsx_marks(xml, is_stale)
            elif archive:
                marks = _ods_marks(archive.read("content.xml"), name)
            sheet = book.get_sheet_by_name(name)
            if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > limits.MAX_CELLS:
                raise too_large(path, f"{limits.MAX_CELLS} cells")
            return sheet.to_python(skip_empty_area=False), marks

    found = [
        Layout(
            partial(lambda name: within_limits(_rows(*load(name)), path), sheet.name),
            sheet=sheet.name,
            hidden=sheet.visible != SheetVisibleEnum.Visible,
        )
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    ]
    return sorted(found, key=lambda layout: layout.sheet != active)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    """The zip, XML and Rust parsers raise what they like, and a panic in the last is no `Exception`."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException:
        raise InputError(f"{path} is locked or is no readable workbook: save it as .xlsx or as CSV") from None


def _rows(values: list[list[object]], marks: _Marks) -> Iterator[Row]:
    by_row: dict[int, dict[int, str]] = {}
    for (row, column), mark in marks.items():
        by_row.setdefault(row, {})[column] = mark
    for index in range(max(len(values), max(by_row, default=-1) + 1)):
        cells = [as_cell(value) for value in values[index]] if index < len(values) else []
        for column, mark in by_row.get(index, {}).items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = mark
        yield Row(index + 1, cells)


def _attribute(element: ElementTree.Element, name: str) -> str:
    return next((value for key, value in element.items() if key.rpartition("}")[2] == name), "")


def _xlsx_index(archive: zipfile.ZipFile) -> tuple[dict[str, str], str, bool]:
    """Each sheet's file, the active sheet, and whether the formulas still wait to be worked out."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    parts = {
        sheet.get("name", ""): posixpath.normpath(targets.get(_attribute(sheet, "id"), "")).lstrip("/")
        for sheet in book.iterfind("{*}sheets/{*}sheet")
    }
    tab = next((int(view.get("activeTab", 0)) for view in book.iterfind(".//{*}workbookView")), 0)
    is_stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
    return parts, "".join(list(parts)[tab : tab + 1]), is_stale


def _column_index(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _check_extent(xml: bytes, path: Path) -> None:
    """Calamine makes room for the whole rectangle, so one stray cell far out could take all memory."""
    letters, height = set(), 0
    for match in _FILLED.finditer(xml):
        letters.add(match[1])
        height = max(height, int(match[2]))
    if height * max((_column_index(each.decode()) + 1 for each in letters), default=0) > limits.MAX_CELLS:
        raise too_large(path, f"{limits.MAX_CELLS} cells")


def _xlsx_marks(xml: bytes, is_stale: bool) -> _Marks:
    marks: _Marks = {}
    if not _DOUBTFUL.search(xml):
        return marks
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if not element.tag.endswith("}row"):
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            column = _column_index(letters) if letters else column + 1
            value, kind = cell.findtext("{*}v") or "", cell.get("t")
            if kind == "e":
                marks[row, column] = value
            # Some libraries store a zero in place of the result. Only text may rightly be empty.
            elif cell.find("{*}f") is not None and (value == "0" and is_stale if value else kind != "str"):
                marks[row, column] = Unvalued(f"={letters}{row + 1}")
        element.clear()
    return marks


def _ods_marks(xml: bytes, name: str) -> _Marks:
    marks: _Marks = {}
    if b":formula=" not in xml:
        return marks
    tables = ElementTree.fromstring(xml).iterfind(".//{*}spreadsheet/{*}table")
    top = 0
    for row in next(each for each in tables if _attribute(each, "name") == name).iterfind(".//{*}table-row"):
        left = 0
        for cell in row:
            kinds = [value for key, value in cell.items() if key.endswith("}value-type")]
            if "error" in kinds:
                marks[top, left] = "".join(cell.itertext()).strip()
            elif _attribute(cell, "formula") and not kinds and not len(cell):
                marks[top, left] = Unvalued(f"={top + 1}")
            left += int(_attribute(cell, "number-columns-repeated") or 1)
        top += int(_attribute(row, "number-rows-repeated") or 1)
    return marks
