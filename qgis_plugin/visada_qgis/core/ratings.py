"""A path's answer in a word or two, and its colour on the map."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

GOOD, MIDDLING, BAD, UNKNOWN = "#1a9641", "#e69500", "#b2182b", "#777777"
_COLORS = {
    **dict.fromkeys(("Fully visible", "Enough signal", "Line of sight"), GOOD),
    **dict.fromkeys(("Partly visible", "Marginal"), MIDDLING),
    **dict.fromkeys(("Hidden", "Too weak", "Blocked"), BAD),
}


def status(path: Mapping[str, Any]) -> str:
    """Of a link's record or row, or of one of the results of a line of sight. It is never "Marginal"."""
    if "visibility" in path:
        words = {"full": "Fully visible", "partial": "Partly visible", "hidden": "Hidden"}
        return words.get(path["visibility"], "Unknown")
    if path["rating"] != "Marginal":
        return str(path["rating"])
    return "Line of sight" if path["margin_db"] is path["return_margin_db"] is None else "Enough signal"


def rating(path: Mapping[str, Any]) -> str:
    """The status, unless that would pass a doubtful link for a good one."""
    return str(path.get("rating") or status(path))


def color_of(word: str) -> str:
    """The colour of a rating."""
    return _COLORS.get(word, UNKNOWN)
