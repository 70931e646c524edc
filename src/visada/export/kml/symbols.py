"""The small images that a KMZ carries: its legend and its icons."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from visada.export.raster.paint import CLEAR, palette, palette_entries, scale_label, scale_range, scale_ticks
from visada.export.scene import ColorScale, Raster
from visada.export.text import printable
from visada.wording import and_more

_INK = "#222222"
_MARGIN, _LINE, _SWATCH = 12, 22, 32
_MAX_ENTRIES = 20
#: Past this many classes, colours repeat.
_MAX_ROWS = CLEAR
_SCALE_LENGTH = 160
_BEYOND_LATIN = "\u0250"


def icon(marker: str) -> Image.Image:
    """A white symbol with a dark edge. Google Earth tints the white with the feature's colour."""
    image = Image.new("RGBA", (256, 256))
    draw = ImageDraw.Draw(image)
    if marker == "triangle":
        draw.polygon([(128, 6), (250, 218), (6, 218)], "white", _INK, 16)
    elif marker == "cross":
        for color, end, width in ((_INK, 40, 64), ("white", 50, 36)):
            draw.line([end, end, 256 - end, 256 - end], color, width)
            draw.line([end, 256 - end, 256 - end, end], color, width)
    else:
        draw.ellipse([32, 32, 224, 224], "white", _INK, 16)
    return image.reduce(4)


def legend_rows(raster: Raster) -> list[tuple[str | None, str]]:
    """Each colour of the legend, or None where cells are clear, and what it means."""
    scale = raster.paint
    if not isinstance(scale, ColorScale):
        return [(each.color if each.opacity else None, each.label) for each in scale[:_MAX_ROWS]]
    ticks = sorted(scale_ticks(raster, 6), reverse=True)
    colors = palette(raster)[palette_entries(raster, np.array([tick for tick, *_ in ticks])), :3]
    rows: list[tuple[str | None, str]]
    rows = [(f"#{bytes(color).hex()}", words) for color, (_, words, _) in zip(colors, ticks, strict=True)]
    return rows + [(None, scale.below_label or f"below {scale.low:g}")] * scale.clear_below


def legend(raster: Raster) -> Image.Image:
    """A card with the raster's name and what its colours mean."""
    title = printable(scale_label(raster))
    image = Image.new("RGBA", (600, 600), "#ffffffe6")
    draw = ImageDraw.Draw(image)
    draw.text((_MARGIN, _MARGIN), title, _INK, _font("-Bold"))
    top = _MARGIN + _LINE + 4
    if isinstance(raster.paint, ColorScale):
        labels = _draw_scale(image, raster, raster.paint, top + 6)
    else:
        labels = _draw_categories(draw, raster, top)
    width, boxed = _font("-Bold").getlength(title), ""
    for y, label in labels:
        if not (font := _font_for(label)):
            font, boxed = _font(), boxed + label
        draw.text((_MARGIN + _SWATCH, y), label, _INK, font, anchor="lm")
        width = max(width, _SWATCH + font.getlength(label))
    if boxed:
        from visada.export.pictures.fonts import lacking, warn_of_boxes

        warn_of_boxes(lacking(boxed, ["DejaVu Sans"]), "the legend on Google Earth's screen")
    bottom = top + 6 + _SCALE_LENGTH if isinstance(raster.paint, ColorScale) else labels[-1][0]
    return image.crop((0, 0, min(600, round(width) + 2 * _MARGIN), bottom + _MARGIN + 8))


def _draw_categories(draw: ImageDraw.ImageDraw, raster: Raster, top: int) -> list[tuple[int, str]]:
    assert not isinstance(raster.paint, ColorScale)
    labels = []
    for line, category in enumerate(raster.paint[:_MAX_ENTRIES]):
        y = top + line * _LINE
        draw.rectangle(
            [_MARGIN, y, _MARGIN + 22, y + 14], category.color if category.opacity else None, "#777"
        )
        labels.append((y + 7, printable(category.label)))
    rest = and_more(len(raster.paint) - _MAX_ENTRIES)
    return labels + [(top + _MAX_ENTRIES * _LINE + 7, words) for words in rest]


def _draw_scale(image: Image.Image, raster: Raster, scale: ColorScale, top: int) -> list[tuple[int, str]]:
    colors = palette(raster)[np.linspace(CLEAR - 1, 0, _SCALE_LENGTH).round().astype(int), :3]
    image.paste(Image.fromarray(colors[:, None].repeat(22, axis=1)), (_MARGIN, top))
    low, high = scale_range(scale)
    labels = [
        (top + round((high - tick) / (high - low) * (_SCALE_LENGTH - 1)), words)
        for tick, words, _ in scale_ticks(raster, 6)
    ]
    for y, _ in labels:
        ImageDraw.Draw(image).line([_MARGIN + 22, y, _MARGIN + 26, y], _INK)
    return labels


def _font_for(label: str) -> ImageFont.FreeTypeFont | None:
    """A font that has all of a label's letters. Pillow cannot mix fonts in a line."""
    if max(label, default="") < _BEYOND_LATIN:
        return _font()
    from visada.export.pictures.fonts import font_with

    return ImageFont.truetype(path, 14) if (path := font_with(label)) else None


def _font(weight: str = "") -> ImageFont.FreeTypeFont:
    # Matplotlib's font is there on every system. Importing it would take longer than the whole legend.
    package = find_spec("matplotlib")
    assert package
    assert package.origin
    path = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf" / f"DejaVuSans{weight}.ttf"
    return ImageFont.truetype(path, 14) if path.exists() else ImageFont.load_default(14)  # type: ignore[return-value]
