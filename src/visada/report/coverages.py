"""Many radio coverages: what they serve together, and each on its own."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from visada.arrays import Bools
from visada.checks import as_flag
from visada.export.raster.paint import CLEAR
from visada.export.scene import Category, ColorScale, Layer, Raster, Scene, Style
from visada.many.coverages import Coverages, served
from visada.many.viewsheds import COUNT_NOT_COMPUTED, COUNT_UNKNOWN
from visada.radio.coverage.levels import Level, deciding, deciding_rank, describe_service, served_at
from visada.radio.decibels import format_frequency
from visada.radio.settings import Settings
from visada.report.parts import many, signal
from visada.report.parts.paints import UNKNOWN_PAINT
from visada.report.parts.radio import settings_record, shared_summary, transmitter_summary
from visada.report.parts.setting import air_record
from visada.units import format_area
from visada.wording import and_more, first_few

_MOST_KINDS = 6
# Steps of viridis.
_COUNT_COLORS = ("#414487", "#2a788e", "#22a884", "#7ad151", "#fde725")


def record(result: Coverages) -> dict[str, Any]:
    """The common areas, the assumptions and a row for each site."""
    losses = _clutter_losses(result)
    return {
        **({"clutter_loss_db": np.mean(losses)} if losses else {}),
        "levels": [vars(level) for level in result.levels],
        **_areas(result),
        "overlap_area_km2": result.overlap_area_km2,
        **settings_record(_shared(result)),
        **air_record(result.internal.settings.air),
        **many.record_of(result.internal.run, _rows(result)),
    }


def summary(result: Coverages, *, snap: float | None = None) -> list[str]:
    """The same for a person."""
    run, model = result.internal.run, _assumptions(result)
    if own := sorted({key for each in run.sites.overrides for key in each}):
        model.append(f"Sites with their own values keep them: {', '.join(map(as_flag, own))}")
    columns = {"served_area_km2": "served"} if result.levels else {}
    columns["strongest_area_km2"] = "strongest on"
    return many.summary_of(
        run, _rows(result), [*_served(result), *_clutter_cost(result)], columns, model, snap
    )


def _clutter_losses(result: Coverages) -> list[float]:
    """What clutter adds on average, for each of the sites that were also mapped on bare ground."""
    run = result.internal.run
    stored = map(run.store.record, run.done if result.internal.options.clutter else ())
    return [
        loss for each in stored if (loss := each.get("clutter_loss_db")) is not None and np.isfinite(loss)
    ]


def _clutter_cost(result: Coverages) -> list[str]:
    if not (losses := _clutter_losses(result)):
        return []
    sample = f", judged by {len(losses)} of the sites" * (len(losses) < len(result.internal.run.done))
    return [f"Clutter adds {np.mean(losses):.1f} dB of loss on average{sample}"]


def _shared(result: Coverages) -> Settings:
    """The settings of all the sites if they are alike, or else those that they start from."""
    kinds = result.internal.transmitters
    return kinds[0][0] if len(kinds) == 1 else result.internal.settings


def _assumptions(result: Coverages) -> list[str]:
    """Where the transmitters differ, each kind has its own lines."""
    kinds, sites = result.internal.transmitters, result.internal.run.sites
    own_aim = any(own.keys() & {"bearing", "downtilt"} for own in sites.overrides)
    lines = []
    for settings, names in kinds[:_MOST_KINDS]:
        whose = f" of {first_few(names, 1)}" * (len(kinds) > 1)
        lines += transmitter_summary(settings, is_map=True, whose=whose, own_aim=own_aim)
    lines += [f"{more} kinds of transmitter" for more in and_more(len(kinds) - _MOST_KINDS)]
    return lines + shared_summary(_shared(result), is_map=True)


def _served(result: Coverages) -> list[str]:
    run, computed = result.internal.run, result.computed_area_km2
    lines = [
        f"Served {served_at(level)}: {many.describe_share(level.area_km2, computed)}"
        for level in result.levels
    ]
    if result.levels and len(result.internal.run.mapped) > 1:
        lines.append(f"Served by two or more sites: {many.describe_share(result.overlap_area_km2, computed)}")
    if result.unknown_area_km2:
        records = [run.record(place) for place in run.mapped]
        causes = ["for missing terrain"] * any(
            each.get("has_gaps", each["unknown_area_km2"]) for each in records
        )
        causes += ["where the model has no answer"] * any(each.get("has_unanswered") for each in records)
        area = format_area(result.unknown_area_km2)
        lines.append(f"Unknown: some site's signal on {area}, {', or '.join(causes)}")
    notes = {run.record(place).get("optimism"): run.sites[place].name for place in reversed(run.mapped)}
    whose = [f"For {name}: " * (len(notes) > 1) + note for note, name in notes.items() if note]
    lines += whose[-1:]
    if result.levels:
        return lines + [signal.NOT_OFFICIAL] * signal.is_broadcast(result.levels, result.internal.settings)
    return [f"Mapped {format_area(computed)} of terrain", *lines, "Give --level for the area served."]


def _areas(result: Coverages) -> dict[str, float]:
    return {"computed_area_km2": result.computed_area_km2, "unknown_area_km2": result.unknown_area_km2}


def _rows(result: Coverages) -> many.RowOf:
    def values(place: int, stored: Mapping[str, Any]) -> dict[str, Any]:
        row = {key: stored.get(key) for key in ("frequency_hz", "peak_eirp_dbm", "bearing_deg")}
        if stored["levels"]:
            row["served_area_km2"] = deciding([Level(**each) for each in stored["levels"]]).area_km2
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
    signal.check_display(scale, colormap)
    run = result.internal.run

    def raster() -> Raster:
        if value == "site":
            return _strongest(result)
        if value == "count":
            return _count(result)
        return signal.signal_raster(
            result, run.grid, value or "field", scale, colormap or signal.COLORMAPS[0]
        )

    def reached(rank: int) -> Bools:
        return run.array(partial(served, rank=rank))

    def painted() -> Raster:
        if value == "count" or not result.levels:
            return raster()
        if value == "site":
            return _where_served(
                _strongest(result), reached(deciding_rank([each.name for each in result.levels]))
            )
        return signal.service_raster(result, run.grid, reached, value, scale, colormap)

    return many.scene_of(
        run,
        _rows(result),
        lambda: _layers(result),
        {
            "radius_m": result.internal.options.radius,
            **settings_record(_shared(result)),
            **_areas(result),
        },
        title=f"Coverage from {many.whose(run)}",
        subtitle=_subtitle(
            result, "How many sites serve each place" if value == "count" else "The strongest signal"
        ),
        raster=raster,
        painted=painted,
        inputs=result.internal.settings.files,
    )


def _subtitle(result: Coverages, shown: str) -> str:
    frequencies = sorted(
        {result.internal.run.record(place)["frequency_hz"] for place in result.internal.run.mapped}
    )
    band = " to ".join(dict.fromkeys(map(format_frequency, (frequencies[0], frequencies[-1]))))
    areas = f"; {describe_service(result.levels, result.computed_area_km2)}" if result.levels else ""
    model = result.internal.settings.model.title
    return f"{shown} at {band}{signal.around(result.internal.settings)}{areas}; {model}. A prediction."


def _strongest(result: Coverages) -> Raster:
    """Sites by their number, from 1, as in the table."""
    run = result.internal.run
    numbers = (result.strongest + 1).astype(np.uint16 if len(run.sites) < 2**16 - 1 else np.int32)
    winners = set(np.flatnonzero(np.bincount(numbers.ravel())).tolist())
    paint = [
        Category(place + 1, run.sites[place].name, many.site_color(rank), 0.65)
        for rank, place in enumerate(run.mapped)
        if place + 1 in winners or not rank
    ]
    return Raster("Strongest site", numbers, run.grid, 0, paint)


def _where_served(sites: Raster, reached: Bools) -> Raster:
    """A number that no site has is left clear."""
    assert not isinstance(sites.paint, ColorScale)
    nobody = max(each.value for each in sites.paint) + 1
    key = [Category(nobody, "Not served", "#000000", 0)] * (len(sites.paint) < CLEAR)
    numbers = np.where(reached | (sites.values == sites.nodata), sites.values, nobody)
    return replace(sites, values=numbers.astype(sites.values.dtype), paint=[*sites.paint, *key])


def _count(result: Coverages) -> Raster:
    most = max(int(result.count.max()), 1)
    paint: list[Category] | ColorScale = ColorScale(1, most, clear_below=True, below_label="Not served")
    if most <= len(_COUNT_COLORS):
        colors = [_COUNT_COLORS[round(at)] for at in np.linspace(0, len(_COUNT_COLORS) - 1, most)]
        paint = [Category(n, f"{n} site{'s' * (n > 1)}", color, 0.7) for n, color in enumerate(colors, 1)]
        paint.append(Category(0, "Not served", "#000000", 0))
        if result.unknown_area_km2:
            paint.append(Category(COUNT_UNKNOWN, UNKNOWN_PAINT.label, signal.UNKNOWN_COLOR, 0.45))
    return Raster("Sites that serve", result.count, result.internal.run.grid, COUNT_NOT_COMPUTED, paint)


def _layers(result: Coverages) -> list[Layer]:
    run, layers = result.internal.run, []
    for rank, level in reversed(list(enumerate(result.levels))):
        style = Style(signal.level_color(rank), width=0, fill=0.45)
        layers += many.common_area(
            run, f"Served {served_at(level)}", partial(served, rank=rank), style, level.area_km2
        )
    return [*layers, many.own_areas(run, "Served by each site", _rows(result))] if result.levels else layers
