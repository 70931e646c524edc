"""A viewshed: its areas, and its map."""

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
from visada.geodesy.sector import sector_text
from visada.report import setting
from visada.report.clutter import clutter_record, clutter_summary, files_of, hidden_record, hidden_summary
from visada.report.paints import HIDDEN_PAINT, UNKNOWN_PAINT, VISIBLE_PAINT, site_layer
from visada.units import format_area, format_length
from visada.visibility.codes import NOT_COMPUTED
from visada.visibility.viewshed.result import Viewshed

AREAS = ("visible_area_km2", "unknown_area_km2", "computed_area_km2")
_REACH = Style("#1d4f91", width=0.6)


def record(view: Viewshed) -> dict[str, Any]:
    """The areas, and what they were worked out from."""
    return {
        **areas(view),
        **hidden_record(view.hidden_by_clutter_km2),
        "name": view.site.name,
        **_observer(view),
        "target_height_m": view.target_height,
        "radius_m": view.radius,
        "sector_deg": view.sector,
        "earth": view.earth.name,
        **setting.air_record(view.air),
        **setting.dem_record(
            view.internal.terrain.dem, view.internal.terrain.touched, view.internal.terrain.source
        ),
        **clutter_record(view.internal.terrain.source),
    }


def summary(view: Viewshed) -> list[str]:
    """The same for a person."""
    terrain, seen, computed = view.internal.terrain, view.visible_area_km2, view.computed_area_km2
    share = (
        f"{100 * seen / computed:.1f} % of the {format_area(computed)} of terrain"
        if computed
        else "no terrain"
    )
    return [
        f"Visible: {format_area(seen)}, {share} {setting.describe_reach(view.radius, view.sector)}",
        *unknown_summary(view.unknown_area_km2),
        *hidden_summary(view.hidden_by_clutter_km2, seen),
        f"Site: {setting.describe_end(view.site, view.site.height, view.altitude)}",
        f"Target: {describe_target(view.target_height)}",
        *setting.model_summary(view.earth, view.air),
        *clutter_summary(terrain.source),
        *setting.dem_summary(terrain.dem, terrain.touched, terrain.grid, terrain.source),
    ]


def areas(view: object) -> dict[str, float]:
    """The three areas of a viewshed, or of many."""
    return {key: getattr(view, key) for key in AREAS}


def unknown_summary(area_km2: float) -> list[str]:
    """A line for the area that missing terrain may hide, if there is any."""
    return [f"Unknown: {format_area(area_km2)} more, unless missing terrain hides it"] * bool(area_km2)


def describe_target(height: float) -> str:
    """What is looked at."""
    return f"{format_length(height)} above the ground" if height else "the ground itself"


def scene(view: Viewshed, *, value: str | None = None, reach: bool = False) -> Scene:
    """The view's cells, its visible area, its site, and its reach contour, which shows only if asked for."""
    terrain = view.internal.terrain
    return Scene(
        title=f"Viewshed from {view.site.name or view.site.position}",
        subtitle=_subtitle(view),
        parameters=_parameters(view),
        credit=terrain.credit,
        raster=lambda: _needed_height(view) if value == "needed-height" else _visibility(view),
        layers=lambda: _layers(view, reach),
        table=lambda: _reach_table(view),
        backdrop=lambda: (terrain.elevation, terrain.grid),
        inputs=[*terrain.dem.files, *view.air.files, *files_of(terrain.source)],
    )


def _subtitle(view: Viewshed) -> str:
    unknown = f" and {format_area(view.unknown_area_km2)} unknown" if view.unknown_area_km2 else ""
    reach = setting.describe_reach(view.radius, view.sector)
    return (
        f"{format_area(view.visible_area_km2)} visible{unknown} {reach}. "
        f"Observer {setting.describe_mast(view.site, view.altitude)}, "
        f"target {format_length(view.target_height)}; air: {view.air.name}; Earth: {view.earth.name}."
    )


def _observer(view: Viewshed) -> dict[str, Value]:
    return {
        "lat": view.site.lat,
        "lon": view.site.lon,
        "height_m": view.site.height,
        "altitude_m": view.altitude,
    }


def _parameters(view: Viewshed) -> dict[str, Value]:
    dem = view.internal.terrain.dem
    return {
        "site": view.site.name,
        **_observer(view),
        "target_height_m": view.target_height,
        "radius_m": view.radius,
        "sector": sector_text(view.sector),
        "earth": view.earth.name,
        "air": view.air.name,
        "dem": dem.name,
        "voids": dem.voids,
        **clutter_record(view.internal.terrain.source),
        "visible_area_km2": view.visible_area_km2,
        "unknown_area_km2": view.unknown_area_km2,
    }


def _visibility(view: Viewshed) -> Raster:
    categories = [VISIBLE_PAINT, HIDDEN_PAINT, *[UNKNOWN_PAINT] * bool(view.unknown_area_km2)]
    return Raster("Visibility", view.visible, view.internal.terrain.grid, NOT_COMPUTED, categories)


def _needed_height(view: Viewshed) -> Raster:
    # The scale leaves out the deepest valleys, or the heights that a mast could have would share one colour.
    step = max(1, max(view.visible.shape) // 500)
    sample = view.needed_height[::step, ::step]
    hidden = sample[(sample > 0) & (sample < np.inf)]
    typical = max(float(np.quantile(hidden, 0.85)), 1) if hidden.size else 1
    power = 10 ** math.floor(math.log10(typical))
    scale = ColorScale(0, math.ceil(typical / power) * power, "viridis_r")
    return Raster("Needed height", view.needed_height, view.internal.terrain.grid, math.nan, scale, "m")


def _layers(view: Viewshed, shows_reach: bool) -> list[Layer]:
    layers = [_area("Visible area", view, VISIBLE_PAINT, view.visible_area_km2)]
    if view.unknown_area_km2:
        layers.append(_area("Unknown area", view, UNKNOWN_PAINT, view.unknown_area_km2))
    reach = Layer("Reach contour", _reach(view), "main" if shows_reach else "extra")
    return [*layers, reach, site_layer(view.site, _observer(view))]


def _area(name: str, view: Viewshed, category: Category, area_km2: float) -> Layer:
    style = Style(category.color, width=0, fill=category.opacity)
    region = Region(
        name, view.visible == category.value, view.internal.terrain.grid, style, {"area_km2": area_km2}
    )
    return Layer(name, [], "outline", [region])


def _reach(view: Viewshed) -> list[Feature]:
    """A line, since what lies inside it is not all visible and has no area worth quoting."""
    from shapely import LineString

    reach = view.reach
    if not np.any(reach.distance > 0):
        return []
    points = np.column_stack([reach.lon, reach.lat])
    if view.sector:
        points = np.vstack([(view.site.lon, view.site.lat), points])
    line = LineString(np.vstack([points, points[0]]))
    return [Feature("Reach contour", line, _REACH, {"farthest_m": float(np.max(reach.distance))})]


def _reach_table(view: Viewshed) -> Table:
    reach = view.reach
    columns = reach.azimuth.round(6), reach.distance.round(2), reach.lat.round(8), reach.lon.round(8)
    return Table(["azimuth_deg", "reach_m", "lat", "lon"], np.column_stack(columns).tolist())
