"""What results say of their clutter."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from visada.units import format_area, format_length

if TYPE_CHECKING:
    from visada.arrays import Floats32
    from visada.export.scene import Raster
    from visada.terrain.clutter.model import Clutter
    from visada.terrain.grid import Grid
    from visada.terrain.sampling.window import Terrain


def clutter_record(clutter: Clutter | None) -> dict[str, Any]:
    """The JSON keys of the sources, which are a file's parameters too."""
    if clutter is None:
        return {}
    return {"clutter": clutter.name} | ({} if clutter.clearing is None else {"clearing_m": clutter.clearing})


def clutter_summary(clutter: Clutter | None, ends: str = "the site") -> list[str]:
    """The same in words."""
    if clutter is None:
        return []
    gap = f", and none within {format_length(clutter.clearing)} of {ends}" if clutter.clearing else ""
    if gap and ends != "either end":
        gap += " (only there: sight clears round its target too, and may see more)"
    return [f"Clutter: {clutter.name}{gap}"]


def clutter_caption(clutter: Clutter | None) -> str:
    """The last sentence of a subtitle, which tells a screened picture from a bare one."""
    return f" Clutter: {clutter.name}." if clutter else ""


def files_of(clutter: Clutter | None) -> tuple[Any, ...]:
    """What no output may replace."""
    return clutter.files if clutter else ()


def hidden_record(area_km2: float | None) -> dict[str, float]:
    """The area that would be seen on bare ground, and is not."""
    return {} if area_km2 is None else {"hidden_by_clutter_km2": area_km2}


def hidden_summary(area_km2: float | None, visible_km2: float) -> list[str]:
    """The same in words."""
    if area_km2 is None:
        return []
    bare = area_km2 + visible_km2
    share = f", {100 * area_km2 / bare:.1f} % of what bare ground would show" if bare else ""
    return [f"Hidden by clutter: {format_area(area_km2)}{share}"]


def cover_of(terrain: Terrain | None) -> Callable[[], Raster] | None:
    """Where clutter stands on one site's terrain, for a picture."""
    if terrain is None or (heights := terrain.clutter) is None:
        return None
    return cover_from(terrain.source, lambda: (heights, terrain.grid))


def cover_from(
    clutter: Clutter | None, read: Callable[[], tuple[Floats32, Grid]]
) -> Callable[[], Raster] | None:
    """The same from a reader of its heights. One height for all the ground has no shape to show."""
    if clutter is None or not clutter.sources:
        return None

    def cover() -> Raster:
        from visada.export.scene import Category, Raster

        heights, grid = read()
        paint = [Category(1, "Trees and buildings", "#4d8f45", 0.6)]
        return Raster("Clutter", (heights > clutter.height).view("uint8"), grid, 0, paint)

    return cover
