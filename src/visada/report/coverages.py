"""Many radio coverages: what they serve together, and each on its own."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from visada.export.scene import Category, Layer, Raster, Scene, Style
from visada.many.coverages import Coverages, served
from visada.radio.decibels import format_frequency
from visada.report import many
from visada.report.coverage import COLORMAPS, NOT_OFFICIAL, check_display, level_color, signal_raster
from visada.report.radio import settings_record, settings_summary
from visada.report.setting import air_record
from visada.units import format_area


def record(result: Coverages) -> dict[str, Any]:
    """The common areas, the assumptions and a row for each site."""
    return {
        "levels": [vars(level) for level in result.levels],
        **_areas(result),
        **settings_record(result.internal.settings),
        **air_record(result.internal.settings.air),
        **many.record_of(result.internal.run, _rows(result)),
    }


def summary(result: Coverages, *, snap: float | None = None) -> list[str]:
    """The same for a person."""
    run, model = result.internal.run, settings_summary(result.internal.settings, is_map=True)
    if own := sorted({key for each in run.sites.overrides for key in each}):
        model.append(f"Sites with their own values keep them: {', '.join(own)}")
    columns = {"served_area_km2": "served"} if result.levels else {}
    columns["strongest_area_km2"] = "strongest on"
    return many.summary_of(run, _rows(result), _served(result), columns, model, snap)


def _served(result: Coverages) -> list[str]:
    computed = result.computed_area_km2
    lines = [
        f"Served at {level.name}: {many.describe_share(level.area_km2, computed)}" for level in result.levels
    ]
    if result.unknown_area_km2:
        lines.append(
            f"Unknown: some site's signal on {format_area(result.unknown_area_km2)}, for missing terrain"
        )
    if result.levels:
        return [*lines, NOT_OFFICIAL]
    return [f"Mapped {format_area(computed)} of terrain", *lines, "Give --level for the area served."]


def _areas(result: Coverages) -> dict[str, float]:
    return {"computed_area_km2": result.computed_area_km2, "unknown_area_km2": result.unknown_area_km2}


def _rows(result: Coverages) -> many.RowOf:
    def values(place: int, stored: Mapping[str, Any]) -> dict[str, Any]:
        row = {key: stored.get(key) for key in ("frequency_hz", "peak_eirp_dbm", "bearing_deg")}
        if stored["levels"]:
            row["served_area_km2"] = stored["levels"][-1]["area_km2"]
        row["strongest_area_km2"] = result.internal.strongest_areas.get(place, 0.0)
        return row | {key: stored[key] for key in ("computed_area_km2", "unknown_area_km2")}

    return many.rows_of(result.internal.run, values)


def scene(
    result: Coverages,
    *,
    value: str | None = None,
    scale: tuple[float, float] | None = None,
    colormap: str | None = None,
) -> Scene:
    """The strongest signal or its site, the area that each level serves, and each site with its own area."""
    check_display(scale, colormap)
    run = result.internal.run

    def raster() -> Raster:
        if value == "site":
            return _strongest(result)
        return signal_raster(result, run.grid, value or "field", scale, colormap or COLORMAPS[0])

    return many.scene_of(
        run,
        _rows(result),
        lambda: _layers(result),
        {
            "radius_m": result.internal.options.radius,
            **settings_record(result.internal.settings),
            **_areas(result),
        },
        title=f"Coverage from {many.whose(run)}",
        subtitle=_subtitle(result),
        raster=raster,
        inputs=result.internal.settings.files,
    )


def _subtitle(result: Coverages) -> str:
    frequencies = sorted(
        {result.internal.run.record(place)["frequency_hz"] for place in result.internal.run.mapped}
    )
    band = " to ".join(dict.fromkeys(map(format_frequency, (frequencies[0], frequencies[-1]))))
    areas = "".join(f"; {format_area(level.area_km2)} served at {level.name}" for level in result.levels[-1:])
    model = result.internal.settings.model.title
    return f"The strongest signal at {band}{areas}; {model}. A prediction."


def _strongest(result: Coverages) -> Raster:
    """Sites by their number, from 1, as in the table."""
    run = result.internal.run
    numbers = (result.strongest + 1).astype(np.uint16 if len(run.sites) < 2**16 else np.int32)
    winners = set(np.flatnonzero(np.bincount(numbers.ravel())).tolist())
    paint = [
        Category(place + 1, run.sites[place].name, many.site_color(rank), 0.65)
        for rank, place in enumerate(run.mapped)
        if place + 1 in winners or not rank
    ]
    return Raster("Strongest site", numbers, run.grid, 0, paint)


def _layers(result: Coverages) -> list[Layer]:
    run, layers = result.internal.run, []
    for rank, level in reversed(list(enumerate(result.levels))):
        style = Style(level_color(rank), width=0, fill=0.45)
        layers += many.common_area(
            run, f"Served at {level.name}", partial(served, rank=rank), style, level.area_km2
        )
    return [*layers, many.own_areas(run, "Served by each site", _rows(result))] if result.levels else layers
