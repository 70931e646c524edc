"""The hidden height against distance, as a plot and a table."""

import math
from functools import cache

import numpy as np

from visada.air.models import Air, as_air
from visada.arrays import Floats
from visada.checks import MAX_DISTANCE
from visada.export.scene import Chart, Scene, Series, Style, Table
from visada.units import format_length
from visada.visibility.horizon import Horizon, hidden_height
from visada.visibility.horizon_words import sentences, setting
from visada.visibility.sight.words import metres

_STEPS = 100
_HIDDEN, _MARK = "#2f6690", "#d55e00"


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
        subtitle=" ".join([*sentences(result), setting(result)]),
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
