"""Many links: a row and a line for each."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from visada.export.scene import Feature, Layer, Scene, Style, Table
from visada.many.links import Links
from visada.many.maps.relief import is_at_hand, relief_round
from visada.radio.link.availability import Outage
from visada.radio.link.measured import errors_of, with_errors
from visada.radio.link.verdict import format_availability, format_ratio
from visada.radio.surroundings import OPTIMISM
from visada.report.link import measured
from visada.report.link.outcome import COLORS, least_margin, outcome
from visada.report.parts.setting import dem_record, dem_summary, water_level_of
from visada.report.parts.tables import aligned, bad_lines, bad_records
from visada.terrain.clutter.credit import credit_of
from visada.units import format_length
from visada.wording import and_more, first_few

_MOST_LISTED = 20
_STYLES = {
    name: Style(color, 1 if name in ("Too weak", "Blocked", "Unknown") else 2, dashed=name == "Unknown")
    for name, color in COLORS.items()
}
#: The figures of a summary's table. The last three are shown only if some link has them.
_FIGURES: dict[str, tuple[str, Callable[[float], str]]] = {
    "clearance_ratio": ("clearance", format_ratio),
    "path_loss_db": ("loss", "{:.1f} dB".format),
    "received_dbm": ("received", "{:.1f} dBm".format),
    "margin_db": ("margin", "{:+.1f} dB".format),
    "return_margin_db": ("way back", "{:+.1f} dB".format),
    "availability_percent": ("availability", lambda percent: format_availability(Outage(100 - percent))),
    "error_db": ("error", "{:+.1f} dB".format),
}
_END = Style("#222222", marker="triangle")


def record(result: Links) -> dict[str, Any]:
    """Each link's row, and what failed."""
    errors = errors_of(result.records)
    return {
        **(errors._asdict() if errors.compared else {}),
        "links": result.records,
        "failed": sum(bool(row["error"]) for row in result.records),
        "bad_sites": bad_records(result.bad),
        **dem_record(result.internal.dem, clutter=result.internal.clutter),
    }


def summary(result: Links, *, complete: bool = True) -> list[str]:
    """A count and a table, which is cut short unless it is to be `complete`."""
    records = result.records
    in_sight = sum(row.get("line_of_sight") is True for row in records)
    margins = [margin for margin in map(least_margin, records) if not math.isnan(margin)]
    counts = [f"{in_sight} in line of sight"]
    counts += [f"{sum(margin >= 0 for margin in margins)} with enough signal"] * bool(margins)
    if failed := sum(bool(row["error"]) for row in result.records):
        counts.append(f"{failed} failed")
    shown = records if complete else records[:_MOST_LISTED]
    keys = list(_FIGURES)
    keys[4:] = [key for key in keys[4:] if any(not math.isnan(row.get(key, math.nan)) for row in shown)]
    header = ["Link", "distance", "sight", *(_FIGURES[key][0] for key in keys)]
    lines = aligned([header, *(_cells(row, keys) for row in shown)])
    lines[1:] = [f"{line}  {row['error']}".rstrip() for line, row in zip(lines[1:], shown, strict=True)]
    return [
        f"{len(records)} link{'s' * (len(records) != 1)}: {', '.join(counts)}",
        *([measured.describe(errors)] if (errors := errors_of(records)).compared else []),
        *_optimism(records),
        "",
        *lines,
        *and_more(len(records) - len(shown), in_json=True),
        "",
        *bad_lines(result.bad),
        f"Model: {result.internal.model_title}",
        *dem_summary(result.internal.dem, clutter=result.internal.clutter),
    ]


def _optimism(records: Sequence[Mapping[str, Any]]) -> list[str]:
    """The note on low antennas, from the first verdict that has it."""
    noted = [(row["link"], found[0]) for row in records if (found := OPTIMISM.search(row.get("verdict", "")))]
    if not noted:
        return []
    names, notes = zip(*noted, strict=True)
    return [f"For {first_few(names, 1)}: w{notes[0][1:]}"]


def _cells(row: Mapping[str, Any], keys: list[str]) -> list[str]:
    if row["error"]:
        return [row["link"], "failed:"]
    sight = {True: "clear", False: "blocked", None: "unknown"}[row["line_of_sight"]]
    figures = ["-" if math.isnan(row.get(key, math.nan)) else _FIGURES[key][1](row[key]) for key in keys]
    if bound := row.get("availability_bound"):
        at = keys.index("availability_percent")
        figures[at] = f"{bound} {figures[at]}"
    return [row["link"], format_length(row["distance_m"]), sight, *figures]


def scene(result: Links, *, value: str | None = None) -> Scene:
    """All that can be written of many links."""
    answered = (row for row in result.records if not row["error"])
    ends = {(row[f"{end}lat"], row[f"{end}lon"]) for row in answered for end in ("", "target_")}
    errors = errors_of(result.records)
    return Scene(
        subtitle=measured.describe(errors) if errors.compared else "",
        parameters=errors._asdict() if errors.compared else {},
        side_charts=partial(measured.charts, result.records, errors) if errors.compared else None,
        title=f"{len(result.records)} radio link{'s' * (len(result.records) != 1)}",
        water_level=water_level_of(result.internal.dem),
        credit=credit_of(result.internal.dem, result.internal.clutter),
        layers=lambda: _layers(result),
        table=lambda: _table(result),
        backdrop=partial(relief_round, result.internal.dem, ends)
        if ends and is_at_hand(result.internal.dem)
        else None,
        inputs=[*result.internal.dem.files, *result.internal.files],
    )


def _rounded(row: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: round(value, 7 if key.endswith(("lat", "lon", "_percent")) else 2)
        if isinstance(value, float)
        else value
        for key, value in row.items()
    }


def _columns(result: Links) -> list[str]:
    fullest = max(result.records, key=len, default={})
    return list(dict.fromkeys(key for row in (fullest, *result.records) for key in row))


def _own(result: Links, columns: list[str]) -> Callable[[Mapping[str, Any]], dict[str, Any]]:
    """The function that gives the user's own columns for one of the records, whose names may repeat."""
    places = {id(row): place for place, row in enumerate(result.records)}
    of_row, of_ends = result.internal.own.beside(columns), result.internal.ends.beside(columns)
    return lambda row: of_row(places[id(row)]) | of_ends(row)


def _table(result: Links) -> Table:
    own = _own(result, columns := _columns(result))
    rows = [[*map(_rounded(row).get, columns), *own(row).values()] for row in result.records]
    return Table([*columns, *(own(result.records[0]) if rows else ())], rows)


def _layers(result: Links) -> list[Layer]:
    from shapely import LineString, Point

    from visada.visibility.contours.outline import along_geodesics

    own = _own(result, columns := _columns(result))
    of_site = result.internal.ends.sites.beside(columns)

    def facts(row: Mapping[str, Any]) -> dict[str, Any]:
        return _rounded(row) | own(row)

    lines: dict[str, list[Feature]] = {name: [] for name in _STYLES}
    ends: dict[tuple[float, float], str] = {}
    for row in result.records:
        if row["error"]:
            continue
        places = {(row[f"{end}lon"], row[f"{end}lat"]): row[f"{end}name"] or "" for end in ("", "target_")}
        for place, name in places.items():
            ends.setdefault(place, name)
        line, _ = along_geodesics(np.array(list(places)), np.zeros(0, dtype=np.intp))
        kind = outcome(row)
        lines[kind].append(Feature(row["link"], LineString(line), _STYLES[kind], facts(row)))
    markers = [Feature(name, Point(place), _END, of_site(name)) for place, name in ends.items()]
    if not (compared := with_errors(result.records)):
        return [
            Layer(name, features, is_verdict=name in lines)
            for name, features in (lines | {"Sites": markers}).items()
            if features
        ]
    end = measured.moving_end(compared)
    visited = {(row[f"{end}lon"], row[f"{end}lat"]) for row in compared}
    fixed = [marker for marker, place in zip(markers, ends, strict=True) if place not in visited]
    return [
        *measured.layers(compared, facts),
        *(Layer(name, features, "extra") for name, features in lines.items() if features),
        *[Layer("Sites", fixed)] * bool(fixed),
    ]
