"""Rows of cells, from delimited text or from a workbook."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from visada.errors import InputError, TooLargeError
from visada.inputs.text import decode, read_bytes

MAX_ROWS = 1_000_000
MAX_COLUMNS = 1000
MAX_LINE_LENGTH = 1_000_000
MAX_CELLS = 10_000_000
MAX_UNPACKED_BYTES = 200_000_000

_END = "\0"
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^()\[\]]*[)\]])?)')
# How a spreadsheet, or our own CSV, keeps a cell from being taken for a formula or a number.
_GUARDED = re.compile(r"""'([=+@0-9-].*)|="(.*)\"""", re.DOTALL)


class Stored(str):
    """A cell that a file holds as a number, so that its point is certainly a decimal mark."""

    __slots__ = ()


class Row(NamedTuple):
    """Trimmed cells, under the number that an editor or a spreadsheet shows beside them."""

    number: int
    cells: list[str]


@dataclass(frozen=True)
class Layout:
    """One way to see a file as rows: a sheet (no `delimiter`), or its text split at a delimiter."""

    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""


def layouts(path: Path) -> list[Layout]:
    """The ways in which `path` may hold a table, the likeliest first. Blank rows are left out."""
    content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        return _sheets(content, path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or a locked Excel file: save it as plain .xlsx or as CSV")
    text = decode(content, path)
    if text.count("\n") > MAX_ROWS:
        raise too_large(path, f"{MAX_ROWS} rows")
    if max(map(len, text.split("\n"))) > MAX_LINE_LENGTH:
        raise too_large(path, f"{MAX_LINE_LENGTH} characters in a line")
    return [Layout(partial(_split, text, mark, path), mark) for mark in ";\t,| " if mark in text]


def open_archive(content: bytes, path: Path) -> zipfile.ZipFile:
    """Open a zip file, unless it is damaged or would unpack past the limit."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        raise InputError(f"{path} is damaged: save it again") from None
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise too_large(path, f"{MAX_UNPACKED_BYTES // 10**6} MB unpacked")
    return archive


def as_cell(value: object) -> str:
    """The cell for a value that a workbook or a GIS file holds."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(repr(value).removesuffix(".0"))
    return "" if value is None else _trim(str(value))


def _trim(cell: str) -> str:
    cell = cell.strip().strip("\u200b")
    if cell[:1] in ("'", "=") and (match := _GUARDED.fullmatch(cell)):
        return match[1] or match[2]
    return cell


def _split(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    if delimiter != " ":
        return _within_limits(_delimited(text, delimiter, path), path)
    words = ([quoted or bare for quoted, bare in _WORD.findall(line)] for line in io.StringIO(text))
    return _within_limits((Row(number, cells) for number, cells in enumerate(words, 1)), path)


def _delimited(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    # A quote that is never closed would silently swallow the rows after it, and with them this last line.
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                break
            yield Row(number, [_trim(cell) for cell in cells])
            number = reader.line_num + 1
    except csv.Error:
        raise TooLargeError(f"{path}, row {number}: a cell is too long; look for an unclosed quote") from None
    raise InputError(f'{path}, row {number}: a quote (") is never closed; close it or remove it')


def _sheets(content: bytes, path: Path) -> list[Layout]:
    from openpyxl import load_workbook

    open_archive(content, path).close()
    unreadable = InputError(f"{path} is not a readable workbook: save it as .xlsx or as CSV")

    # openpyxl lets through whatever its zip and XML parsers raise, so nothing narrower catches damage.
    def rows(values: Callable[[], Iterable[Iterable[object]]]) -> Iterator[Row]:
        try:
            for number, cells in enumerate(values(), 1):
                yield Row(number, [as_cell(value) for value in cells])
        except Exception:
            raise unreadable from None

    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions, which are not read
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    except Exception:
        raise unreadable from None
    found = []
    for sheet in sorted(shown, key=lambda sheet: sheet is not book.active):
        sheet.reset_dimensions()  # some programs declare them wrongly
        values = partial(sheet.iter_rows, values_only=True)
        found.append(Layout(partial(lambda values: _within_limits(rows(values), path), values)))
    return found


def _within_limits(rows: Iterable[Row], path: Path) -> Iterator[Row]:
    cells = 0
    for row in rows:
        cells += len(row.cells)
        if cells > MAX_CELLS:
            raise too_large(path, f"{MAX_CELLS} cells")
        if not any(row.cells):
            if row.number > 2 * MAX_ROWS:  # a sheet may be formatted down to its last row, and no further
                raise too_large(path, f"{MAX_ROWS} rows")
            continue
        if row.number > MAX_ROWS:
            raise too_large(path, f"{MAX_ROWS} rows")
        if any(row.cells[MAX_COLUMNS:]):
            raise too_large(path, f"{MAX_COLUMNS} columns")
        yield row


def too_large(path: Path, limit: str) -> TooLargeError:
    """The error for a file past a limit."""
    return TooLargeError(f"{path} is over the limit of {limit}: split it or trim it")
