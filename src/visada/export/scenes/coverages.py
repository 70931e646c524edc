"""The scene of many radio coverages."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from visada.export.scene import Category, Layer, Raster, Scene, Style
from visada.export.scenes.coverage import COLORMAPS, check_display, level_color, signal_raster
from visada.export.scenes.many import common_area, own_areas, scene_of, site_color, whose
from visada.many.coverages import served
from visada.radio.decibels import format_frequency
from visada.radio.propagation.model import TITLES
from visada.radio.records import settings_record
from visada.units import format_area

if TYPE_CHECKING:
    from visada.many.coverages import Coverages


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

    areas = {"computed_area_km2": result.computed_area_km2, "unknown_area_km2": result.unknown_area_km2}
    return scene_of(
        run,
        result.internal.row,
        lambda: _layers(result),
        {
            "radius_m": result.internal.options.radius,
            **settings_record(result.internal.settings),
            **areas,
        },
        title=f"Coverage from {whose(run)}",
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
    model = TITLES[result.internal.settings.model.name]
    return f"The strongest signal at {band}{areas}; {model}. A prediction."


def _strongest(result: Coverages) -> Raster:
    """Sites by their number, from 1, as in the table."""
    run = result.internal.run
    numbers = (result.strongest + 1).astype(np.uint16 if len(run.sites) < 2**16 else np.int32)
    winners = set(np.flatnonzero(np.bincount(numbers.ravel())).tolist())
    paint = [
        Category(place + 1, run.sites[place].name, site_color(rank), 0.65)
        for rank, place in enumerate(run.mapped)
        if place + 1 in winners or not rank
    ]
    return Raster("Strongest site", numbers, run.grid, 0, paint)


def _layers(result: Coverages) -> list[Layer]:
    run, layers = result.internal.run, []
    for rank, level in reversed(list(enumerate(result.levels))):
        style = Style(level_color(rank), width=0, fill=0.45)
        layers += common_area(
            run, f"Served at {level.name}", partial(served, rank=rank), style, level.area_km2
        )
    return [*layers, own_areas(run, "Served by each site", result.internal.row)] if result.levels else layers
