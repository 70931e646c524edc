"""The scene of a viewshed."""

import math
from typing import TYPE_CHECKING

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
from visada.units import format_area, format_length
from visada.visibility.codes import HIDDEN, NOT_COMPUTED, UNKNOWN, VISIBLE

if TYPE_CHECKING:
    from visada.visibility.viewshed.result import Viewshed

# Orange stands out on both grey relief and green imagery, and is told from violet by any eye.
VISIBLE_PAINT = Category(VISIBLE, "Visible", "#ff8410", 0.7)
HIDDEN_PAINT = Category(HIDDEN, "Hidden", "#d0d0d0", 0.0)
UNKNOWN_PAINT = Category(UNKNOWN, "Unknown (missing terrain)", "#8a5cd6", 0.55)
_REACH = Style("#1d4f91", width=0.6)
_SITE = Style("#c81e28", marker="triangle")


def scene(view: "Viewshed", *, value: str | None = None) -> Scene:
    """The view's cells, its visible area, its reach contour and its site."""
    terrain = view.internal.terrain
    return Scene(
        title=f"Viewshed from {view.site.name or view.site.position}",
        subtitle=_subtitle(view),
        parameters=_parameters(view),
        credit=terrain.dem.credit or "",
        raster=lambda: _needed_height(view) if value == "needed-height" else _visibility(view),
        layers=lambda: _layers(view, value),
        table=lambda: _reach_table(view),
        backdrop=lambda: (terrain.elevation, terrain.grid),
        inputs=[*terrain.dem.files, *view.air.files],
    )


def _subtitle(view: "Viewshed") -> str:
    site = view.site
    eye = (
        f"{view.altitude:.0f} m above sea level"
        if site.height is None
        else f"{format_length(site.height)} high"
    )
    unknown = f" and {format_area(view.unknown_area_km2)} unknown" if view.unknown_area_km2 else ""
    sector = f", from {view.sector.start:g}° to {view.sector.end:g}°" if view.sector else ""
    return (
        f"{format_area(view.visible_area_km2)} visible{unknown} within {format_length(view.radius)}{sector}. "
        f"Observer {eye}, "
        f"target {format_length(view.target_height)}; air: {view.air.name}; Earth: {view.earth.name}."
    )


def _observer(view: "Viewshed") -> dict[str, Value]:
    return {
        "lat": view.site.lat,
        "lon": view.site.lon,
        "height_m": view.site.height,
        "altitude_m": view.altitude,
    }


def _parameters(view: "Viewshed") -> dict[str, Value]:
    dem = view.internal.terrain.dem
    return {
        "site": view.site.name,
        **_observer(view),
        "target_height_m": view.target_height,
        "radius_m": view.radius,
        "sector": f"{view.sector[0]:g}:{view.sector[1]:g}" if view.sector else None,
        "earth": view.earth.name,
        "air": view.air.name,
        "dem": dem.name,
        "voids": dem.voids,
        "visible_area_km2": view.visible_area_km2,
        "unknown_area_km2": view.unknown_area_km2,
    }


def _visibility(view: "Viewshed") -> Raster:
    categories = (
        [VISIBLE_PAINT, HIDDEN_PAINT, UNKNOWN_PAINT]
        if view.unknown_area_km2
        else [VISIBLE_PAINT, HIDDEN_PAINT]
    )
    return Raster("Visibility", view.visible, view.internal.terrain.grid, NOT_COMPUTED, categories)


def _needed_height(view: "Viewshed") -> Raster:
    # The scale leaves out the deepest valleys, or the heights that a mast could have would share one colour.
    step = max(1, max(view.visible.shape) // 500)
    sample = view.needed_height[::step, ::step]
    hidden = sample[(sample > 0) & (sample < np.inf)]
    typical = max(float(np.quantile(hidden, 0.85)), 1) if hidden.size else 1
    power = 10 ** math.floor(math.log10(typical))
    scale = ColorScale(0, math.ceil(typical / power) * power, "viridis_r")
    return Raster("Needed height", view.needed_height, view.internal.terrain.grid, math.nan, scale, "m")


def _layers(view: "Viewshed", value: str | None) -> list[Layer]:
    from shapely import Point

    site = view.site
    marker = Feature(site.name or "Site", Point(site.lon, site.lat), _SITE, _observer(view))
    layers = [_area("Visible area", view, VISIBLE_PAINT, view.visible_area_km2)]
    if view.unknown_area_km2:
        layers.append(_area("Unknown area", view, UNKNOWN_PAINT, view.unknown_area_km2))
    # The reach is that of one target height, and would only clutter a map of all heights.
    reach = Layer("Reach contour", _reach(view), "outline" if value == "needed-height" else "main")
    return [*layers, reach, Layer("Site", [marker])]


def _area(name: str, view: "Viewshed", category: Category, area_km2: float) -> Layer:
    style = Style(category.color, width=0, fill=category.opacity)
    region = Region(
        name, view.visible == category.value, view.internal.terrain.grid, style, {"area_km2": area_km2}
    )
    return Layer(name, [], "outline", [region])


def _reach(view: "Viewshed") -> list[Feature]:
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


def _reach_table(view: "Viewshed") -> Table:
    reach = view.reach
    columns = reach.azimuth.round(6), reach.distance.round(2), reach.lat.round(8), reach.lon.round(8)
    return Table(["azimuth_deg", "reach_m", "lat", "lon"], np.column_stack(columns).tolist())
