"""Many viewsheds: what they see together, and each on its own."""

from typing import Any

import numpy as np

from visada.export.scene import Category, ColorScale, Layer, Raster, Scene, Style, Value
from visada.geodesy.sector import sector_text
from visada.many.viewsheds import COUNT_NOT_COMPUTED, COUNT_UNKNOWN, Viewsheds, is_unknown
from visada.report import many
from visada.report.clutter import clutter_record, clutter_summary, hidden_record, hidden_summary
from visada.report.paints import HIDDEN_PAINT, UNKNOWN_PAINT, VISIBLE_PAINT
from visada.report.setting import air_record, model_summary
from visada.report.viewshed import AREAS, areas, describe_target, unknown_summary
from visada.units import format_area, format_length

#: Higher counts get a continuous scale.
_MOST_CLASSES = 8
# From yellow through a single viewshed's orange to red, ever darker, so that any eye can rank them.
_RAMP = np.array([(255, 212, 59), (255, 132, 16), (214, 40, 40), (103, 0, 31)])


def record(views: Viewsheds) -> dict[str, Any]:
    """The common areas, the model and a row for each site."""
    model = {
        "earth": views.earth.name,
        **air_record(views.air),
        **clutter_record(views.internal.options.clutter),
    }
    return {
        **areas(views),
        **hidden_record(views.hidden_by_clutter_km2),
        **model,
        **many.record_of(views.internal.run, _rows(views)),
    }


def summary(views: Viewsheds, *, snap: float | None = None) -> list[str]:
    """The same for a person."""
    run, options = views.internal.run, views.internal.options
    seen = [
        f"Visible: {many.describe_share(views.visible_area_km2, views.computed_area_km2)}",
        *unknown_summary(views.unknown_area_km2),
        *hidden_summary(views.hidden_by_clutter_km2, views.visible_area_km2),
    ]
    unless = ", unless a site says otherwise" * any("target_height" in own for own in run.sites.overrides)
    model = [
        f"Target: {describe_target(options.target_height)}{unless}",
        *model_summary(views.earth, views.air),
        *clutter_summary(options.clutter, "each site"),
    ]
    return many.summary_of(run, _rows(views), seen, {"visible_area_km2": "visible"}, model, snap)


def _rows(views: Viewsheds) -> many.RowOf:
    return many.rows_of(views.internal.run, lambda _, stored: {key: stored[key] for key in AREAS})


def scene(views: Viewsheds, *, value: str | None = None) -> Scene:
    """The count of sites that see each cell, the area that any sees, and each site with its own area."""
    return many.scene_of(
        views.internal.run,
        _rows(views),
        lambda: _layers(views),
        _parameters(views),
        title=f"Viewsheds from {many.whose(views.internal.run)}",
        subtitle=_subtitle(views),
        raster=lambda: _raster(views),
        inputs=views.air.files,
    )


def _subtitle(views: Viewsheds) -> str:
    unknown = f" and {format_area(views.unknown_area_km2)} unknown" if views.unknown_area_km2 else ""
    heights = {
        views.internal.run.store.record(place)["target_height_m"] for place in views.internal.run.mapped
    }
    target = (
        f"Target {format_length(heights.pop())}" if len(heights) == 1 else "Targets as each site gives them"
    )
    return (
        f"{format_area(views.visible_area_km2)} visible from at least one{unknown}, of "
        f"{format_area(views.computed_area_km2)} in range. "
        f"{target}; air: {views.air.name}; Earth: {views.earth.name}."
    )


def _parameters(views: Viewsheds) -> dict[str, Value]:
    return {
        "target_height_m": views.internal.options.target_height,
        "radius_m": views.internal.options.radius,
        "sector": sector_text(views.internal.options.sector),
        "earth": views.earth.name,
        "air": views.air.name,
        "visible_area_km2": views.visible_area_km2,
        "unknown_area_km2": views.unknown_area_km2,
    }


def _raster(views: Viewsheds) -> Raster:
    most = int(views.count.max())
    count = views.count.astype(np.int16) if most <= np.iinfo(np.int16).max else views.count
    paint = (
        _classes(most, views)
        if most <= _MOST_CLASSES
        else ColorScale(1, most, "viridis_r", clear_below=True, below_label="Hidden")
    )
    return Raster("Sites in sight", count, views.internal.run.grid, COUNT_NOT_COMPUTED, paint)


def _classes(most: int, views: Viewsheds) -> list[Category]:
    along = np.linspace(0, min(most - 1, len(_RAMP) - 1), most) if most > 1 else [1]
    colors = (
        np.transpose([np.interp(along, range(len(_RAMP)), part) for part in _RAMP.T]).round().astype(np.uint8)
    )
    seen = [
        Category(count, f"Seen from {count} site{'s' * (count > 1)}", f"#{color.tobytes().hex()}", 0.75)
        for count, color in enumerate(colors, 1)
    ]
    unknown = Category(COUNT_UNKNOWN, UNKNOWN_PAINT.label, UNKNOWN_PAINT.color, UNKNOWN_PAINT.opacity)
    return [*seen, HIDDEN_PAINT, *[unknown] * bool(views.unknown_area_km2)]


def _layers(views: Viewsheds) -> list[Layer]:
    run = views.internal.run
    seen, unknown = (Style(each.color, width=0, fill=each.opacity) for each in (VISIBLE_PAINT, UNKNOWN_PAINT))
    layers = many.common_area(
        run, "Visible area", lambda cells: cells["count"] > 0, seen, views.visible_area_km2
    )
    if views.unknown_area_km2:
        # A continuous scale has no colour for it, so there a picture draws the area itself.
        has_classes = all(cells["count"].max() <= _MOST_CLASSES for _, cells in run.common_map.tiles())
        role = "outline" if has_classes else "main"
        layers += many.common_area(run, "Unknown area", is_unknown, unknown, views.unknown_area_km2, role)
    return [*layers, many.own_areas(run, "Visible from each site", _rows(views))]
