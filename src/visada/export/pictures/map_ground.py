"""The ground of a map: shaded relief with the raster painted on it, and the keys to that paint."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from PIL import Image

from visada.arrays import Bools, Bytes, Floats32
from visada.export.pictures.hillshade import LEVEL, Relief
from visada.export.pictures.map_coast import COAST_INK, SEA
from visada.export.pictures.map_frame import Frame
from visada.export.pictures.marks import FAINT_INK, INK, Key
from visada.export.raster.paint import (
    CLEAR,
    NO_VALUE,
    has_no_value,
    palette,
    scale_label,
    scale_range,
    scale_ticks,
)
from visada.export.raster.resample import painted
from visada.export.scene import ColorScale, Raster
from visada.export.text import printable
from visada.wording import and_more

#: Ground where nothing was computed is drawn this much paler, hatched, and set off by a line.
_VEIL = 0.76
_HATCH_PIXELS, _HATCH_DEPTH, _RIM_DEPTH = 12, 0.2, 0.5
#: Shadows are a little blue, which sets the relief off from both the warm paint and the white veil.
_SHADOW = np.array([1.0, 0.94, 0.84], np.float32)
#: In the legend of a raster's classes.
_MAX_KEYS = 24


def ground_image(relief: Relief, raster: Raster | None, frame: Frame) -> tuple[Bytes, list[Key]]:
    """The relief and the raster as one image, and the keys of what shows in it."""
    shade, sea = relief.shade[..., None], np.nan_to_num(relief.sea)[..., None]
    water = [Key(Patch(fc=tuple(SEA), ec=COAST_INK, lw=0.6), relief.water)] if (sea > 0.5).any() else []
    if not raster:  # lines need a lighter ground than paint does
        ground = _tinted(np.nan_to_num(1 - 0.7 * (1 - shade), nan=1))
        return _as_bytes(ground + sea * (SEA - ground)), water
    # Two by two samples to a pixel smooth the edges of cells, and keep cells that are smaller than one.
    fine = (2 * shade.shape[0], 2 * shade.shape[1])
    cells = painted(raster, frame.pixels(fine), fine)
    entries = Image.fromarray(cells)
    colors = palette(raster)
    colors[NO_VALUE] = 255, 255, 255, round(255 * _VEIL)
    keys = _keys(raster, _over(LEVEL, colors / 255), entries.histogram())
    entries.putpalette(colors.tobytes(), "RGBA")
    paint = np.asarray(entries.convert("RGBA").reduce(2), np.float32) / 255
    image = _over(np.nan_to_num(shade, nan=LEVEL), paint, sea)
    return _as_bytes(image * (1 - _hatching(cells == NO_VALUE)[..., None])), keys + water


def _hatching(blank: Bools) -> Floats32:
    """How much to darken each pixel, given two by two samples of where there is no value."""
    rim = np.zeros_like(blank)
    rim[2:] = blank[2:] != blank[:-2]
    rim[:, 2:] |= blank[:, 2:] != blank[:, :-2]
    rows, columns = np.ogrid[: blank.shape[0] // 2, : blank.shape[1] // 2]
    lines = blank[::2, ::2] & ((rows + columns) % _HATCH_PIXELS == 0)
    edge = np.asarray(Image.fromarray(rim.astype(np.float32)).reduce(2))
    return np.asarray(np.maximum(_RIM_DEPTH * edge, _HATCH_DEPTH * lines), np.float32)


def _as_bytes(image: Floats32) -> Bytes:
    return np.asarray(np.rint(255 * image), np.uint8)


def _tinted(shade: Any) -> Floats32:
    return np.asarray(1 - (1 - shade) * _SHADOW, np.float32)


def _over(shade: Any, paint: Any, sea: Any = 0.0) -> Floats32:
    """Paint on shaded ground. Colours take some of the shading, so that relief shows in all of them."""
    color, opacity = paint[..., :3], paint[..., 3:]
    lit = np.where((color == 1).all(axis=-1, keepdims=True), 1, 1 + 0.5 * (shade - LEVEL))
    ground = _tinted(shade) * (1 - sea) + SEA * sea
    return np.asarray(np.clip(ground * (1 - opacity) + color * lit * opacity, 0, 1), np.float32)


def _keys(raster: Raster, colors: Floats32, pixels: Sequence[int]) -> list[Key]:
    def key(entry: int, label: str, hatch: str | None = None) -> Key:
        return Key(Patch(fc=tuple(colors[entry]), ec=FAINT_INK, lw=0.5, hatch=hatch), label)

    if isinstance(raster.paint, ColorScale):
        below = raster.paint.below_label or f"Below {raster.paint.low:g} {raster.unit}"
        keys = [key(CLEAR, below)] if pixels[CLEAR] else []
    else:
        # A view of nothing must still say what it would have shown, so the first two always have a key.
        keys = [
            key(entry, each.label)
            for entry, each in enumerate(raster.paint[:CLEAR])
            if pixels[entry] or entry < 2
        ]
    if len(keys) > _MAX_KEYS:
        keys[_MAX_KEYS - 1 :] = [Key(Patch(visible=False), *and_more(len(keys) - _MAX_KEYS + 1))]
    return [*keys, key(NO_VALUE, "Not computed", "////")]


def draw_color_bar(axes: Axes, raster: Raster) -> None:
    """Draw the scale in the colours that it has on level ground."""
    assert isinstance(raster.paint, ColorScale)
    low, high = scale_range(raster.paint)
    colors = ListedColormap(_over(LEVEL, palette(raster)[:CLEAR] / 255))
    ticks = MaxNLocator(8, steps=[1, 2, 5, 10], integer=raster.values.dtype.kind != "f")
    has_value = ~has_no_value(raster, raster.values)
    above = np.any(raster.values > high, where=has_value)
    below = not raster.paint.clear_below and np.any(raster.values < low, where=has_value)
    axes.figure.colorbar(
        ScalarMappable(Normalize(low, high), colors),
        cax=axes,
        ticks=ticks,
        label=printable(scale_label(raster)),
        extend=("neither", "min", "max", "both")[int(below) + 2 * int(above)],
        extendfrac=0.025,
    )
    if raster.paint.marks:
        marked = scale_ticks(raster, 8)
        axes.set_yticks([tick for tick, *_ in marked], [words.replace("-", "−") for _, words, _ in marked])
        for label, (tick, _, is_mark) in zip(axes.get_yticklabels(), marked, strict=True):
            if is_mark:
                label.set(color=INK, weight="bold")
                axes.axhline(tick, color=INK, lw=1.4, clip_on=False)
