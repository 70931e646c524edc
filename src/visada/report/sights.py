"""Many sights: a row and a line for each."""

import math
from collections import Counter
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from visada.errors import InputError
from visada.export.scene import Feature, Layer, Scene, Style, Table
from visada.many.maps.relief import is_at_hand, relief_round
from visada.many.sights import COLUMNS, Sights
from visada.report.parts.clutter import clutter_caption, clutter_record, clutter_summary, files_of
from visada.report.parts.setting import air_record, dem_record, dem_summary, model_summary, water_level_of
from visada.report.parts.tables import aligned, bad_lines, bad_records
from visada.report.sight.words import metres
from visada.terrain.clutter.credit import credit_of
from visada.units import format_length
from visada.wording import and_more

_MOST_LISTED = 20
#: By `visibility`, in the order of drawing.
_LINES = {
    "hidden": ("Hidden", Style("#b2182b", 0.5)),
    "unknown": ("Unknown", Style("#8e7cc3", 1, dashed=True)),
    "partial": ("Partly visible", Style("#f0a202", 1.5)),
    "full": ("Fully visible", Style("#009e73", 1.5)),
}


def record(result: Sights) -> dict[str, Any]:
    """Each pair's row, and what was left out."""
    dem, options = result.internal.dem, result.internal.options
    return {
        "pairs": result.records,
        "pairs_left_out": result.internal.left_out,
        "bad_sites": bad_records(result.bad),
        "earth": options.earth[0].name,
        **air_record(options.air[0]),
        **dem_record(dem, clutter=options.clutter),
        **clutter_record(options.clutter),
    }


def summary(result: Sights) -> list[str]:
    """A count, and the first rows."""
    dem, options, left_out = result.internal.dem, result.internal.options, result.internal.left_out
    records = result.records
    counts = Counter(row["visibility"] for row in records)
    kinds = [f"{counts[kind]} {name.lower()}" for kind, (name, _) in reversed(_LINES.items()) if counts[kind]]
    lines = [f"{len(records)} pair{'s' * (len(records) != 1)}{': ' * bool(kinds)}{', '.join(kinds)}."]
    lines += [f"Left out, as out of range or at one place: {left_out}."] * bool(left_out)
    if records:
        header = ["site", "target", "distance", "visibility", "visible", "needed height", "least coefficient"]
        lines += ["", *aligned([header, *map(_cells, records[:_MOST_LISTED])], words=(0, 1, 3))]
        lines += [*and_more(len(records) - _MOST_LISTED, in_json=True), ""]
    return [
        *lines,
        *bad_lines(result.bad),
        *model_summary(options.earth[0], options.air[0]),
        *clutter_summary(options.clutter, "either end"),
        *dem_summary(dem, clutter=options.clutter),
    ]


def _cells(row: Mapping[str, Any]) -> list[str]:
    names = [" ".join(row[key].split()) for key in ("name", "target_name")]
    heights = [metres(row[key]) for key in ("visible_height_m", "needed_height_m")]
    least = f"{row['least_coefficient']:.2f}" if math.isfinite(row["least_coefficient"]) else "-"
    return [*names, format_length(row["distance_m"]), row["visibility"], *heights, least]


def scene(result: Sights, *, value: str | None = None) -> Scene:
    """All that can be written of many sights."""
    dem, options, files = result.internal.dem, result.internal.options, result.internal.files
    ends = {(row[f"{end}lat"], row[f"{end}lon"]) for row in result.records for end in ("", "target_")}
    models = {"earth": options.earth[0].name, "air": options.air[0].name}
    return Scene(
        title=f"{len(result.records)} line{'s' * (len(result.records) != 1)} of sight",
        subtitle="Earth: {earth}. Air: {air}.".format_map(models) + clutter_caption(options.clutter),
        parameters=models | clutter_record(options.clutter),
        water_level=water_level_of(dem),
        credit=credit_of(dem, options.clutter),
        layers=lambda: _layers(result),
        table=lambda: _table(result),
        backdrop=partial(relief_round, dem, ends) if ends and is_at_hand(dem) else None,
        inputs=[*dem.files, *files, *options.air[0].files, *files_of(options.clutter)],
    )


def _rounded(row: Mapping[str, Any]) -> dict[str, Any]:
    def tidy(key: str, value: float) -> float | None:
        digits = 7 if key.endswith(("lat", "lon")) else 2 if key.endswith("_m") else 4
        return round(value, digits) if math.isfinite(value) else None

    return {key: tidy(key, value) if isinstance(value, float) else value for key, value in row.items()}


def _table(result: Sights) -> Table:
    own = result.internal.own.beside(COLUMNS)
    rows = [[*_rounded(row).values(), *own(row).values()] for row in result.records]
    return Table([*COLUMNS, *own(dict.fromkeys(COLUMNS))], rows)


def _layers(result: Sights) -> list[Layer]:
    from shapely import LineString, Point

    from visada.visibility.contours.outline import along_geodesics

    if not result.records:
        raise InputError("no pair is in range, so there are no lines to write: give a larger --radius")
    lines: dict[str, list[Feature]] = {kind: [] for kind in _LINES}
    sites, targets = dict[tuple[float, float], str](), dict[tuple[float, float], str]()
    ends = result.internal.own
    own, of_site, of_target = ends.beside(COLUMNS), ends.sites.beside(COLUMNS), ends.targets.beside(COLUMNS)
    for row in result.records:
        near, far = (row["lon"], row["lat"]), (row["target_lon"], row["target_lat"])
        sites[near] = row["name"]
        (targets if result.internal.has_targets else sites)[far] = row["target_name"]
        line, _ = along_geodesics(np.array([near, far]), np.zeros(0, dtype=np.intp))
        # A feature has a name of its own.
        facts = {"site_name" if key == "name" else key: value for key, value in _rounded(row).items()}
        name, (_, style) = f"{row['name']} – {row['target_name']}", _LINES[row["visibility"]]
        lines[row["visibility"]].append(Feature(name, LineString(line), style, facts | own(row)))
    layers = [Layer(_LINES[kind][0], features, is_verdict=True) for kind, features in lines.items()]
    layers += [
        Layer(
            "Sites",
            [Feature(name, Point(at), Style(marker="triangle"), of_site(name)) for at, name in sites.items()],
        ),
        Layer(
            "Targets",
            [
                Feature(name, Point(at), Style(), of_target(name))
                for at, name in targets.items()
                if at not in sites
            ],
        ),
    ]
    return [layer for layer in layers if layer.features]
