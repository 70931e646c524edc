"""CSV."""

import csv
import io
import re
from itertools import chain
from typing import BinaryIO

from visada.export.scene import Scene, Value
from visada.export.text import as_text

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")


def write_csv(scene: Scene, file: BinaryIO) -> None:
    """Write the scene's table."""
    assert scene.table
    table = scene.table()
    buffer = io.StringIO()
    rows = chain(table.preamble, [table.columns], table.rows)
    csv.writer(buffer, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    text = buffer.getvalue()
    # Excel takes UTF-8 without a byte order mark for the local code page; some scripts trip on the mark.
    file.write(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _cell(value: Value) -> str:
    """A value as text, after an apostrophe if a spreadsheet would run it as a formula."""
    text = as_text(value)
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text
