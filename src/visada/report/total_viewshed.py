"""A total viewshed: its best places, and its map."""

import math
from typing import Any

import numpy as np

from visada.export.scene import (
    Category,
    ColorScale,
    Feature,
    Layer,
    Raster,
    Region,
    Scene,
    Style,
    Table,
    Value,
)
from visada.geodesy.earth import MEAN_RADIUS
from visada.report.parts import setting
from visada.report.parts.clutter import clutter_caption, clutter_record, cover_of, files_of
from visada.report.parts.exposure import typical_top
from visada.report.parts.paints import SITE_MARK
from visada.units import format_area, format_length
from visada.visibility.codes import NOT_COMPUTED
from visada.visibility.total_viewshed.result import Lookout, TotalViewshed

_COLUMNS = ("name", "lat", "lon", "height_m", "elevation_m", "visible_area_km2", "partial")
_PARTIAL = "Range leaves the DEM or holds a void"
_MARKS = Category(0, "All of the range is on the DEM", "#d0d0d0", 0.0), Category(1, _PARTIAL, "#8a5cd6", 0.55)
_PARTIAL_STYLE = Style("#ff8410", width=1.3, fill=0.25, dashed=True)


def record(total: TotalViewshed) -> dict[str, Any]:
    """The best places, and what they were worked out from."""
    terrain = total.internal.terrain
    return {
        **_figures(total),
        "best": [_place(each) for each in total.best],
        **_asked(total),
        **setting.air_record(total.air),
        **setting.terrain_record(terrain),
    }


def summary(total: TotalViewshed) -> list[str]:
    """The same for a person."""
    terrain, options, figures = total.internal.terrain, total.internal.options, _figures(total)
    lines = [
        f"Visible within {format_length(total.radius)}: up to {format_area(total.greatest_area_km2)}, "
        f"and {format_area(figures['mean_area_km2'])} on average, from {figures['cells']} cells{_part(total)}"
    ]
    if total.best:
        fewer = f" (no room for {options.best})" * (len(total.best) < options.best)
        lines.append(f"Best places, at least {format_length(options.spacing)} apart{fewer}:")
    lines += [
        f"  {rank}. {format_area(each.visible_area_km2)}{' or more' * each.partial} "
        f"from {each.site.position}, at an elevation of {each.elevation:.0f} m"
        for rank, each in enumerate(total.best, 1)
    ]
    if share := figures["partial_fraction"]:
        lines.append(
            f"Partial: {100 * share:.3g} % of the cells may see more, since their range leaves the DEM or "
            "holds a void; --value partial maps them"
        )
    mean = f"Rays are not traced: all bend by that air's mean, a coefficient of {_coefficient(total):.3f}."
    return [
        *lines,
        f"Eye: {format_length(total.height)} above the ground",
        f"Target: {format_length(total.target_height)} above the ground",
        *setting.model_summary(total.earth, total.air),
        *[mean] * (total.air.curvature is None),
        *setting.terrain_summary(terrain, "each eye"),
    ]


def scene(total: TotalViewshed, *, value: str | None = None) -> Scene:
    """The area seen from each cell, the best places, and the cells whose range leaves the DEM."""
    terrain = total.internal.terrain
    dem, share = terrain.dem, _figures(total)["partial_fraction"]
    return Scene(
        title="Total viewshed",
        subtitle=(
            f"Up to {format_area(total.greatest_area_km2)} visible within {format_length(total.radius)} "
            f"of a cell{_part(total)}. Observer {format_length(total.height)} high, "
            f"target {format_length(total.target_height)}; air: {total.air.name}; Earth: {total.earth.name}."
            + clutter_caption(terrain.source)
            + f" The outlined cells, {100 * share:.3g} % of all, may see more." * bool(share)
        ),
        parameters={
            **_asked(total),
            "air": total.air.name,
            "dem": dem.name,
            "voids": dem.voids,
            **clutter_record(terrain.source),
        },
        water_level=setting.water_level_of(dem),
        credit=terrain.credit,
        raster=lambda: _marks(total) if value == "partial" else _areas(total),
        layers=lambda: _layers(total),
        table=lambda: Table(_COLUMNS, [list(_place(each).values()) for each in total.best]),
        cover=cover_of(terrain),
        backdrop=lambda: (terrain.elevation, terrain.grid),
        inputs=[*dem.files, *total.air.files, *files_of(terrain.source)],
    )


def _figures(total: TotalViewshed) -> dict[str, Any]:
    is_mapped = ~np.isnan(total.visible_area_km2)
    cells = int(np.count_nonzero(is_mapped))
    return {
        "greatest_area_km2": total.greatest_area_km2,
        "mean_area_km2": float(total.visible_area_km2.mean(dtype=np.float64, where=is_mapped)),
        "cells": cells,
        "partial_fraction": np.count_nonzero(total.partial) / cells,
    }


def _asked(total: TotalViewshed) -> dict[str, Value]:
    options = total.internal.options
    part = {"around_lat": options.around.lat, "around_lon": options.around.lon} if options.around else {}
    return {
        "radius_m": total.radius,
        "height_m": total.height,
        "target_height_m": total.target_height,
        **setting.present({**part, "within_m": options.within}),
        "apart_m": options.spacing,
        "earth": total.earth.name,
        "coefficient": _coefficient(total),
    }


def _coefficient(total: TotalViewshed) -> float:
    return total.internal.ray_curvature * MEAN_RADIUS


def _part(total: TotalViewshed) -> str:
    around, within = total.internal.options.around, total.internal.options.within
    return f" up to {format_length(within)} from {around.label}" if around and within else ""


def _place(place: Lookout) -> dict[str, Value]:
    site = place.site
    figures = site.height, round(place.elevation, 2), float(f"{place.visible_area_km2:.6g}"), place.partial
    return dict(zip(_COLUMNS, (site.name, round(site.lat, 8), round(site.lon, 8), *figures), strict=True))


def _areas(total: TotalViewshed) -> Raster:
    # The scale leaves out the few summits, or most of the map would share one colour.
    top = min(typical_top(total.visible_area_km2, 0.99, 1e-9), total.greatest_area_km2)
    scale = ColorScale(0, top, "viridis")
    return Raster("Visible area", total.visible_area_km2, total.internal.grid, math.nan, scale, "km²")


def _marks(total: TotalViewshed) -> Raster:
    marks = np.where(np.isnan(total.visible_area_km2), np.uint8(NOT_COMPUTED), total.partial.view(np.uint8))
    return Raster("Partial", marks, total.internal.grid, NOT_COMPUTED, _MARKS)


def _layers(total: TotalViewshed) -> list[Layer]:
    from shapely import Point

    places = [
        Feature(each.site.label, Point(each.site.lon, each.site.lat), SITE_MARK, _place(each))
        for each in total.best
    ]
    layers = [Layer("Best places", places)]
    if total.partial.any():
        region = Region(_PARTIAL, total.partial, total.internal.grid, _PARTIAL_STYLE)
        layers.append(Layer("Partial cells", [], "main", [region]))
    return layers
