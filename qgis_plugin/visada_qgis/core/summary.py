"""Lay out a command's summary, which was written for a terminal, for a narrow panel."""

from __future__ import annotations

import html
import itertools
import re
from collections.abc import Sequence

_GAP = re.compile(r"(?<=\S) {2,}(?=\S)")
_SPACE_BEFORE_UNIT = re.compile(r"(?<=\d) (?=(k?m²?|%|dB\S*|[kMG]Hz|[mk]?W)(?!\w))")
#: In a wider table each name goes above its figures.
_MOST_COLUMNS = 5


def split_summary(summary: Sequence[str]) -> tuple[str, str]:
    """The verdict and the details, as HTML. The verdict is the first line, or the table that comes first."""
    lines = [line for line in summary if not line.startswith("Wrote ")]
    blocks: list[str] = []
    for is_table, group in itertools.groupby(lines, lambda line: bool(_GAP.search(line))):
        texts = [_SPACE_BEFORE_UNIT.sub("&nbsp;", html.escape(line.strip())) for line in group if line]
        if is_table:
            blocks.append(_table(texts))
            continue
        for text in texts:
            blocks.append(f'<p style="margin: 3px 0">{text if blocks else f"<b>{text}</b>"}</p>')
    return "".join(blocks[:1]), "".join(blocks[1:])


def _table(lines: Sequence[str]) -> str:
    table = [_GAP.split(line) for line in lines]
    columns = max(map(len, table))
    rows: list[str] = []
    for name, *figures in table:
        tag = "td" if rows else "th"
        cells = "".join(f'<{tag} align="right" style="padding-left: 7px">{each}</{tag}>' for each in figures)
        if columns <= _MOST_COLUMNS:
            rows.append(f'<tr><{tag} align="left">{name}</{tag}>{cells}</tr>')
        else:
            heading = f'<tr><td colspan="{columns - 1}" style="padding-top: 3px"><i>{name}</i></td></tr>'
            rows.append(f"{heading if rows else ''}<tr>{cells}</tr>")
    return f'<small><table width="100%" style="margin: 3px 0">{"".join(rows)}</table></small>'
