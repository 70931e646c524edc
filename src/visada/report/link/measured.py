"""A table of links against its measurements: the errors in words, in charts and on the map."""

import math
from bisect import bisect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from visada.export.scene import Chart, Feature, Layer, Series, Style
from visada.radio.link.measured import QUANTITIES, Errors, with_errors

_Rows: TypeAlias = Sequence[Mapping[str, Any]]

_BREAKS = (-15, -5, 5, 15)
# Warm against cold, which every eye can tell apart.
_CLASSES = {
    "Optimistic by over 15 dB": "#d7191c",
    "Optimistic by 5 to 15 dB": "#fdae61",
    "Within 5 dB": "#737373",
    "Pessimistic by 5 to 15 dB": "#74add1",
    "Pessimistic by over 15 dB": "#313695",
}
_MANY = 100


def describe(errors: Errors) -> str:
    """The bias and the RMS, and what would remove the former."""
    lean = "optimistic" if errors.bias_db < 0 else "pessimistic"
    words = f"Against {errors.compared} measurement{'s' * (errors.compared != 1)}: "
    if abs(errors.bias_db) < 0.05:
        return f"{words}no bias, RMS error {errors.rms_db:.1f} dB."
    fix = f"--extra-loss {errors.fitted_extra_loss_db:.1f}"
    if math.isnan(errors.fitted_extra_loss_db):
        fix = f"Adding {-errors.bias_db:.1f} dB to each row's extra loss"
    return (
        f"{words}bias {errors.bias_db:+.1f} dB ({lean}), RMS error {errors.rms_db:.1f} dB. "
        f"{fix} would remove the bias, and leave {errors.spread_db:.1f} dB."
    )


def charts(rows: _Rows, errors: Errors) -> list[Chart]:
    """The prediction and the measurement against distance, and then their difference."""
    rows = with_errors(rows)
    km, error = np.array([(row["distance_m"] / 1000, row["error_db"]) for row in rows]).T
    kinds = [key for key, (measured, _) in QUANTITIES.items() if measured in rows[0]]
    is_one_kind = all(QUANTITIES[kinds[0]][0] in row for row in rows)
    key = kinds[0] if is_one_kind else "path_loss_db"
    predicted = np.array([row[key] for row in rows])
    measured = predicted - error if key == "path_loss_db" else predicted + error

    def dots(color: str) -> Style:
        return Style(color, marker="dot" if len(rows) > _MANY else "circle")

    both = [
        Series("points", km, measured, dots("#1c2430"), "Measured"),
        Series("points", km, predicted, dots("#1b9e77"), "Predicted"),
    ]
    ranks, ends = np.digitize(error, _BREAKS), [km.min(), km.max()]
    errant = [
        *(
            Series("points", km[ranks == rank], error[ranks == rank], dots(color))
            for rank, color in enumerate(_CLASSES.values())
        ),
        Series("line", ends, [0, 0], Style("#1c2430", 0.8)),
        Series("line", ends, [errors.bias_db] * 2, Style("#1c2430", dashed=True), "Bias"),
    ]
    return [
        Chart(both, y_label=QUANTITIES[key][1]),
        Chart(errant, "Distance (km)", "Predicted less measured loss (dB)"),
    ]


def moving_end(rows: _Rows) -> str:
    """The prefix of the end that was taken from place to place."""
    return max(("target_", ""), key=lambda end: len({(row[f"{end}lat"], row[f"{end}lon"]) for row in rows}))


def layers(rows: _Rows, properties: Callable[[Mapping[str, Any]], Mapping[str, Any]]) -> list[Layer]:
    """A point for each measurement, in a layer by its error."""
    from shapely import Point

    rows = with_errors(rows)
    end, names = moving_end(rows), list(_CLASSES)
    points: dict[str, list[Feature]] = {name: [] for name in names}
    for row in rows:
        name = names[bisect(_BREAKS, row["error_db"])]
        style = Style(_CLASSES[name], labelled=False)
        points[name].append(
            Feature(row["link"], Point(row[f"{end}lon"], row[f"{end}lat"]), style, properties(row))
        )
    return [Layer(name, features) for name, features in points.items() if features]
