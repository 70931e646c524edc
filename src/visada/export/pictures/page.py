"""PNG, SVG and PDF: a scene's charts, or else its map, under a title and over a legend."""

import json
import textwrap
import threading
import warnings
from collections.abc import Sequence
from contextvars import ContextVar
from io import BytesIO
from typing import Any, BinaryIO

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.text import Text
from matplotlib.transforms import offset_copy

from visada.export.pictures.fonts import families_for, lacking, warn_of_boxes
from visada.export.pictures.marks import FAINT_INK, INK, Key
from visada.export.scene import Scene, Sheet
from visada.export.text import printable

#: Width and height in inches of the first chart alone, without a title, for the QGIS plugin's panel.
panel_size: ContextVar[tuple[float, float] | None] = ContextVar("panel_size", default=None)

_DOTS_PER_INCH = 160
_PANEL_PAD_INCHES = 0.04
#: Shaded relief packs no better at the usual level, which takes over twice as long.
_PNG_OPTIONS: dict[str, Any] = {"pil_kwargs": {"compress_level": 3}}
#: Tried in turn for letters that matplotlib's own font lacks.
_MORE_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Nirmala UI", "Arial Unicode MS")
_LOOK = {
    "text.parse_math": False,  # a name may hold dollar signs
    "text.color": INK,
    "axes.edgecolor": FAINT_INK,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.7,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "xtick.color": FAINT_INK,
    "ytick.color": FAINT_INK,
    "xtick.labelsize": "small",
    "ytick.labelsize": "small",
    "grid.color": "#dfe3e8",
    "grid.linewidth": 0.6,
    "svg.fonttype": "none",
    "svg.hashsalt": "visada",
    "pdf.fonttype": 42,
}
# Matplotlib's settings are global.
_one_at_a_time = threading.Lock()


def write_png(scene: Scene, file: BinaryIO) -> None:
    """Write the scene's picture as PNG."""
    _write(scene, file, "png", {})


def write_svg(scene: Scene, file: BinaryIO) -> None:
    """Write the scene's picture as SVG, whose text stays text."""
    _write(scene, file, "svg", {"Date": None})


def write_pdf(scene: Scene, file: BinaryIO) -> None:
    """Write the scene's picture as PDF."""
    _write(scene, file, "pdf", {"CreationDate": None})


def _write(scene: Scene, file: BinaryIO, extension: str, metadata: dict[str, Any]) -> None:
    installed = set(fontManager.get_font_names())
    fonts = ["DejaVu Sans", *(name for name in _MORE_FONTS if name in installed)]
    drawn, text = _render(scene, extension, metadata, fonts)
    if extension != "svg":  # whose viewer brings the fonts
        if more := families_for(lacking(text, fonts)):
            drawn, text = _render(scene, extension, metadata, fonts := fonts + more)
        warn_of_boxes(lacking(text, fonts), "the picture")
    file.write(drawn.getbuffer())


def _render(scene: Scene, extension: str, metadata: dict[str, Any], fonts: list[str]) -> tuple[BytesIO, str]:
    """The picture's bytes, and all the text in it."""
    look = {**_LOOK, "font.family": [*fonts, "sans-serif"], "font.size": 8.5 if panel_size.get() else 10}
    drawn = BytesIO()  # the PDF backend turns a full disk into an error of its own
    with _one_at_a_time, matplotlib.style.context(["default", look]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        sheet = scene.sheet() if scene.sheet and extension == "pdf" else None
        figure = _draw_sheet(scene, sheet) if sheet else draw(scene)
        pad = _PANEL_PAD_INCHES if panel_size.get() else 0.18
        if scene.view and extension == "png":
            from visada.export.pictures.views import strip_places

            metadata = {**metadata, "Strips": strip_places(figure, pad)}
        elif panel_size.get() and extension == "png":
            metadata = {**metadata, "Axes": _describe_axes(figure)}
        figure.savefig(
            drawn,
            format=extension,
            bbox_inches=None if sheet else "tight",
            pad_inches=pad,
            metadata={"Title": printable(scene.title), **metadata},
            **_PNG_OPTIONS if extension == "png" else {},
        )
    return drawn, "".join(each.get_text() for each in figure.findobj(Text) if each.get_visible())


def _describe_axes(figure: Figure) -> str:
    """Where the x axis runs, in shares of the picture's width, so that the panel can follow the mouse."""
    axes, whole = figure.axes[0], figure.get_tightbbox().padded(_PANEL_PAD_INCHES)
    across = (axes.get_position().intervalx * figure.get_figwidth() - whole.x0) / whole.width
    return json.dumps({"across": across.tolist(), "x": axes.get_xlim(), "x_label": axes.get_xlabel()})


def _draw_sheet(scene: Scene, sheet: Sheet) -> Figure:
    from visada.export.pictures.sheet import draw_sheet

    figure = Figure(dpi=_DOTS_PER_INCH)
    draw_sheet(figure, scene, sheet)
    return figure


def draw(scene: Scene) -> Figure:
    """The scene's picture. Its heading and legend lie outside the figure, so save it with a tight box."""
    figure = Figure(dpi=_DOTS_PER_INCH)
    if charts := scene.charts():
        from visada.export.pictures.charts import draw_charts

        panel = panel_size.get()
        keys = draw_charts(figure, charts[:1] if panel else charts, panel)
    elif scene.view:
        from visada.export.pictures.views import draw_view

        keys = draw_view(figure, scene.view(), panel_size.get())
    else:
        from visada.export.pictures.maps import draw_map

        keys = draw_map(figure, scene)
    # Words line up with the edges of the plots, which only now are known.
    boxes = [axes.get_position() for axes in figure.axes]
    is_round = figure.axes[0].name == "polar"
    left = 0 if is_round or panel_size.get() else min(box.x0 for box in boxes)
    below = _add_legend(figure, keys, left)
    if not panel_size.get():
        above = _add_words(figure, scene.subtitle, left, 4, size=9.5, color=FAINT_INK)
        _add_words(figure, scene.title, left, above + 4, size=14, weight="bold")
        _add_words(figure, scene.credit, left, -below - 6, size=7, color=FAINT_INK)
    return figure


def _add_words(figure: Figure, text: str, left: float, points: float, size: float, **font: Any) -> float:
    """Wrap `text`, `points` above the figure or (if negative) below it. Returns how far out it then ends."""
    if not text:
        return points
    room = (1 - left) * figure.get_figwidth() * figure.dpi
    place = offset_copy(figure.transFigure, figure, y=points, units="points")
    top = points > 0
    words = figure.text(left, top, "", transform=place, va="bottom" if top else "top", size=size, **font)
    for letters in range(200, 10, -4):
        lines = textwrap.wrap(printable(text), letters, max_lines=5, placeholder=" …")
        words.set_text("\n".join(lines))
        if words.get_window_extent().width <= room:
            break
    return points + words.get_window_extent().height * 72 / figure.dpi


def _add_legend(figure: Figure, keys: Sequence[Key], left: float) -> float:
    """Put the legend under the figure, in as many columns as fit. Returns its height in points."""
    if not keys:
        return 0
    room = (1 - left) * figure.get_figwidth() * figure.dpi
    letters = 40 if panel_size.get() else 70
    for columns in sorted({-(-len(keys) // rows) for rows in range(1, len(keys) + 1)}, reverse=True):
        legend = figure.legend(
            [key.handle for key in keys],
            ["key"] * len(keys),  # some versions drop a label that starts with an underscore
            loc="upper left",
            bbox_to_anchor=(left, 0),
            ncols=columns,
            frameon=False,
            fontsize="small" if panel_size.get() else 9,
            borderpad=0,
            borderaxespad=0,
            handlelength=1.8,
            handletextpad=0.6,
            columnspacing=1.5,
        )
        for text, key in zip(legend.get_texts(), keys, strict=True):
            text.set_text(textwrap.fill(printable(key.label), letters, max_lines=2, placeholder=" …"))
        box = legend.get_window_extent()
        if box.width <= room or columns == 1:
            break
        legend.remove()
    return box.height * 72 / figure.dpi
