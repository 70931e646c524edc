"""A link's outcome in a word, and its colour."""

import math
from collections.abc import Mapping
from typing import Any

from visada.report.parts.paints import RAY_COLORS

COLORS = {
    "Enough signal": RAY_COLORS[True],
    "Marginal": "#d98200",
    "Too weak": RAY_COLORS[False],
    "Line of sight": RAY_COLORS[True],
    "Blocked": RAY_COLORS[False],
    "Unknown": RAY_COLORS[None],
}


def least_margin(row: Mapping[str, Any]) -> float:
    """Of the weaker direction; NaN if neither is known."""
    margins = (row.get(key, math.nan) for key in ("margin_db", "return_margin_db"))
    return float(min((margin for margin in margins if not math.isnan(margin)), default=math.nan))


def outcome(row: Mapping[str, Any]) -> str:
    """Its rating. A row from a checkpoint of the first release has none, and is rated here."""
    if "rating" in row:
        return str(row["rating"])
    if math.isnan(margin := least_margin(row)):
        return {True: "Line of sight", False: "Blocked", None: "Unknown"}[row["line_of_sight"]]
    return "Too weak" if margin < 0 else "Marginal" if "marginal" in row["verdict"] else "Enough signal"


def link_color(row: Mapping[str, Any]) -> str:
    """That of its outcome."""
    return COLORS[outcome(row)]
