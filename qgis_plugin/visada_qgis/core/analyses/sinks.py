"""What sorts the engine's features into the outputs of several algorithms."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..analysis import Sink

PATHS = (Sink("OUTPUT", "Paths", "line", optional=False), Sink("OBSTACLES", "Obstacles", "point"))


def is_union(area: Mapping[str, Any]) -> bool:
    """Beside the areas of its sites, it would count the ground twice."""
    return bool(area.get("of_all_sites"))


def is_contour(area: Mapping[str, Any]) -> bool:
    """Whether it joins the farthest points that are served, and is not the ground that is."""
    return "max_distance_m" in area
