"""The engine's messages name options of the command line. Here they get the names of the fields."""

from __future__ import annotations

import re
from collections.abc import Iterable

from .fields import Field

_INPUTS = {
    "dem": "the terrain",
    "dem-crs": "the DEM layer its CRS",
    "crs": "the layer's CRS",
    "site": "the site",
    "target": "the target",
    "sites": "a layer of sites",
    "targets": "a layer of targets",
    "around": "the site",
    "spacing": "“Spacing”",
}
_OPTION = re.compile(r"(?<![^\s(])('?)--([a-z][a-z0-9-]*)\1(?: ([\w-]+(?:,LON)?))?")
_COLUMN_ADVICE = re.compile(r"(, or|to use one,) give --column .*? none matters\)")
_JSON_ADVICE = re.compile(r"[:;]? --json lists[^.;]*")
_PLACEHOLDERS = ("FILE", "SOURCE", "DSM", "LAT,LON", "CRS", "N")


def reword(text: str, fields: Iterable[Field]) -> str:
    """`text` for one who sees `fields`, and no command line."""
    if text.startswith("No such option"):  # it quotes what was typed under Other options
        return text
    by_flag = {field.option: field for field in reversed(tuple(fields))}  # of several, the first

    def name(match: re.Match[str]) -> str:
        flag, word = match[2], match[3] or ""
        rest = f" {word}" if word and word not in _PLACEHOLDERS else ""
        if field := by_flag.get(flag):
            choice = dict(field.choices).get(word) if word and field.kind == "choice" else None
            return f"“{field.label}: {choice}”" if choice else f"“{field.label}”{rest}"
        return f"{_INPUTS[flag]}{rest}" if flag in _INPUTS else f"--{flag} (under “Other options”){rest}"

    text = _COLUMN_ADVICE.sub(lambda match: "" if match[1] == ", or" else "to use one, rename it", text)
    text = re.sub(r"--json lists all (\d+ \w+)\.", r"There are \1 in all.", text)
    return _OPTION.sub(name, _JSON_ADVICE.sub("", text))
