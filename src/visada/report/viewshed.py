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
from visada.report.parts import setting
from visada.report.parts.clutter import (
    clutter_caption,
    clutter_record,
    cover_of,
    files_of,
    hidden_record,
    hidden_summary,
)
from visada.report.parts.exposure import NEARLY_ALL, TITLES, angle_raster, height_raster, typical_top
from visada.report.parts.field_of_view import (
    describe_limits,
    describe_target,
    limits_parameters,
    limits_record,
)
from visada.report.parts.paints import HIDDEN_PAINT, UNKNOWN_PAINT, VISIBLE_PAINT, site_layer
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
        **setting.present({"target_altitude_m": view.target_altitude}),
        **limits_record(view.internal.options),
        **_exposure(view),
        "earth": view.earth.name,
        **setting.air_record(view.air),
        **setting.terrain_record(view.internal.terrain),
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
        f"Visible: {format_area(seen)}, {share} {_describe_range(view)}",
        *unknown_summary(view.unknown_area_km2),
        *_exposure_summary(view),
        *hidden_summary(view.hidden_by_clutter_km2, seen),
        f"Site: {setting.describe_end(view.site, view.site.height, view.altitude)}",
        f"Target: {describe_target(view.target_height, view.target_altitude)}",
        *setting.model_summary(view.earth, view.air),
        *setting.terrain_summary(terrain),
    ]


def areas(view: object) -> dict[str, float]:
    """The three areas of a viewshed, or of many."""
    return {key: getattr(view, key) for key in AREAS}


def unknown_summary(area_km2: float) -> list[str]:
    """A line for the area that missing terrain may hide, if there is any."""
    return [f"Unknown: {format_area(area_km2)} more, unless missing terrain hides it"] * bool(area_km2)


def target_caption(height: float | None, altitude: float | None) -> str:
    """What is looked at, in brief."""
    return format_length(height or 0) if altitude is None else describe_target(None, altitude)


def _describe_range(view: Viewshed) -> str:
    return setting.describe_reach(view.radius, view.sector) + describe_limits(view.internal.options)


def _exposure(view: Viewshed) -> dict[str, float]:
    """Where all of the structure shows, and half of it, if that was asked."""
    if (exposed := view.internal.exposed) is None:
        return {}
    whole, area_km2 = view.altitude - view.internal.foot, view.internal.terrain.grid.area_km2
    return {
        "fully_exposed_area_km2": area_km2(exposed >= NEARLY_ALL * whole),
        "half_exposed_area_km2": area_km2(exposed >= whole / 2),
    }


def _exposure_summary(view: Viewshed) -> list[str]:
    if not (areas := [*map(format_area, _exposure(view).values())]):
        return []
    whole = format_length(view.altitude - view.internal.foot)
    return [f"Exposed: all {whole} show from {areas[0]}, and half or more from {areas[1]}"]


def scene(view: Viewshed, *, value: str | None = None, reach: bool = False) -> Scene:
    """The view's cells, its visible area, its site, and its reach contour, which shows only if asked for."""
    terrain, value = view.internal.terrain, value or view.internal.options.value
    subject = f"{TITLES[value]} of" if value in TITLES else "Viewshed from"
    return Scene(
        title=f"{subject} {view.site.name or view.site.position}",
        subtitle=_subtitle(view, *(("Structure", "viewer") if value in TITLES else ("Observer", "target"))),
        parameters=_parameters(view),
        water_level=setting.water_level_of(terrain.dem),
        credit=terrain.credit,
        raster=lambda: _raster(view, value),
        layers=lambda: _layers(view, reach),
        table=lambda: _reach_table(view),
        cover=cover_of(terrain),
        backdrop=lambda: (terrain.elevation, terrain.grid),
        inputs=[*terrain.dem.files, *view.air.files, *files_of(terrain.source)],
    )


def _subtitle(view: Viewshed, near: str, far: str) -> str:
    unknown = f" and {format_area(view.unknown_area_km2)} unknown" if view.unknown_area_km2 else ""
    reach = _describe_range(view)
    return (
        f"{format_area(view.visible_area_km2)} visible{unknown} {reach}. "
        f"{near} {setting.describe_mast(view.site, view.altitude)}, "
        f"{far} {target_caption(view.target_height, view.target_altitude)}; "
        f"air: {view.air.name}; Earth: {view.earth.name}.{clutter_caption(view.internal.terrain.source)}"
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
        **setting.present(
            {"target_altitude_m": view.target_altitude, **limits_parameters(view.internal.options)}
        ),
        "earth": view.earth.name,
        "air": view.air.name,
        "dem": dem.name,
        "voids": dem.voids,
        **clutter_record(view.internal.terrain.source),
        "visible_area_km2": view.visible_area_km2,
        "unknown_area_km2": view.unknown_area_km2,
    }


def _raster(view: Viewshed, value: str | None) -> Raster:
    if value == "needed-height":
        return _needed_height(view)
    if value == "exposed":
        return height_raster(view.exposed_height, view.internal.terrain.grid)
    if value == "angle":
        return angle_raster(view.exposed_angle, view.internal.terrain.grid)
    categories = [VISIBLE_PAINT, HIDDEN_PAINT, *[UNKNOWN_PAINT] * bool(view.unknown_area_km2)]
    return Raster("Visibility", view.visible, view.internal.terrain.grid, NOT_COMPUTED, categories)


def _needed_height(view: Viewshed) -> Raster:
    # The scale leaves out the deepest valleys, or the heights that a mast could have would share one colour.
    scale = ColorScale(0, typical_top(view.needed_height, 0.85, 1), "viridis_r")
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
