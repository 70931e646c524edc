"""Tint the parts of a map on which something stands."""

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from visada.arrays import Bools, Bytes, Floats32
from visada.export.pictures.map_frame import Frame
from visada.export.pictures.marks import FAINT_INK, Key
from visada.export.raster.paint import NO_VALUE
from visada.export.raster.resample import painted
from visada.export.scene import ColorScale, Raster

# Paint whose channels differ by this much is a colour of the legend, and stays as it is.
_GREY, _COLOURED = 25, 50
_OUTLINE_DEPTH = 0.45


def with_cover(image: Bytes, cover: Raster, raster: Raster | None, frame: Frame) -> tuple[Bytes, list[Key]]:
    """The image with the one category of `cover` on its grey parts, and the key to that.

    A tint would falsify a scale of colours, so there the cover is outlined.
    """
    assert not isinstance(cover.paint, ColorScale)
    (category,), (height, width) = cover.paint, image.shape[:2]
    fine = 2 * height, 2 * width
    stands = painted(cover, frame.pixels(fine), fine) == 0
    if raster:
        stands &= painted(raster, frame.pixels(fine), fine) != NO_VALUE
    if raster and isinstance(raster.paint, ColorScale):
        return _outlined(image, stands, category.label)
    share = _by_pixel(stands)
    share *= np.interp(np.ptp(image[..., :3], axis=-1), [_GREY, _COLOURED], [1, 0])
    tint = 1 - category.opacity * (1 - np.array(to_rgb(category.color)))
    tinted = np.rint(image * (1 - share[..., None] * (1 - tint))).astype(np.uint8)
    if not (share > 0.9).any():
        return tinted, []
    color = np.median(tinted[share > 0.9], axis=0) / 255
    return tinted, [Key(Patch(fc=tuple(color), ec=FAINT_INK, lw=0.5), category.label)]


def _outlined(image: Bytes, stands: Bools, label: str) -> tuple[Bytes, list[Key]]:
    rim = np.zeros_like(stands)
    rim[1:] = stands[1:] != stands[:-1]
    rim[:, 1:] |= stands[:, 1:] != stands[:, :-1]
    drawn = np.rint(image * (1 - _OUTLINE_DEPTH * np.minimum(2 * _by_pixel(rim), 1)[..., None]))
    return drawn.astype(np.uint8), [Key(Patch(fc="none", ec="#333333", lw=0.8), label)] * bool(rim.any())


def _by_pixel(samples: Bools) -> Floats32:
    """The share of each pixel's two by two samples."""
    return np.asarray(samples.reshape(len(samples) // 2, 2, -1, 2).mean(axis=(1, 3)), np.float32)
