"""A horizon in figures and in words, and the hidden height against distance as a plot and a table."""

import math
from functools import cache
from typing import Any

import numpy as np

from visada.air.models import Air, as_air
from visada.arrays import Floats
from visada.checks import MAX_DISTANCE
from visada.export.scene import Chart, Scene, Series, Style, Table
from visada.report.parts.setting import air_record, air_summary
from visada.report.sight.words import metres
from visada.units import format_length
from visada.visibility.horizon import Horizon, hidden_height

_STEPS = 100
_HIDDEN, _MARK = "#2f6690", "#d55e00"


def record(result: Horizon) -> dict[str, Any]:
    """The answers and the question."""
    return {
        "horizon_distance_m": result.horizon_distance,
        "dip_deg": result.dip,
        "max_distance_m": result.max_distance,
        "max_line_of_sight_m": result.max_line_of_sight,
        "hidden_height_m": result.hidden_height,
        "altitude_m": result.altitude,
        "target_altitude_m": result.target_altitude,
        "distance_m": result.distance,
        "earth": result.earth.name,
        **air_record(result.air),
    }


def summary(result: Horizon) -> list[str]:
    """The same in sentences."""
    return [*_sentences(result), *air_summary(result.air)]


def _sentences(result: Horizon) -> list[str]:
    """The horizon; and, where they were asked for, the greatest range and the hidden height."""
    eye = f"From {metres(result.altitude)}"
    if result.dip is None:
        lines = [f"{eye} there is no horizon: the surface does not fall away from the rays."]
    else:
        side = "under" if result.dip >= 0 else "over"
        away = format_length(result.horizon_distance)
        lines = [f"{eye} the horizon is {away} away, {abs(result.dip):.4f}° {side} the horizontal."]
    if result.target_altitude:
        target = f"A target at {metres(result.target_altitude)}"
        if math.isinf(result.max_distance):
            lines.append(f"{target} has no greatest range: some ray reaches that altitude however far away.")
        else:
            surface, ray = map(format_length, (result.max_distance, result.max_line_of_sight))
            lines.append(f"{target} is seen up to {surface} away ({ray} along the ray).")
    if result.distance is not None and result.hidden_height is not None:
        hidden = f"the lowest {metres(result.hidden_height)} is" if result.hidden_height else "nothing low is"
        hidden = "every height is" if math.isinf(result.hidden_height) else hidden
        lines.append(f"At {format_length(result.distance)} {hidden} hidden.")
    earth = "the mean sphere of WGS 84, 6371 km" if result.earth.radius is None else result.earth.name
    return [*lines, f"Over a smooth sea. Earth: {earth}. Air: {result.air.name}."]


def scene(result: Horizon, *, value: str | None = None) -> Scene:
    """All that can be written of a horizon."""
    distance = _distances(result)

    @cache
    def hidden(air: Air) -> Floats:
        return np.array([0.0, *(hidden_height(air, result.earth, result.altitude, x) for x in distance[1:])])

    def table() -> Table:
        rows = zip((distance / 1000).round(6).tolist(), hidden(result.air).round(2).tolist(), strict=True)
        return Table(["distance_km", "hidden_height_m"], list(rows))

    return Scene(
        title=f"What the Earth hides from an eye at {metres(result.altitude)}",
        subtitle=" ".join(_sentences(result)),
        parameters={"altitude_m": result.altitude, "earth": result.earth.name, "air": result.air.name},
        table=table,
        inputs=result.air.files,
        charts=lambda: [_chart(result, distance / 1000, hidden(result.air), hidden(as_air("none")))],
    )


def _distances(result: Horizon) -> Floats:
    """Round steps from 0 to beyond all that the result names."""
    named = [2.5 * result.horizon_distance, result.max_distance, result.distance or 0.0]
    farthest = min(1.1 * max((x for x in named if 1 < x < math.inf), default=50_000), MAX_DISTANCE / 2)
    power = 10 ** math.floor(math.log10(farthest / _STEPS))
    step: float = power * min(factor for factor in (1, 2, 5, 10) if factor * power * _STEPS * 1.5 >= farthest)
    return step * np.arange(math.ceil(farthest / step) + 1, dtype=np.float64)


def _chart(result: Horizon, km: Floats, hidden: Floats, airless: Floats) -> Chart:
    marks = [(result.horizon_distance, 0.0, f"Horizon\n{format_length(result.horizon_distance)}")]
    if result.distance is not None and result.hidden_height is not None:
        note = f"{metres(result.hidden_height)} hidden\nat {format_length(result.distance)}"
        marks.append((result.distance, result.hidden_height, note))
    if result.target_altitude:
        note = f"{metres(result.target_altitude)} seen\nup to {format_length(result.max_distance)}"
        marks.append((result.max_distance, result.target_altitude, note))
    x, y, notes = zip(*marks, strict=True)
    highest = 1.12 * max(1.0, *(height for height in (*hidden, *y) if math.isfinite(height)))
    series = [
        Series("band", km, np.minimum(hidden, 2 * highest), Style(_HIDDEN, 0, fill=0.16)),
        Series("line", km, hidden, Style(_HIDDEN, 2.2), f"Hidden with air {result.air.name}"),
    ]
    if result.air.curvature != 0:
        series.append(Series("line", km, airless, Style("#5c6773", 1.1, dashed=True), "Hidden without air"))
    series.append(Series("points", np.array(x) / 1000, y, Style(_MARK), notes=notes))
    return Chart(
        series, "Distance (km)", "Hidden height (m)", x_range=(0, km[-1]), y_range=(-0.03 * highest, highest)
    )
