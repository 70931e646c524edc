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
#: The usual rule: with less of the first Fresnel zone clear, an obstacle costs signal.
_ENOUGH_CLEARANCE = 0.6


def status(path: Mapping[str, Any]) -> str:
    """Of a link's record or row, or of one of the results of a line of sight."""
    if "visibility" in path:
        words = {"full": "Fully visible", "partial": "Partly visible", "hidden": "Hidden"}
        return words.get(path["visibility"], "Unknown")
    if path["margin_db"] is not None:
        return "Enough signal" if path["margin_db"] >= 0 else "Too weak"
    return {True: "Line of sight", False: "Blocked", None: "Unknown"}[path["line_of_sight"]]


def rating(path: Mapping[str, Any]) -> str:
    """The status, unless that would pass a doubtful link for a good one."""
    word = status(path)
    if word == "Enough signal" and "marginal" in path["verdict"]:
        return "Marginal"
    if word == "Line of sight" and (path["clearance_ratio"] or 0) < _ENOUGH_CLEARANCE:
        return "Marginal"
    return word


def color_of(word: str) -> str:
    """The colour of a rating."""
    return _COLORS.get(word, UNKNOWN)
