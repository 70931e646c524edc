"""Paint the pixels of a view: ground that pales with distance, the lines of its ridges, and the sky."""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, LogNorm, to_rgb
from PIL import Image

from visada.arrays import Bools, Bytes, Floats32
from visada.export.view import View

#: From near to far, as haze turns land: green, then blue, then pale.
HAZE = LinearSegmentedColormap.from_list(
    "haze", ["#7d8a4c", "#62854f", "#4c8265", "#4a8088", "#5a85a8", "#7f9cc3", "#b0bddb"], 1024
)

_HAZE = HAZE(np.arange(HAZE.N))[:, :3].astype(np.float32)
_SEA, _INK, _SUNLIT, _SHADE, _LOW_SKY, _HIGH_SKY = np.array(
    [to_rgb(color) for color in ("#8fb9d4", "#14222e", "#fff3cf", "#101f33", "#fdf4e3", "#cfe3f5")],
    np.float32,
)
_COLUMNS_AT_ONCE = 64
#: Up to this many columns, each stays a pixel of its own.
_FEW = 3000
#: A step in distance by this share is the faintest ridge line, and by this the boldest.
_FAINTEST, _BOLDEST = 0.01, 0.35


def distance_scale(view: View) -> LogNorm:
    """The distances that the colours span: nearly all that are seen."""
    seen = view.distance.values[::4, ::4]
    seen = seen[np.isfinite(seen)]
    near, far = np.percentile(seen, [12, 99.7]) if seen.size else (1.0, 1000.0)
    return LogNorm(float(np.clip(near, far / 100, far / 3)), float(far))


def paint(view: View, columns: range, scale: LogNorm) -> Bytes:
    """Red, green and blue, top row first. Each pixel is the mean of up to two by two rays."""
    image = view.distance.values
    painted = np.empty((len(image), len(columns), 3), np.uint8)
    low, high = view.angle_range
    glow = min(float(np.nanpercentile(view.skyline, 20)), high - 0.1 * (high - low))
    height = ((np.linspace(high, low, len(image), dtype=np.float32) - glow) / (high - glow)).clip(0, 1)
    sky = (_LOW_SKY + (_HIGH_SKY - _LOW_SKY) * height[:, None, None] ** 0.8).astype(np.float32)
    for first in range(0, len(columns), _COLUMNS_AT_ONCE):
        # With a margin, so that ridge lines do not break at the seams.
        start, last = max(first - 2, 0), min(first + _COLUMNS_AT_ONCE, len(columns))
        part = columns[start : last + 2]
        span = slice(part.start, part.stop, part.step)
        distance = np.ascontiguousarray(image[:, span])
        colors = np.where(np.isnan(distance)[..., None], sky, _land(distance, *view.light(span), scale))
        painted[:, first:last] = colors[:, first - start : last - start] * 255 + 0.5
    size = (len(columns) + 1) // 2 if len(columns) > _FEW else len(columns), (len(image) + 1) // 2
    return np.asarray(Image.fromarray(painted).resize(size, Image.Resampling.BOX))


def _land(distance: Floats32, light: Floats32, is_sea: Bools, scale: LogNorm) -> Floats32:
    depth = np.log(np.maximum(distance, 0.01))
    near, far = np.log(np.array([scale.vmin, scale.vmax], np.float32))
    haze = np.nan_to_num((depth - near) / (far - near)).clip(0, 1)
    colors = _HAZE.take((haze * (HAZE.N - 1)).astype(np.intp), axis=0)
    light = np.where(is_sea, 0, light * (1 - 0.4 * haze))
    colors[is_sea] = _SEA + (_HIGH_SKY - _SEA) * (0.6 * haze[is_sea, None])
    colors += (_SUNLIT - colors) * (0.65 * np.maximum(light, 0))[..., None]
    colors += (_SHADE - colors) * (0.6 * np.maximum(-light, 0))[..., None]
    colors += (_INK - colors) * (_ridges(depth) * (0.8 - 0.3 * haze))[..., None]
    return np.asarray(colors)


def _ridges(depth: Floats32) -> Floats32:
    """From 0 to 1, on the near side of each step in the logarithm of distance."""
    depth = np.nan_to_num(depth, nan=30.0)
    step = np.maximum(_steps(depth), _steps(depth.T).T)
    bold = np.sqrt(((step - _FAINTEST) / _BOLDEST).clip(0, 1))
    bold[1:] = np.maximum(bold[1:], 0.8 * bold[:-1])
    return np.asarray(bold)


def _steps(depth: Floats32) -> Floats32:
    """Along the first axis. Level ground recedes quickly too, but as quickly in the pixels beside."""
    change = np.pad(np.diff(depth, axis=0), ((2, 2), (0, 0)))
    size = abs(change)
    excess = size[1:-1] - 2 * np.minimum(size[:-2], size[2:])
    return np.asarray(np.maximum(excess[1:] * (change[2:-1] > 0), excess[:-1] * (change[1:-2] < 0)))
