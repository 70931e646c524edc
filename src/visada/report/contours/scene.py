"""What is written of contours: their layers, their table, and a polar plot or a map."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from visada.arrays import Floats32
from visada.export.scene import Scene, Value
from visada.geodesy.sector import sector_text
from visada.report.contours.chart import polar_chart
from visada.report.contours.layers import antenna_layer, contour_layers
from visada.report.contours.summary import describe_test
from visada.report.contours.table import contour_table
from visada.report.parts.clutter import clutter_record, cover_of, files_of
from visada.report.parts.field_of_view import describe_limits
from visada.report.parts.setting import present, water_level_of
from visada.units import format_length
from visada.visibility.contours.result import Contours

if TYPE_CHECKING:  # a table that is only drawn should not wait for these
    from visada.terrain.grid import Grid
    from visada.terrain.sampling.window import Terrain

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
        layers=lambda: [*contour_layers(result), antenna_layer(result.site, values)],
        table=lambda: contour_table(result),
        charts=tuple if terrain else lambda: [polar_chart(result)],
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
