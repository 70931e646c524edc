"""ITU's spreadsheet of the P.1546 curves, which may not be shipped: it is checked, and remembered."""

import io
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np

from visada.arrays import Floats
from visada.errors import DownloadError, InputError, VisadaWarning
from visada.inputs.table.numbers import read_number
from visada.inputs.table.rows import Row
from visada.inputs.table.workbook import OLE, ZIP, sheets
from visada.inputs.text import FilePath, as_path, read_bytes
from visada.radio.propagation.p1546.curves import DISTANCES, FIGURES, HEIGHTS, Curves, Figure
from visada.terrain.sources.download import cache_folder, store

_WHAT_TO_GET = (
    "download 'Tabulated field strength values' for ITU-R P.1546 from the software page of ITU-R Study "
    "Group 3 (free, at itu.int), and give it once as --curves FILE"
)
_FREQUENCIES = {"100mhz": 100, "600mhz": 600, "2ghz": 2000, "2000mhz": 2000}
_SHAPE = (len(DISTANCES), len(HEIGHTS))
# A weighted sum of each figure tells an edited or shuffled table from ITU's. Unlike a hash, it lets
# another program round the last digit on saving.
_WEIGHTS = np.linspace(1, 2, len(DISTANCES) * len(HEIGHTS)).reshape(_SHAPE)
_SUMS = np.array([
    5362.946, 10494.492, 16456.568, 9553.856, 14762.822, 29433.654, 21932.985, 35022.729, -1206.524,
    4171.576, 10722.488, 4871.124, 19430.330, 44697.679, 33652.643, 49265.438, -3913.498, 1477.115,
    7609.493, 2601.112, 31845.821, 52512.326, 40019.942, 56293.731,
])  # fmt: skip
_SUM_TOLERANCE = 0.05


def read_curves(path: FilePath | None = None) -> Curves:
    """Read ITU's spreadsheet of the curves of P.1546, check it, and remember it.

    Parameters
    ----------
    path
        ``Tabulated field strength values.xls``, or the same saved as XLSX or ODS. By default, the one that
        was read last, from the cache folder.
    """
    remembered = cache_folder("p1546-v1", "curves.npy")
    known = _recall(remembered)
    if path is None:
        if known is None:
            raise InputError(
                f"contours from power need ITU's curves, which Visada may not ship: {_WHAT_TO_GET}"
            )
        return Curves(remembered, known)
    fields = _read(as_path(path))
    if known is None or not np.array_equal(known, fields):
        np.save(content := io.BytesIO(), fields)
        try:
            store(remembered, content.getvalue)
        except DownloadError as error:
            warnings.warn(f"the curves are not remembered: {error}", VisadaWarning, stacklevel=2)
    return Curves(as_path(path), fields)


def as_curves(given: Curves | FilePath | None) -> Curves:
    """Read the curves, unless that is done."""
    return given if isinstance(given, Curves) else read_curves(given)


def _recall(path: Path) -> Floats | None:
    with suppress(OSError, ValueError, EOFError):
        fields: Floats = np.load(io.BytesIO(path.read_bytes()))
        if fields.shape == (len(FIGURES), *_SHAPE) and not _altered(fields):
            return fields
    return None


def _read(path: Path) -> Floats:
    def refusal(fault: str) -> InputError:
        return InputError(f"{path} {fault}: {_WHAT_TO_GET}")

    content = read_bytes(path)
    if not content.startswith((OLE, ZIP)):
        raise refusal("is no spreadsheet")
    tables = {}
    for sheet in sheets(content, path):
        rows = {row.number: row for row in sheet.rows()}
        if figure := _figure(rows):  # sheets are renamed and reordered in the copies that go round
            tables[figure] = sheet.sheet, _numbers(rows)
    if not tables:
        raise refusal("holds none of the curves")
    for figure in FIGURES:
        if figure not in tables:
            raise refusal(
                f"lacks the curves for {figure.frequency} MHz, {figure.path}, {figure.time} % of time"
            )
        name, cells = tables[figure]
        if not (np.array_equal(cells[0, 1:], HEIGHTS) and np.array_equal(cells[1:, 0], DISTANCES)):
            raise refusal(f"has other heights or distances than ITU's in the sheet {name!r}")
    fields = np.array([tables[figure][1][1:, 1:] for figure in FIGURES])
    if altered := _altered(fields):
        raise refusal(f"has other field strengths than ITU's in the sheet {tables[altered][0]!r}")
    return fields


def _figure(rows: dict[int, Row]) -> Figure | None:
    """What B2 to B4 say that a sheet is for."""
    frequency, time, path = (rows[number].cell(1).lower() if number in rows else "" for number in (2, 3, 4))
    percent = read_number(time)
    said = _FREQUENCIES.get(frequency.replace(" ", "")), path, percent and percent.value
    return next((figure for figure in FIGURES if figure == said), None)


def _numbers(rows: dict[int, Row]) -> Floats:
    """B6 to J84: the heights above the fields, and the distances beside them. NaN for what is no number."""
    cells = np.full(np.add(_SHAPE, 1), np.nan)
    for row, column in np.ndindex(cells.shape):
        with suppress(KeyError, ValueError):
            cells[row, column] = float(rows[6 + row].cell(1 + column))
    return cells


def _altered(fields: Floats) -> Figure | None:
    agrees = abs((fields * _WEIGHTS).sum(axis=(1, 2)) - _SUMS) <= _SUM_TOLERANCE
    return None if agrees.all() else FIGURES[agrees.argmin()]
