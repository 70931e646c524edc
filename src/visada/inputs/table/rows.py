"""Rows of cells, and how delimited text is split into them."""

import csv
import io
import math
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from visada.errors import InputError, TooLargeError
from visada.inputs.text import decode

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


class Unvalued(str):
    """A formula that was never worked out, which must not pass for a blank."""

    __slots__ = ()


class Row(NamedTuple):
    """Trimmed cells, under the number that an editor or a spreadsheet shows beside them."""

    number: int
    cells: list[str]

    def cell(self, index: int) -> str:
        """A cell, which is blank past the row's end."""
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Layout:
    """One way to see a file as rows: a `sheet`, or its text split at a `delimiter`. No row is blank."""

    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""
    sheet: str = ""
    hidden: bool = False


def splittings(content: bytes, path: Path) -> list[Layout]:
    """The ways in which a text file may hold a table, the likeliest first. The last is a single column."""
    text = decode(content, path)
    if text.count("\n") > MAX_ROWS:
        raise too_large(path, f"{MAX_ROWS} rows")
    if max(map(len, text.split("\n"))) > MAX_LINE_LENGTH:
        raise too_large(path, f"{MAX_LINE_LENGTH} characters in a line")
    return [Layout(partial(_split, text, mark, path), mark) for mark in ";\t,| \n" if mark in text]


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
    if getattr(value, "shape", None) == ():
        value = value.item()  # type: ignore[attr-defined]
    if isinstance(value, float) and math.isnan(value):  # how a column of numbers holds a NULL
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(repr(value).removesuffix(".0"))
    return "" if value is None else _trim(str(value))


def _trim(cell: str) -> str:
    cell = cell.strip().strip("\u200b")
    if cell[:1] in ("'", "=") and (match := _GUARDED.fullmatch(cell)):
        return match[1] or match[2]
    return cell


def _split(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    if delimiter == "\n":
        return within_limits(
            (Row(number, [line.strip('" \n')]) for number, line in enumerate(io.StringIO(text), 1)), path
        )
    if delimiter != " ":
        return within_limits(_delimited(text, delimiter, path), path)
    words = ([quoted or bare for quoted, bare in _WORD.findall(line)] for line in io.StringIO(text))
    return within_limits((Row(number, cells) for number, cells in enumerate(words, 1)), path)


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


def within_limits(rows: Iterable[Row], path: Path | str) -> Iterator[Row]:
    """The rows that are not blank."""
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


def too_large(path: Path | str, limit: str) -> TooLargeError:
    """The error for a file past a limit."""
    return TooLargeError(f"{path} is over the limit of {limit}: split it or trim it")
