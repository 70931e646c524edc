"""A panorama as a picture, a table of its skyline, and that skyline on the ground."""

import math
from functools import partial
from itertools import pairwise

import numpy as np
from affine import Affine
from rasterio.crs import CRS

from visada.export.scene import ColorScale, Feature, Layer, Raster, Scene, Style, Table
from visada.export.view import Mark, View
from visada.geodesy.own_columns import OwnColumns
from visada.geodesy.sector import sector_text
from visada.report.panorama.record import target_record
from visada.report.panorama.summary import by_importance
from visada.report.parts.clutter import clutter_caption, clutter_record, files_of
from visada.report.parts.setting import describe_mast, describe_reach, present
from visada.terrain.grid import Grid
from visada.units import format_length
from visada.visibility.panorama.light import light
from visada.visibility.panorama.rays import Spokes
from visada.visibility.panorama.result import Panorama, PanoramaTarget

_SKYLINES = {False: ("Skyline", Style("#b2182b", 2.5)), True: ("Skyline, cut short", Style("#e8a33d", 2.5))}
_TARGETS = {
    True: ("Targets seen", Style("#009e73")),
    False: ("Targets hidden", Style("#5c6773", marker="dot", labelled=False)),
    None: ("Other targets", Style("#8e7cc3", marker="dot", labelled=False)),
}
#: The skyline has passed from one ridge to another where it moves by this share of its distance.
_JUMP = 0.05


def scene(view: Panorama, *, value: str | None = None) -> Scene:
    """All that can be written of a panorama."""
    terrain, site, listed = view.internal.viewpoint.terrain, view.site, view.internal.listed
    stretch = (
        "Heights are true to scale"
        if view.exaggeration == 1
        else f"Stretched upward {view.exaggeration:g} times"
    )
    parameters = {"lat": site.lat, "lon": site.lon, "altitude_m": round(view.altitude, 2)}
    return Scene(
        title=f"The view from {site.label}",
        subtitle=f"Eye {describe_mast(site, view.altitude)}; terrain {describe_reach(view.radius, None)}. "
        f"Earth: {view.earth.name}. Air: {view.air.name}. {stretch}; colour tells distance."
        + clutter_caption(terrain.source),
        parameters=present(
            parameters
            | {"radius_m": round(view.radius), "sector": sector_text(view.sector)}
            | {"earth": view.earth.name, "air": view.air.name}
            | clutter_record(terrain.source)
        ),
        credit=terrain.credit,
        layers=lambda: _layers(view),
        table=lambda: _table(view),
        view=lambda: _view(view),
        inputs=[
            *terrain.dem.files,
            *files_of(terrain.source),
            *view.air.files,
            *(listed.files if listed else ()),
        ],
    )


def _view(view: Panorama) -> View:
    frame, swept = view.internal.frame, view.internal.swept
    step = (view.azimuth[1] - view.azimuth[0]) % 360
    transform = Affine(step, 0, swept.start - step / 2, 0, (frame.low - frame.high) / frame.rows, frame.high)
    marked: dict[object, PanoramaTarget] = {}
    for target in by_importance(view):  # of peaks that the DEM has as one summit, the highest names it
        marked.setdefault(target if target.height else (target.lat, target.lon), target)
    colors = ColorScale(0, float(np.nanmax(view.distance)))
    return View(
        Raster("Distance", view.image, Grid(CRS(), transform, view.image.shape), math.nan, colors, "m"),
        partial(light, view, Spokes(view.internal.viewpoint, swept)),
        swept.start + step * np.arange(len(view.azimuth)),
        view.angle,
        view.cut_short,
        (swept.start, swept.start + swept.width),
        (frame.low, frame.high),
        frame.strips,
        frame.exaggeration,
        [_mark(target, swept.start) for target in marked.values()],
    )


def _mark(target: PanoramaTarget, start: float) -> Mark:
    away = f"{target.distance / 1000:.{0 if target.distance >= 9950 else 1}f} km"
    note = (away if target.distance >= 1000 else format_length(round(target.distance))) + " ?" * (
        not target.visible
    )
    azimuth = start + (target.azimuth - start) % 360
    top = max(high for _, high in target.spans) if target.height else target.angle or 0.0
    return Mark(target.name, note, azimuth, top, target.spans if target.height else ())


def _table(view: Panorama) -> Table:
    columns = {
        "azimuth_deg": view.azimuth.round(7),
        "angle_deg": view.angle.round(5),
        "distance_m": view.distance.round(1),
        "elevation_m": view.elevation.round(1),
        "lat": view.lat.round(7),
        "lon": view.lon.round(7),
    }
    rows = zip(np.column_stack(list(columns.values())).tolist(), view.cut_short.tolist(), strict=True)
    cells = [[*(None if math.isnan(cell) else cell for cell in row), cut] for row, cut in rows]
    return Table([*columns, "cut_short"], cells)


def _layers(view: Panorama) -> list[Layer]:
    from shapely import MultiLineString, Point

    # A line from one ridge to the next would cross ground that is no skyline.
    points, nearer = np.column_stack([view.lon, view.lat]), np.minimum(view.distance[1:], view.distance[:-1])
    joined = (abs(np.diff(view.distance)) <= _JUMP * nearer) & ~np.diff(view.cut_short)
    runs: dict[bool, list[np.ndarray]] = {False: [], True: []}
    for first, last in pairwise([0, *(np.flatnonzero(~joined) + 1), len(points)]):
        if last - first > 1:
            runs[bool(view.cut_short[first])].append(points[first:last])
    lines = [
        Feature(name, MultiLineString(runs[cut]), style, {"cut_short": cut})
        for cut, (name, style) in _SKYLINES.items()
        if runs[cut]
    ]
    site = Feature(view.site.label, Point(view.site.lon, view.site.lat), Style(marker="triangle"))
    layers = [Layer("Site", [site]), Layer("Skyline", lines)]
    listed = view.internal.listed
    columns = listed.internal.beside(target_record(view.targets[0])) if listed else OwnColumns().beside(())
    for visible, (name, style) in _TARGETS.items():
        own = [target for target in view.targets if target.visible is visible]
        points_of = [
            Feature(each.name, Point(each.lon, each.lat), style, target_record(each) | columns(each.name))
            for each in own
        ]
        layers.append(Layer(name, points_of))
    return [layer for layer in layers if layer.features]
