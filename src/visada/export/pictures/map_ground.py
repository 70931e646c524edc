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

from visada.arrays import Bytes, Floats32
from visada.export.paint import CLEAR, NO_VALUE, has_no_value, palette, scale_label, scale_range
from visada.export.pictures.hillshade import LEVEL, hillshade
from visada.export.pictures.map_frame import Frame
from visada.export.pictures.marks import FAINT_INK, Key
from visada.export.resample import painted
from visada.export.scene import ColorScale, Raster, Scene
from visada.export.text import printable

#: Ground where nothing was computed is drawn this much paler.
_VEIL = 0.72
#: Shadows are a little blue, which sets the relief off from both the warm paint and the white veil.
_SHADOW = np.array([1.0, 0.94, 0.84], np.float32)
_MAX_KEYS = 24


def ground_image(
    scene: Scene, raster: Raster | None, frame: Frame, shape: tuple[int, int]
) -> tuple[Bytes, list[Key]]:
    """The relief and the raster as one image, and the keys of what shows in it."""
    shade = (
        hillshade(*scene.backdrop(), frame, shape) if scene.backdrop else np.full(shape, np.nan, np.float32)
    )
    if not raster:  # lines need a lighter ground than paint does
        return _as_bytes(_tinted(np.nan_to_num(1 - 0.7 * (1 - shade[..., None]), nan=1))), []
    # Two by two samples to a pixel smooth the edges of cells, and keep cells that are smaller than one.
    fine = (2 * shape[0], 2 * shape[1])
    entries = Image.fromarray(painted(raster, frame.pixels(fine), fine))
    colors = palette(raster)
    colors[NO_VALUE] = 255, 255, 255, round(255 * _VEIL)
    keys = _keys(raster, _over(LEVEL, colors / 255), entries.histogram())
    entries.putpalette(colors.tobytes(), "RGBA")
    paint = np.asarray(entries.convert("RGBA").reduce(2), np.float32) / 255
    return _as_bytes(_over(np.nan_to_num(shade, nan=LEVEL)[..., None], paint)), keys


def _as_bytes(image: Floats32) -> Bytes:
    return np.asarray(np.rint(255 * image), np.uint8)


def _tinted(shade: Any) -> Floats32:
    return np.asarray(1 - (1 - shade) * _SHADOW, np.float32)


def _over(shade: Any, paint: Any) -> Floats32:
    """Paint on shaded ground. Colours take some of the shading, so that relief shows in all of them."""
    color, opacity = paint[..., :3], paint[..., 3:]
    lit = np.where((color == 1).all(axis=-1, keepdims=True), 1, 1 + 0.5 * (shade - LEVEL))
    return np.asarray(np.clip(_tinted(shade) * (1 - opacity) + color * lit * opacity, 0, 1), np.float32)


def _keys(raster: Raster, colors: Floats32, pixels: Sequence[int]) -> list[Key]:
    def key(entry: int, label: str) -> Key:
        return Key(Patch(fc=tuple(colors[entry]), ec=FAINT_INK, lw=0.5), label)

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
        keys[_MAX_KEYS - 1 :] = [Key(Patch(visible=False), f"and {len(keys) - _MAX_KEYS + 1} more")]
    return [*keys, key(NO_VALUE, "Not computed")]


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
