"""Contours as folders of features."""

import colorsys
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from visada.arrays import Bools, Floats
from visada.export.scene import Feature, Layer, Style, Value
from visada.geodesy import direct
from visada.geodesy.site import Site
from visada.units import format_length
from visada.visibility.contours.outline import along_geodesics
from visada.visibility.contours.result import Contour, Contours, VertexTest

# Told apart with any colour vision, and on aerial pictures as on a hillshade.
_COLORS = ("#d55e00", "#0072b2", "#e6b400", "#b03aa8", "#009e73", "#56b4e9", "#8c510a", "#f781bf")
ANTENNA_MARK = Style("#d7191c", marker="triangle")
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


def contour_layers(contours: Contours, colors: Sequence[str] | None = None) -> list[Layer]:
    """A layer for each contour; what is cut short, clear or blocked; and radials and vertices as details."""
    if not contours:
        return []
    colors = colors or distinct_colors(len(contours))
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


def _line_width(contours: Contours, index: int) -> float:
    """KML has no dashes, so a contour shows from under later ones that coincide with it by being wider."""
    contour, *later = list(contours)[index:]
    covering = sum((coinciding(contour, other) & ~contour.cut_short).mean() > 0.5 for other in later)
    return 2 + 2.5 * min(covering, 2)


def coinciding(one: Contour, other: Contour) -> Bools:
    """The radials on which two contours would be drawn over each other."""
    return np.isclose(one.distance, other.distance, rtol=0.005)


def distinct_colors(count: int) -> list[str]:
    """A colour for each contour."""
    colors = list(_COLORS[:count])
    for index in range(len(colors), count):
        # Steps of the golden angle never come back to the same hue.
        red, green, blue = colorsys.hsv_to_rgb(index * 0.381966 % 1, 0.8, (0.9, 0.65)[index % 2])
        colors.append(f"#{int(red * 255):02x}{int(green * 255):02x}{int(blue * 255):02x}")
    return colors


def antenna_layer(site: Site, values: Mapping[str, Value]) -> Layer:
    """The site's mark, which carries the parameters."""
    point = shapely.Point(site.lon, site.lat)
    return Layer("Antenna", [Feature(site.name or "Antenna", point, ANTENNA_MARK, values)])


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
