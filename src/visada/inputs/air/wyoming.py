"""The University of Wyoming's text listing of a sounding, saved as a web page or pasted as text.

Its columns are right-aligned under their titles, and a missing value is just blank.
"""

import re
from pathlib import Path

from visada.errors import InputError
from visada.inputs.table.reader import Row, Table
from visada.inputs.table.titles import Titles

_HEADER = re.compile(r" *PRES +HGHT +TEMP\b")
_END = re.compile(r"</pre|station (information|identifier|number)", re.IGNORECASE)
_WORD = re.compile(r"\S+")


def wyoming_table(path: Path, text: str, known: Titles) -> Table | None:
    """The listing in `text`, or None if it holds none. A line out of step keeps too few cells to be read."""
    lines = text.replace("\xa0", " ").split("\n")
    headers = [number for number, line in enumerate(lines) if _HEADER.match(line)]
    if not headers:
        return None
    if len(headers) > 1:
        raise InputError(
            f"{path} holds {len(headers)} soundings (the next on line {headers[1] + 1}): keep one"
        )
    titles = list(_WORD.finditer(lines[headers[0]]))
    edges = [title.end() for title in titles]
    columns = [known.read(index, title[0]) for index, title in enumerate(titles)]
    rows = []
    for number, line in enumerate(lines[headers[0] + 1 :], headers[0] + 2):
        before_end, *after = _END.split(line, maxsplit=1)
        if any(letter.isdigit() for letter in before_end):
            rows.append(Row(number, _cells(before_end, edges)))
        if after:
            break
    return Table(path, known.settle(path, columns, rows), rows, delimiter=" ", row_word="line")


def _cells(line: str, edges: list[int]) -> list[str]:
    words = list(_WORD.finditer(line))
    if len(words) == len(edges):
        return [word[0] for word in words]
    # Editors strip leading blanks, so places count from the pressure, which is never missing.
    by_edge = {word.end() - words[0].end() + edges[0]: word[0] for word in words}
    if by_edge.keys() <= set(edges):
        return [by_edge.get(edge, "") for edge in edges]
    cells = [word[0] for word in words]
    return cells + [""] * (len(edges) - 2) if len(cells) == 2 else cells  # a level under the ground
