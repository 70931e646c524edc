"""Contours as folders of features, a table that reads back, and a polar plot or a map."""

from __future__ import annotations

import colorsys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import shapely

from visada.arrays import Bools, Floats, Floats32
from visada.export.scene import Chart, Feature, Layer, Scene, Series, Style, Table, Value
from visada.geodesy import direct, inverse
from visada.geodesy.sector import sector_text
from visada.geodesy.site import Site
from visada.report.contours.summary import describe_test
from visada.report.parts.clutter import clutter_record, cover_of, files_of
from visada.report.parts.field_of_view import describe_limits
from visada.report.parts.setting import present, water_level_of
from visada.units import format_area, format_length
from visada.visibility.contours.outline import along_geodesics
from visada.visibility.contours.result import HAAT_RULES, Contour, Contours, VertexTest

if TYPE_CHECKING:  # a table that is only drawn should not wait for these
    from visada.terrain.grid import Grid
    from visada.terrain.sampling.window import Terrain

# Told apart with any colour vision, and on aerial pictures as on a hillshade.
_COLORS = ("#d55e00", "#0072b2", "#e6b400", "#b03aa8", "#009e73", "#56b4e9", "#8c510a", "#f781bf")
_ANTENNA = Style("#d7191c", marker="triangle")
_RADIAL = Style("#ffffff", width=0.7)
_CUT_SHORT = Style("#222222", width=2.2, dashed=True)
_STATUS_STYLES = {
    "clear": Style("#1a9641", marker="circle", labelled=False),
    "blocked": Style("#b2182b", marker="cross", labelled=False),
    "unknown": Style("#777777", marker="circle", labelled=False),
}
_OBSTACLE = Style("#3b2a1a", marker="dot", labelled=False)
#: On more radials than this, marks would overlap.
_MOST_FULL_SIZE_MARKS = 72
#: Google Earth is slow to open more placemarks than this. A finer table labels every so many vertices.
_MOST_LABELS = 3000
#: A map's edge lies within this many of the longest distance, on a grid that is turned by a few degrees too.
MAP_REACH = 1.2


def scene(result: Contours, *, value: str | None = None) -> Scene:
    """All that can be written of contours."""
    return scene_with(result, {})


def scene_with(result: Contours, more: Mapping[str, Value]) -> Scene:
    """The same, with `more` parameters."""
    terrain, name, values = result.internal.terrain, result.site.name, {**parameters(result), **more}
    return Scene(
        title=f"Contours of {name}" if name else "Contours",
        subtitle=_subtitle(result),
        parameters=values,
        water_level=water_level_of(terrain.dem if terrain else None),
        credit=terrain.credit if terrain else "",
        layers=lambda: [*contour_layers(result), _antenna(result.site, values)],
        table=lambda: contour_table(result),
        charts=None if terrain else lambda: [polar_chart(result)],
        cover=cover_of(terrain),
        backdrop=(lambda: _relief(result, terrain)) if terrain else None,
        inputs=_inputs(result),
    )


def _inputs(result: Contours) -> list[Path]:
    files = [result.internal.table_file] if result.internal.table_file else []
    if result.internal.terrain and result.air:
        files += [
            *result.internal.terrain.dem.files,
            *result.air.files,
            *files_of(result.internal.terrain.source),
        ]
    return files


def _relief(result: Contours, terrain: Terrain) -> tuple[Floats32, Grid]:
    from visada.terrain.sampling.window import relief_around

    longest = max(contour.distance.max() for contour in result)
    return relief_around(terrain, result.site, MAP_REACH * float(longest))


def parameters(result: Contours) -> dict[str, Value]:
    """What the contours were made from."""
    site = result.site
    values: dict[str, Value] = {
        "lat": site.lat,
        "lon": site.lon,
        "height_m": site.height,
        "altitude_m": result.altitude,
        "table": result.internal.table_file.name if result.internal.table_file else None,
        "dem": result.internal.terrain.dem.name if result.internal.terrain else None,
        "rule": result.rule,
        "radius_m": result.radius if result.rule else None,
        "sector": sector_text(result.sector),
        "earth": result.earth.name if result.earth else None,
        "air": result.air.name if result.air else None,
    } | {f"haat_{rule}_m": round(haat.station, 1) for rule, haat in result.haat.items()}
    terrain = result.internal.terrain
    return present(values | clutter_record(terrain.source if terrain else None))


def contour_layers(contours: Contours, colors: Sequence[str] | None = None) -> list[Layer]:
    """A layer for each contour; what is cut short, clear or blocked; and radials and vertices as details."""
    if not contours:
        return []
    colors = colors or _distinct_colors(len(contours))
    stride = -(-len(contours.azimuth) * len(contours) // _MOST_LABELS)
    painted = list(zip(contours, colors, strict=True))
    layers = [
        Layer(contour.name, [_area(contour, color, _line_width(contours, index))])
        for index, (contour, color) in enumerate(painted)
    ]
    layers.append(Layer("Cut short", _cut_short(contours)))
    layers += _clearance_layers(contours)
    layers.append(Layer("Radials", _radials(contours, stride), "detail"))
    layers += [
        Layer(f"Vertices of {contour.name}", _vertices(contour, color, stride), "detail")
        for contour, color in painted
    ]
    return [layer for layer in layers if layer.features]


def contour_table(contours: Contours) -> Table:
    """Azimuths and distances under the site's position, as `read_contours` takes them back."""
    # Never three decimals, which could be read as thousands.
    columns = {"Azimuth": contours.azimuth.tolist()}
    columns |= {f"{contour.name} (m)": contour.distance.round(2).tolist() for contour in contours}
    for contour in contours:
        if contour.cut_short.any() or contours.rule:
            columns[f"{contour.name}: cut short"] = contour.cut_short.tolist()
        if tested := contour.clearance:
            columns |= {
                f"{contour.name}: status": tested.status.tolist(),
                f"{contour.name}: needed height (m)": tested.needed_height.round(1).tolist(),
                f"{contour.name}: obstacle distance (m)": tested.obstacle_distance.round(1).tolist(),
                f"{contour.name}: obstacle lat": tested.obstacle_lat.round(6).tolist(),
                f"{contour.name}: obstacle lon": tested.obstacle_lon.round(6).tolist(),
                f"{contour.name}: obstacle elevation (m)": tested.obstacle_elevation.round(1).tolist(),
            }
    above = site_rows(contours)
    for rule, haat in contours.haat.items():
        title = f"HAAT {HAAT_RULES[rule].label} (m)"
        above.append([f"Station {title}", round(haat.station, 1)])
        columns[title] = haat.radials.round(1).tolist()
    return Table(list(columns), list(zip(*columns.values(), strict=True)), above)


def site_rows(contours: Contours) -> list[list[Value]]:
    """What stands above a table's header to place it."""
    site = contours.site
    above: list[list[Value]] = [["Name", site.name]] if site.name else []
    above += [["Latitude", site.lat], ["Longitude", site.lon]]
    if contours.sector:
        above.append(["Sector", *contours.sector])
    return above


def polar_chart(contours: Contours) -> Chart:
    """Distance against azimuth."""
    site, series = contours.site, []
    longest = max(contour.distance.max() for contour in contours)
    unit, metres = ("km", 1000) if longest >= 2000 else ("m", 1)
    for index, (contour, color) in enumerate(zip(contours, _distinct_colors(len(contours)), strict=True)):
        path = inverse(site.lat, site.lon, contour.internal.ring[:, 1], contour.internal.ring[:, 0])
        # Dashes let the earlier of two contours show where they coincide.
        shares = any(_coinciding(contour, contours[earlier]).mean() > 0.2 for earlier in range(index))
        label = f"{contour.name}, {format_area(contour.area_km2)}"
        series.append(
            Series("line", path.azimuth, path.distance / metres, Style(color, 2, dashed=shares), label)
        )
    azimuth = np.concatenate([contour.azimuth[contour.cut_short] for contour in contours])
    distance = np.concatenate([contour.distance[contour.cut_short] for contour in contours])
    if azimuth.size:
        series.append(Series("points", azimuth, distance / metres, Style(marker="dot"), "Cut short"))
    series.append(Series("points", [0], [0], _ANTENNA, site.name or "Antenna"))
    return Chart(series, y_label=unit, y_range=(0, 1.08 * max(longest, 1) / metres), polar=True)


def _line_width(contours: Contours, index: int) -> float:
    """KML has no dashes, so a contour shows from under later ones that coincide with it by being wider."""
    contour, *later = list(contours)[index:]
    covering = sum((_coinciding(contour, other) & ~contour.cut_short).mean() > 0.5 for other in later)
    return 2 + 2.5 * min(covering, 2)


def _coinciding(one: Contour, other: Contour) -> Bools:
    return np.isclose(one.distance, other.distance, rtol=0.005)


def _subtitle(result: Contours) -> str:
    parts = [result.site.position]
    if result.air is not None:
        height = result.site.height
        where = f"{format_length(height)} above ground" if height is not None else None
        parts.append(f"antenna {where or f'at an altitude of {result.altitude:.0f} m'}")
        tested = f"tested {describe_test(result[0], 'ground')}"
        parts.append(
            {"farthest": "farthest sight", "unbroken": "unbroken sight", None: tested}[result.rule]
            + describe_limits(result.internal.field)
        )
        parts.append(f"air {result.air.name}")
    return " · ".join(parts)


def _distinct_colors(count: int) -> list[str]:
    colors = list(_COLORS[:count])
    for index in range(len(colors), count):
        # Steps of the golden angle never come back to the same hue.
        red, green, blue = colorsys.hsv_to_rgb(index * 0.381966 % 1, 0.8, (0.9, 0.65)[index % 2])
        colors.append(f"#{int(red * 255):02x}{int(green * 255):02x}{int(blue * 255):02x}")
    return colors


def _antenna(site: Site, values: Mapping[str, Value]) -> Layer:
    point = shapely.Point(site.lon, site.lat)
    return Layer("Antenna", [Feature(site.name or "Antenna", point, _ANTENNA, values)])


def _area(contour: Contour, color: str, width: float) -> Feature:
    properties: dict[str, Value] = {
        "area_km2": round(contour.area_km2, 6),
        "min_distance_m": round(float(contour.distance.min()), 2),
        "max_distance_m": round(float(contour.distance.max()), 2),
    }
    if contour.target_height is not None:
        properties["target_height_m"] = contour.target_height
    if contour.target_altitude is not None:
        properties["target_altitude_m"] = contour.target_altitude
    if contour.cut_short.any():
        properties["radials_cut_short"] = int(contour.cut_short.sum())
    return Feature(
        contour.name, shapely.Polygon(contour.internal.ring), Style(color, width, fill=0.07), properties
    )


def _cut_short(contours: Contours) -> list[Feature]:
    features = []
    for contour in contours:
        marked = np.flatnonzero(contour.cut_short)
        if marked.size:
            runs = np.split(marked, np.flatnonzero(np.diff(marked) > 1) + 1)
            lines = shapely.MultiLineString([_stretch(contours, contour, run[0], run[-1]) for run in runs])
            properties = {"contour": contour.name, "meaning": "the range may be greater here"}
            features.append(Feature(f"{contour.name}, cut short", lines, _CUT_SHORT, properties))
    return features


def _stretch(contours: Contours, contour: Contour, first: int, last: int) -> Floats:
    """The edge from one vertex to another, or a short arc if they are the same."""
    if last == len(contour.azimuth) - 1 and contour.cut_short[0] and not contours.sector:
        return contour.internal.ring[contour.internal.vertex_at[first] :]
    if first < last:
        return contour.internal.ring[contour.internal.vertex_at[first] : contour.internal.vertex_at[last] + 1]
    site, azimuths = contours.site, contour.azimuth[first] + np.array([-0.4, 0, 0.4])
    lat, lon, _ = direct(site.lat, site.lon, azimuths, max(contour.distance[first], 1))
    return np.column_stack([lon, lat])


def _clearance_layers(contours: Contours) -> list[Layer]:
    marks: dict[str, list[Feature]] = {status: [] for status in _STATUS_STYLES}
    obstacles, styles = [], _STATUS_STYLES
    if len(contours.azimuth) > _MOST_FULL_SIZE_MARKS:
        styles = {status: replace(style, marker="dot") for status, style in styles.items()}
    for contour in contours:
        if not (tested := contour.clearance):
            continue
        for index, status in enumerate(tested.status.tolist()):
            name, properties = f"{contour.name} {contour.azimuth[index]:g}°", _verdict(contour, tested, index)
            point = shapely.Point(contour.lon[index], contour.lat[index])
            marks[status].append(Feature(name, point, styles[status], properties))
            if np.isfinite(tested.obstacle_lat[index]):
                point = shapely.Point(tested.obstacle_lon[index], tested.obstacle_lat[index])
                obstacles.append(Feature(f"Obstacle to {name}", point, _OBSTACLE, properties))
    layers = [Layer(status.capitalize(), features) for status, features in marks.items()]
    return [*layers, Layer("Obstacles", obstacles)]


def _verdict(contour: Contour, tested: VertexTest, index: int) -> dict[str, Value]:
    return {
        "contour": contour.name,
        "azimuth_deg": float(contour.azimuth[index]),
        "distance_m": float(contour.distance[index]),
        "status": str(tested.status[index]),
        "needed_height_m": round(float(tested.needed_height[index]), 1),
        "obstacle_distance_m": round(float(tested.obstacle_distance[index]), 1),
        "obstacle_lat": round(float(tested.obstacle_lat[index]), 6),
        "obstacle_lon": round(float(tested.obstacle_lon[index]), 6),
        "obstacle_elevation_m": round(float(tested.obstacle_elevation[index]), 1),
    }


def _radials(contours: Contours, stride: int) -> list[Feature]:
    site, azimuth = contours.site, contours.azimuth[::stride]
    reach = np.max([contour.distance[::stride] for contour in contours], axis=0)
    lat, lon, _ = direct(site.lat, site.lon, azimuth, reach)
    return [
        Feature(f"{angle:g}°", _radial(site, *end), _RADIAL)
        for angle, *end in zip(azimuth, lat, lon, strict=True)
    ]


def _radial(site: Site, lat: float, lon: float) -> shapely.LineString:
    line, _ = along_geodesics(np.array([(site.lon, site.lat), (lon, lat)]), np.zeros(0, dtype=np.intp))
    return shapely.LineString(line)


def _vertices(contour: Contour, color: str, stride: int) -> list[Feature]:
    style, points = Style(color, marker="dot"), shapely.points(contour.lon, contour.lat)
    return [
        Feature(
            f"{contour.azimuth[index]:g}°: {'at least ' * bool(contour.cut_short[index])}"
            f"{format_length(contour.distance[index])}",
            points[index],  # type: ignore[index]
            style,
        )
        for index in range(0, len(contour.azimuth), stride)
    ]
