"""The scene of many links: a row and a line for each."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from visada.export.scene import Feature, Layer, Scene, Style, Table
from visada.export.scenes.link_chart import RAY_COLORS
from visada.many.maps.relief import relief_round

if TYPE_CHECKING:
    from visada.many.links import Links

_STYLES = {
    "Enough signal": Style(RAY_COLORS[True], 2),
    "Too weak": Style(RAY_COLORS[False], 1),
    "Line of sight": Style(RAY_COLORS[True], 2),
    "Blocked": Style(RAY_COLORS[False], 1),
    "Unknown": Style(RAY_COLORS[None], 1, dashed=True),
}
_END = Style("#222222", marker="triangle")


def scene(result: Links, *, value: str | None = None) -> Scene:
    """All that can be written of many links."""
    answered = (record for record in result.records if not record["error"])
    ends = {(record[f"{end}lat"], record[f"{end}lon"]) for record in answered for end in ("", "target_")}
    return Scene(
        title=f"{len(result.records)} radio link{'s' * (len(result.records) != 1)}",
        credit=result.internal.dem.credit,
        layers=lambda: _layers(result),
        table=lambda: _table(result),
        # A picture is no reason to download the terrain that lies between the paths.
        backdrop=partial(relief_round, result.internal.dem, ends)
        if ends and result.internal.dem.files
        else None,
        inputs=[*result.internal.dem.files, *result.internal.files],
    )


def _rounded(record: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: round(value, 7 if key.endswith(("lat", "lon")) else 2) if isinstance(value, float) else value
        for key, value in record.items()
    }


def _table(result: Links) -> Table:
    columns = max((list(record) for record in result.records), key=len, default=[])
    return Table(columns, [[record.get(key) for key in columns] for record in map(_rounded, result.records)])


def _outcome(record: Mapping[str, Any]) -> str:
    if not np.isnan(record["margin_db"]):
        return "Enough signal" if record["margin_db"] >= 0 else "Too weak"
    return {True: "Line of sight", False: "Blocked", None: "Unknown"}[record["line_of_sight"]]


def _layers(result: Links) -> list[Layer]:
    from shapely import LineString, Point

    from visada.visibility.contours.outline import along_geodesics

    lines: dict[str, list[Feature]] = {name: [] for name in _STYLES}
    ends: dict[tuple[float, float], str] = {}
    for record in result.records:
        if record["error"]:
            continue
        places = {
            (record[f"{end}lon"], record[f"{end}lat"]): record[f"{end}name"] or "" for end in ("", "target_")
        }
        for place, name in places.items():
            ends.setdefault(place, name)
        line, _ = along_geodesics(np.array(list(places)), np.zeros(0, dtype=np.intp))
        outcome = _outcome(record)
        lines[outcome].append(Feature(record["link"], LineString(line), _STYLES[outcome], _rounded(record)))
    markers = [Feature(name, Point(place), _END) for place, name in ends.items()]
    return [Layer(name, features) for name, features in (lines | {"Sites": markers}).items() if features]
