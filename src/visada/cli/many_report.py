"""What every command says of many sites."""

from __future__ import annotations

import heapq
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from visada.cli import options
from visada.cli.dem_options import dem_record, dem_summary
from visada.cli.layout import aligned
from visada.cli.report import Report
from visada.cli.site_options import SiteOptions
from visada.cli.sites_options import ManyOptions
from visada.units import format_area, format_length

if TYPE_CHECKING:
    from visada.geodesy.sites import BadSite
    from visada.many.maps.result import ManyMaps
    from visada.many.maps.run import MapRun

_MOST_LISTED, _MOST_BAD_LISTED = 12, 50


def many_report(
    result: ManyMaps,
    many: ManyOptions,
    site: SiteOptions,
    outputs: Sequence[Path],
    record: Mapping[str, Any],
    headline: Sequence[str],
    columns: Mapping[str, str],
    model: Sequence[str],
) -> Report:
    """Report a run whose outputs are written. `columns` has the titles of the areas listed for each site."""
    run = result.internal.run
    rows = [result.internal.row(place) for place in run.done]
    terrain = SimpleNamespace(dem=run.dem, grid=run.common_map.common_grid, touched=_touched(run))
    run.store.close()
    many.tidy(outputs)
    chosen = [
        {"rank": rank, "number": each.index + 1, "name": each.site.name}
        | {"added_area_km2": each.added_area_km2, "total_area_km2": each.total_area_km2}
        for rank, each in enumerate(run.chosen, 1)
    ]
    snapped = (
        [f"Each site was moved to the highest ground within {format_length(site.snap)}."] if site.snap else []
    )
    counted = f"{len(chosen)} chosen of {len(rows)}" if chosen else str(len(rows))
    return Report(
        {
            **record,
            "sites": rows,
            "chosen": chosen,
            "bad_sites": bad_records(run.bad),
            **dem_record(terrain),
            "outputs": list(map(str, outputs)),
        },
        [
            f"Sites: {counted}" + f", and {len(run.bad)} that failed" * bool(run.bad),
            *headline,
            "",
            *(_chosen_table(chosen) if chosen else _sites_table(rows, columns)),
            "",
            *bad_lines(run.bad),
            *snapped,
            *model,
            *dem_summary(terrain),
            *options.written(outputs),
        ],
        2 if run.bad else 0,
    )


def bad_records(bad: Sequence[BadSite]) -> list[dict[str, str]]:
    """The JSON key `bad_sites`."""
    return [{"name": each.name, "reason": each.reason} for each in bad]


def bad_lines(bad: Sequence[BadSite]) -> list[str]:
    """A line for each bad site, and a blank one after them."""
    lines = [f"Failed: {each.name}: {each.reason}" for each in bad[:_MOST_BAD_LISTED]]
    return [*lines, *_more(len(bad) - len(lines)), ""] if bad else []


def _more(count: int) -> list[str]:
    return [f"and {count} more: --json lists all"] * (count > 0)


def _touched(run: MapRun) -> float | None:
    """The share of the sites' ranges that the voids policy changed."""
    if run.dem.voids == "unknown":
        return None
    touched = whole = 0.0
    for record in map(run.store.record, run.done):
        touched += record["voids_touched_fraction"] * record["computed_area_km2"]
        whole += record["computed_area_km2"]
    return touched / (whole or 1)


def _chosen_table(chosen: Sequence[Mapping[str, Any]]) -> list[str]:
    cells = (
        [
            f"{each['rank']}. {each['name']}",
            format_area(each["added_area_km2"]),
            format_area(each["total_area_km2"]),
        ]
        for each in chosen
    )
    return aligned([["Chosen", "adds", "together"], *cells])


def _sites_table(rows: Sequence[Mapping[str, Any]], columns: Mapping[str, str]) -> list[str]:
    is_cut = len(rows) > _MOST_LISTED
    shown = heapq.nlargest(_MOST_LISTED, rows, lambda row: row[next(iter(columns))]) if is_cut else rows
    cells = (
        [
            row["name"],
            f"{row['altitude_m']:.0f} m asl" if row["height_m"] is None else format_length(row["height_m"]),
            format_length(row["radius_m"]),
            *(format_area(row[key]) for key in columns),
        ]
        for row in shown
    )
    header = ["Largest first" if is_cut else "Site", "height", "radius", *columns.values()]
    return [*aligned([header, *cells]), *_more(len(rows) - len(shown))]
