"""The colours of a raster's cells, the same in every format."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from visada.arrays import Bytes, Floats
from visada.export.scene import ColorScale, Raster

#: The palette's entries for cells that have a value but no colour, and for cells without a value.
CLEAR, NO_VALUE = 254, 255
#: Enough for the colour to be read against its scale, while the terrain still shows through.
SCALE_OPACITY = 0.72
#: The share of a scale's colours that is skipped at one mark, and at all of them together.
_JUMP, _ALL_JUMPS = 0.24, 0.6
#: The width of an edge between two stops: less than the gap from 0 to the least exposed height.
_HAIR = 5e-7


def rgb(color: str) -> tuple[int, int, int]:
    """``#rrggbb`` as three bytes."""
    red, green, blue = bytes.fromhex(color[1:])
    return red, green, blue


def scale_label(raster: Raster) -> str:
    """The raster's name, with its unit."""
    return f"{raster.name} ({raster.unit})" if raster.unit else raster.name


def scale_range(scale: ColorScale) -> tuple[float, float]:
    """The ends of a scale, apart even where the raster holds one value."""
    return scale.low, scale.high if scale.high > scale.low else scale.low + 1


def scale_ticks(raster: Raster, most: int) -> list[tuple[float, str, bool]]:
    """The values to label on a scale, their words, and whether each is a mark. Marks come first."""
    from matplotlib.ticker import MaxNLocator

    assert isinstance(raster.paint, ColorScale)
    low, high = scale_range(raster.paint)
    marks = [(value, name, True) for value, name in raster.paint.marks if low <= value <= high]
    locator = MaxNLocator(most, steps=[1, 2, 5, 10], integer=raster.values.dtype.kind != "f")
    return marks + [
        (tick, f"{tick + 0:g}", False)
        for tick in np.asarray(locator.tick_values(low, high)).tolist()
        if low <= tick <= high and all(abs(tick - value) > 0.4 * (high - low) / most for value, *_ in marks)
    ]


def _scale_colors(scale: ColorScale, shares: Floats) -> Bytes:
    from matplotlib import colormaps

    low, high = scale_range(scale)
    if jumps := [(value - low) / (high - low) for value, _ in scale.marks if low < value < high]:
        skipped = min(_JUMP * len(jumps), _ALL_JUMPS)
        shares = (1 - skipped) * shares + skipped * np.greater_equal.outer(shares, jumps).mean(axis=1)
    return np.asarray(colormaps[scale.colormap](shares, SCALE_OPACITY, bytes=True))


def scale_stops(scale: ColorScale) -> list[tuple[float, str]]:
    """Values and their ``#aarrggbb``, for a GIS to blend. Under the lowest mark, the scale is clear."""
    low, high = scale_range(scale)
    marks = [value for value, _ in scale.marks]
    least = min(marks, default=low if scale.clear_below else -np.inf)
    edges = [edge + side for edge in {*marks, least} - {-np.inf} for side in (-_HAIR, 0)]
    values = np.unique([*edges, *(each for each in np.linspace(low, high, 33) if each >= least)])
    colors = _scale_colors(scale, (values - low) / (high - low))
    colors[values < least, 3] = 0
    names = [f"#{np.roll(color, 1).tobytes().hex()}" for color in colors]
    return list(zip(values.tolist(), names, strict=True))


def palette(raster: Raster) -> Bytes:
    """256 rows of red, green, blue and opacity."""
    colors = np.zeros((256, 4), np.uint8)
    if isinstance(raster.paint, ColorScale):
        colors[:CLEAR] = _scale_colors(raster.paint, (np.arange(CLEAR) + 0.5) / CLEAR)
    else:
        for entry, category in enumerate(raster.paint):
            colors[entry % CLEAR] = *rgb(category.color), round(255 * category.opacity)
    return colors


def palette_entries(raster: Raster, values: NDArray[Any]) -> Bytes:
    """The row of the palette for each of `values`."""
    if not isinstance(raster.paint, ColorScale):
        known = np.array([category.value for category in raster.paint], np.int64)
        entries = np.full(256**values.itemsize if values.itemsize < 3 else known.max() + 2, CLEAR)
        entries[known] = np.arange(known.size) % CLEAR  # past the palette's length, colours repeat
        # Read as unsigned, a negative class counts from the end of the table, as it did in the line above.
        unsigned = values.view(np.uint16) if values.dtype == np.int16 else values
        painted = entries.astype(np.uint8).take(unsigned, mode="clip")
    else:
        low, high = scale_range(raster.paint)
        steps = (np.clip(values.astype(np.float32), low, high) - np.float32(low)) * (CLEAR / (high - low))
        painted = np.fmin(steps, CLEAR - 1).astype(np.uint8)
        if raster.paint.clear_below:
            painted[values < low] = CLEAR
    painted[has_no_value(raster, values)] = NO_VALUE
    return painted


def has_no_value(raster: Raster, values: NDArray[Any]) -> NDArray[np.bool_]:
    """Which of `values` stand for cells that were not computed."""
    return np.asarray(np.isnan(values) if np.isnan(raster.nodata) else values == raster.nodata)
