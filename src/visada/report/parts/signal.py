"""How the maps of one coverage and of many show a signal."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from visada import checks
from visada.arrays import Bools
from visada.errors import InputError
from visada.export.scene import ColorScale, Raster
from visada.radio.coverage.levels import BOTH_WAYS, Level, served_at, typical_span
from visada.radio.settings import Settings
from visada.terrain.grid import Grid

NOT_OFFICIAL = "These are predictions, not official contours: ANATEL and the FCC prescribe other curves."
#: All perceptually uniform.
COLORMAPS = ("viridis", "plasma", "inferno", "magma", "cividis")
#: The attribute, the name and the unit of each ``--value``.
VALUES = {
    "field": ("field_dbuv_m", "Field strength", "dBµV/m"),
    "power": ("power_dbm", "Received power", "dBm"),
    "loss": ("loss_db", "Path loss", "dB"),
}

# From the strongest level down. None is a colour of viridis, on which they are drawn.
_LEVEL_COLORS = ("#d7191c", "#ff8c1a", "#f781bf", "#8c510a", "#111111", "#56b4e9")
# A viewshed's purple would pass for a weak signal.
UNKNOWN_COLOR = "#8d8580"
NO_LEVELS = "only the contours of levels: give --level, or write a .tif, a .kmz or a picture"


def usual_value(levels: Sequence[Level]) -> str:
    """Of `VALUES`, the one in whose unit the levels were given."""
    return "power" if levels and not any(level.name.endswith("V/m") for level in levels) else "field"


def is_broadcast(levels: Sequence[Level], settings: Settings) -> bool:
    """Whether the levels could be taken for a regulator's."""
    return bool(levels) and (usual_value(levels) == "field" or settings.preset in ("fm", "dtv"))


def check_display(scale: Any, colormap: Any, outputs: Sequence[Path] = (), has_levels: bool = True) -> None:
    """Refuse what a scene could not draw, so that a command can do so before the long work."""
    if colormap is not None:
        checks.choice("colormap", colormap, COLORMAPS)
    if scale is not None:
        if np.shape(scale) != (2,):
            raise InputError(f"scale is {scale!r}: give its two ends, as (40, 100)")
        low, high = (checks.number("an end of the scale", end, -1000, 1000) for end in scale)
        if low >= high:
            raise InputError(f"the scale is {low:g}:{high:g}: give the lower end first")
    for path in () if has_levels else outputs:
        if path.suffix.lower() in (".csv", ".kml", ".geojson", ".gpkg", ".shp"):
            raise InputError(f"{path} would hold {NO_LEVELS}")


def around(settings: Settings) -> str:
    """The words that follow a receiver in a subtitle."""
    return f" in {settings.target_surroundings} surroundings" if settings.target_surroundings else ""


def level_color(rank: int) -> str:
    """The colour of a level, counted from the strongest."""
    return _LEVEL_COLORS[rank % len(_LEVEL_COLORS)]


def signal_raster(
    result: Any, grid: Grid, value: str, scale: tuple[float, float] | None, colormap: str
) -> Raster:
    """One of the `VALUES` of a coverage, or of many, on a scale that is marked with the levels."""
    attribute, name, unit = VALUES[value]
    values = getattr(result, attribute)
    marks = [] if value == "loss" else [_mark(level, attribute) for level in result.levels]
    marks = [mark for mark in marks if not math.isnan(mark[0])]
    if scale is not None:
        low, high = scale
    elif marks:
        low = marks[-1][0]
        top = typical_span(values, 0, 0.99, least=low)[1]
        high = 5 * math.ceil(max(top, marks[0][0] + 5, low + 10) / 5)
    else:
        low, high = typical_span(values, 0.02, 0.995)
        low, high = 10 * math.floor(low / 10), 10 * math.floor(high / 10) + 10
    # A strong signal is bright, whichever way it is counted.
    paint = ColorScale(low, high, f"{colormap}_r" if value == "loss" else colormap, marks=marks)
    return Raster(name, values, grid, math.nan, paint, unit)


def service_raster(
    result: Any,
    grid: Grid,
    served: Callable[[int], Bools],
    value: str | None,
    scale: tuple[float, float] | None,
    colormap: str | None,
) -> Raster:
    """`signal_raster` to look at: in the levels' unit, and clear unless `served`.

    That takes a level's rank. It is the lowest, unless that of both ways has no one value to be marked by.
    """
    levels: Sequence[Level] = result.levels
    value = value or ("field" if scale else usual_value(levels))
    raster = signal_raster(result, grid, value, scale, colormap or COLORMAPS[0])
    if not levels:
        return raster
    assert isinstance(raster.paint, ColorScale)
    least = next((rank for rank, level in enumerate(levels) if math.isnan(level.power_dbm)), len(levels) - 1)
    shown = np.maximum(raster.values, np.nextafter(np.float32(raster.paint.low), np.float32(np.inf)))
    shown[~served(least) & ~np.isnan(shown)] = -np.inf
    paint = replace(raster.paint, clear_below=True, below_label=f"Not served {served_at(levels[least])}")
    return replace(raster, values=shown, paint=paint)


def _mark(level: Level, attribute: str) -> tuple[float, str]:
    value = getattr(level, attribute)
    return value, f"{round(value, 1):g}" + f", {BOTH_WAYS}" * (level.name == BOTH_WAYS)
