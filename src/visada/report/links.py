"""Many links: a row and a line for each."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from visada.export.scene import Feature, Layer, Scene, Style, Table
from visada.many.links import Links
from visada.many.maps.relief import relief_round
from visada.radio.link.verdict import format_ratio
from visada.report.paints import RAY_COLORS
from visada.report.setting import dem_record, dem_summary
from visada.report.tables import aligned, bad_lines, bad_records
from visada.units import format_length

_MOST_LISTED = 20
_STYLES = {
    "Enough signal": Style(RAY_COLORS[True], 2),
    "Too weak": Style(RAY_COLORS[False], 1),
    "Line of sight": Style(RAY_COLORS[True], 2),
    "Blocked": Style(RAY_COLORS[False], 1),
    "Unknown": Style(RAY_COLORS[None], 1, dashed=True),
}
_END = Style("#222222", marker="triangle")


def record(result: Links) -> dict[str, Any]:
    """Each link's row, and what failed."""
    return {
        "links": result.records,
        "failed": sum(bool(row["error"]) for row in result.records),
        "bad_sites": bad_records(result.bad),
        **dem_record(result.internal.dem),
    }


def summary(result: Links, *, complete: bool = True) -> list[str]:
    """A count and a table, which is cut short unless it is to be `complete`."""
    records = result.records
    in_sight = sum(row.get("line_of_sight") is True for row in records)
    margins = [row["margin_db"] for row in records if not math.isnan(row.get("margin_db", math.nan))]
    counts = [f"{in_sight} in line of sight"]
    counts += [f"{sum(margin >= 0 for margin in margins)} with enough signal"] * bool(margins)
    if failed := sum(bool(row["error"]) for row in result.records):
        counts.append(f"{failed} failed")
    shown = records if complete else records[:_MOST_LISTED]
    header = ["Link", "distance", "sight", "clearance", "loss", "received", "margin"]
    lines = aligned([header, *map(_cells, shown)])
    lines[1:] = [f"{line}  {row['error']}".rstrip() for line, row in zip(lines[1:], shown, strict=True)]
    more = [f"and {len(records) - len(shown)} more"] * (len(shown) < len(records))
    return [
        f"{len(records)} link{'s' * (len(records) != 1)}: {', '.join(counts)}",
        "",
        *lines,
        *more,
        "",
        *bad_lines(result.bad),
        *dem_summary(result.internal.dem),
    ]


def _cells(row: Mapping[str, Any]) -> list[str]:
    if row["error"]:
        return [row["link"], "failed:"]
    sight = {True: "clear", False: "blocked", None: "unknown"}[row["line_of_sight"]]
    forms: dict[str, Callable[[float], str]] = {
        "clearance_ratio": format_ratio,
        "path_loss_db": "{:.1f} dB".format,
        "received_dbm": "{:.1f} dBm".format,
        "margin_db": "{:+.1f} dB".format,
    }
    figures = ["-" if math.isnan(row[key]) else form(row[key]) for key, form in forms.items()]
    return [row["link"], format_length(row["distance_m"]), sight, *figures]


def scene(result: Links, *, value: str | None = None) -> Scene:
    """All that can be written of many links."""
    answered = (row for row in result.records if not row["error"])
    ends = {(row[f"{end}lat"], row[f"{end}lon"]) for row in answered for end in ("", "target_")}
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


def _rounded(row: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: round(value, 7 if key.endswith(("lat", "lon")) else 2) if isinstance(value, float) else value
        for key, value in row.items()
    }


def _table(result: Links) -> Table:
    columns = max((list(row) for row in result.records), key=len, default=[])
    return Table(columns, [[row.get(key) for key in columns] for row in map(_rounded, result.records)])


def _outcome(row: Mapping[str, Any]) -> str:
    if not np.isnan(row["margin_db"]):
        return "Enough signal" if row["margin_db"] >= 0 else "Too weak"
    return {True: "Line of sight", False: "Blocked", None: "Unknown"}[row["line_of_sight"]]


def _layers(result: Links) -> list[Layer]:
    from shapely import LineString, Point

    from visada.visibility.contours.outline import along_geodesics

    lines: dict[str, list[Feature]] = {name: [] for name in _STYLES}
    ends: dict[tuple[float, float], str] = {}
    for row in result.records:
        if row["error"]:
            continue
        places = {(row[f"{end}lon"], row[f"{end}lat"]): row[f"{end}name"] or "" for end in ("", "target_")}
        for place, name in places.items():
            ends.setdefault(place, name)
        line, _ = along_geodesics(np.array(list(places)), np.zeros(0, dtype=np.intp))
        outcome = _outcome(row)
        lines[outcome].append(Feature(row["link"], LineString(line), _STYLES[outcome], _rounded(row)))
    markers = [Feature(name, Point(place), _END) for place, name in ends.items()]
    return [Layer(name, features) for name, features in (lines | {"Sites": markers}).items() if features]
