"""Many viewsheds: what they see together, and each on its own."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from visada.export.scene import Category, ColorScale, Layer, Raster, Scene, Style, Value
from visada.geodesy.sector import sector_text
from visada.many.viewsheds import COUNT_NOT_COMPUTED, COUNT_UNKNOWN, Viewsheds, is_unknown, own_options
from visada.report.parts import many
from visada.report.parts.clutter import (
    clutter_caption,
    clutter_record,
    clutter_summary,
    hidden_record,
    hidden_summary,
)
from visada.report.parts.exposure import NEARLY_ALL, TITLES, angle_raster, height_raster
from visada.report.parts.field_of_view import describe_limits, describe_target, limits_parameters
from visada.report.parts.paints import HIDDEN_PAINT, UNKNOWN_PAINT, VISIBLE_PAINT
from visada.report.parts.setting import air_record, model_summary, present
from visada.report.viewshed import AREAS, areas, target_caption, unknown_summary
from visada.units import format_area, format_length
from visada.visibility.viewshed.options import ViewshedOptions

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
        *_exposure_summary(views),
        *hidden_summary(views.hidden_by_clutter_km2, views.visible_area_km2),
    ]
    unless = ", unless a site says otherwise" * any(
        own.keys() - {"radius", "sector"} for own in run.sites.overrides
    )
    target = describe_target(options.target_height, options.target_altitude) + describe_limits(options)
    model = [
        f"Target: {target}{unless}",
        *model_summary(views.earth, views.air),
        *clutter_summary(options.clutter, "each site"),
    ]
    return many.summary_of(run, _rows(views), seen, {"visible_area_km2": "visible"}, model, snap)


def _exposure_summary(views: Viewsheds) -> list[str]:
    """Structures differ, so the areas are measured against the most that shows of any."""
    if views.internal.options.value not in TITLES:
        return []
    common = views.internal.run.common_map
    tops = (np.fmax.reduce(cells["exposed_height"], axis=None, initial=0) for _, cells in common.tiles())
    if not (most := float(max(tops, default=0))):
        return ["Exposed: nothing of any structure shows"]

    def area(share: float) -> str:
        return format_area(common.area_km2(lambda cells: cells["exposed_height"] >= share * most))

    return [
        f"Exposed: at most {format_length(most)} of one structure; that much shows from {area(NEARLY_ALL)}, "
        f"and half of it or more from {area(0.5)}"
    ]


def _rows(views: Viewsheds) -> many.RowOf:
    run, options = views.internal.run, views.internal.options
    # A table has a column for a limit only if some site has that limit.
    said = set(options.given).union(*run.sites.overrides)
    columns = [key for key in _limits(options) if key.removesuffix("_m") in said]

    def values(place: int, stored: Mapping[str, Any]) -> dict[str, Any]:
        own = _limits(own_options(options, run.sites.overrides[place])) if columns else {}
        return {key: own[key] for key in columns} | {key: stored[key] for key in AREAS}

    return many.rows_of(run, values)


def _limits(options: ViewshedOptions) -> dict[str, Value]:
    return {"target_altitude_m": options.target_altitude, **limits_parameters(options)}


def scene(views: Viewsheds, *, value: str | None = None) -> Scene:
    """The count of sites that see each cell, the area that any sees, and each site with its own area."""
    value = value or views.internal.options.value
    subject = f"Greatest {TITLES[value].lower()} of" if value in TITLES else "Viewsheds from"
    return many.scene_of(
        views.internal.run,
        _rows(views),
        lambda: _layers(views, is_scale=value in TITLES),
        _parameters(views),
        title=f"{subject} {many.whose(views.internal.run)}",
        subtitle=_subtitle(views),
        raster=lambda: _raster(views, value),
        inputs=views.air.files,
    )


def _subtitle(views: Viewsheds) -> str:
    unknown = f" and {format_area(views.unknown_area_km2)} unknown" if views.unknown_area_km2 else ""
    run, options = views.internal.run, views.internal.options
    own = (run.sites.overrides[place] for place in run.mapped)
    kinds = {tuple((key, each[key]) for key in each if key.startswith("target_")) for each in own}
    targets = {
        (each.target_height, each.target_altitude)
        for each in (own_options(options, dict(kind)) for kind in kinds)
    }
    target = (
        f"Target {target_caption(*targets.pop())}" if len(targets) == 1 else "Targets as each site gives them"
    )
    return (
        f"{format_area(views.visible_area_km2)} visible from at least one{unknown}, of "
        f"{format_area(views.computed_area_km2)} in range. "
        f"{target}{describe_limits(options)}; air: {views.air.name}; Earth: {views.earth.name}."
        + clutter_caption(options.clutter)
    )


def _parameters(views: Viewsheds) -> dict[str, Value]:
    options = views.internal.options
    return {
        "target_height_m": options.target_height if options.target_altitude is None else None,
        **present(_limits(options)),
        "radius_m": options.radius,
        "sector": sector_text(options.sector),
        "earth": views.earth.name,
        "air": views.air.name,
        "visible_area_km2": views.visible_area_km2,
        "unknown_area_km2": views.unknown_area_km2,
    }


def _raster(views: Viewsheds, value: str | None) -> Raster:
    if value == "exposed":
        return height_raster(views.exposed_height, views.internal.run.grid)
    if value == "angle":
        return angle_raster(views.exposed_angle, views.internal.run.grid)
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


def _layers(views: Viewsheds, *, is_scale: bool) -> list[Layer]:
    run = views.internal.run
    seen, unknown = (Style(each.color, width=0, fill=each.opacity) for each in (VISIBLE_PAINT, UNKNOWN_PAINT))
    layers = many.common_area(
        run, "Visible area", lambda cells: cells["count"] > 0, seen, views.visible_area_km2
    )
    if views.unknown_area_km2:
        # A continuous scale has no colour for it, so there a picture draws the area itself.
        has_classes = all(cells["count"].max() <= _MOST_CLASSES for _, cells in run.common_map.tiles())
        role = "outline" if has_classes and not is_scale else "main"
        layers += many.common_area(run, "Unknown area", is_unknown, unknown, views.unknown_area_km2, role)
    return [*layers, many.own_areas(run, "Visible from each site", _rows(views))]
