"""A radio coverage: the areas that it serves, and its map."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from visada.errors import InputError
from visada.export.scene import Layer, Region, Scene, Style, Table, Value
from visada.geodesy.sector import sector_text
from visada.radio.coverage.levels import deciding, describe_service, served_at, typical_span
from visada.radio.coverage.result import Coverage
from visada.radio.decibels import DIPOLE_DBI, format_frequency, format_power
from visada.radio.link.row import end_record
from visada.report.parts import setting, signal
from visada.report.parts.clutter import cover_of, hidden_record
from visada.report.parts.paints import UNKNOWN_PAINT, site_layer
from visada.report.parts.radio import settings_record, settings_summary
from visada.units import format_area, format_length

_MOST_CAUTIONS = 2


def record(result: Coverage) -> dict[str, Any]:
    """Each level's area and reach, and what they were worked out from."""
    terrain, air = result.internal.terrain, result.internal.settings.air
    return {
        "levels": _levels(result),
        **({"cautions": result.internal.cautions} if result.internal.cautions else {}),
        **({"optimism": result.internal.optimism} if result.internal.optimism else {}),
        **setting.present({"clutter_loss_db": result.clutter_loss_db}),
        **hidden_record(result.hidden_by_clutter_km2),
        **_parameters(result),
        **setting.air_record(air),
        **setting.dem_record(terrain.dem, terrain.touched, terrain.source),
    }


def _parameters(result: Coverage) -> dict[str, Any]:
    """What a map was made from, and its areas."""
    site = result.site
    return {
        **end_record(site),
        "height_m": site.height,
        "altitude_m": result.altitude,
        "target_height_m": result.target_height,
        "radius_m": result.radius,
        "sector": sector_text(result.sector),
        **settings_record(result.internal.settings),
        "computed_area_km2": result.computed_area_km2,
        "unknown_area_km2": result.unknown_area_km2,
    }


def _levels(result: Coverage) -> list[dict[str, Any]]:
    return [
        {
            **vars(level),
            "min_distance_m": contour.distance.min(),
            "max_distance_m": contour.distance.max(),
            "radials_cut_short": contour.cut_short.sum(),
        }
        for level, contour in zip(result.levels, result.contours, strict=True)
    ]


def summary(result: Coverage) -> list[str]:
    """The same for a person."""
    site, terrain, within = (
        result.site,
        result.internal.terrain,
        setting.describe_reach(result.radius, result.sector),
    )
    lines = [f"Mapped {format_area(result.computed_area_km2)} of terrain {within}{_spread(result)}"]
    for level, contour in zip(result.levels, result.contours, strict=True):
        share = 100 * level.area_km2 / (result.computed_area_km2 or 1)
        near, far = (format_length(float(end)) for end in (contour.distance.min(), contour.distance.max()))
        reach = f", reaching {near} to {far}" if near != far else f", reaching {far}"
        cut = f"; may go farther on {contour.cut_short.sum()} of {len(contour.azimuth)} radials" * bool(
            contour.cut_short.any()
        )
        lines.append(f"Served {served_at(level)}: {format_area(level.area_km2)} ({share:.1f} %){reach}{cut}")
    if result.unknown_area_km2:
        unanswered = result.internal.unanswered_km2
        causes = ["on or behind missing terrain"] * (unanswered < result.unknown_area_km2)
        causes += ["where the model has no answer"] * bool(unanswered)
        lines.append(f"Unknown: {format_area(result.unknown_area_km2)}, {', or '.join(causes)}")
    lines += _what_clutter_costs(result)
    lines += _cautions(result)
    lines += [result.internal.optimism] * bool(result.internal.optimism)
    lines += [signal.NOT_OFFICIAL] * signal.is_broadcast(result.levels, result.internal.settings)
    lines += ["Give --level for the area served and its contour."] * (not result.levels)
    return [
        *lines,
        "",
        f"Site: {setting.describe_end(site, site.height, result.altitude)}",
        f"Target: {format_length(result.target_height)} above the ground",
        *settings_summary(result.internal.settings, is_map=True),
        *setting.dem_summary(terrain.dem, terrain.touched, terrain.grid, terrain.source),
    ]


def _cautions(result: Coverage) -> list[str]:
    """The commonest few. In hills there are many, which the JSON lists."""
    common = sorted(
        (each for each in result.internal.cautions.items() if each[1] >= 0.01), key=lambda each: -each[1]
    )
    named = [f"{words} ({100 * share:.0f} % of cells)" for words, share in common[:_MOST_CAUTIONS]]
    more = "; --json lists the other cases" * (len(common) > len(named))
    return [f"The model is less sure where {' or '.join(named)}{more}"] * bool(named)


def _what_clutter_costs(result: Coverage) -> list[str]:
    if (loss := result.clutter_loss_db) is None or math.isnan(loss):
        return []
    line = f"Clutter adds {loss:.1f} dB of loss on average"
    if (hidden := result.hidden_by_clutter_km2) is not None:
        line += f", and takes {format_area(hidden)} from the area served {served_at(deciding(result.levels))}"
    return [line]


def _spread(result: Coverage) -> str:
    if not result.computed_area_km2:
        return ""
    attribute, _, unit = signal.VALUES[signal.usual_value(result.levels)]
    low, high = typical_span(getattr(result, attribute), 0.05, 0.95)
    return f"; nine tenths of it get {low:.0f} to {high:.0f} {unit}"


def scene(
    result: Coverage,
    *,
    value: str | None = None,
    scale: tuple[float, float] | None = None,
    colormap: str | None = None,
) -> Scene:
    """The map, the area that each level serves, its contour, and the site."""
    signal.check_display(scale, colormap)
    terrain, site = result.internal.terrain, result.site
    return Scene(
        title=f"Coverage from {site.name or site.position}",
        subtitle=_subtitle(result),
        parameters={**_parameters(result), "dem": terrain.dem.name, "voids": terrain.dem.voids},
        water_level=setting.water_level_of(terrain.dem),
        credit=terrain.credit,
        raster=lambda: signal.signal_raster(
            result, terrain.grid, value or "field", scale, colormap or signal.COLORMAPS[0]
        ),
        painted=lambda: signal.service_raster(
            result,
            terrain.grid,
            lambda rank: result.field_dbuv_m >= result.levels[rank].field_dbuv_m,
            value,
            scale,
            colormap,
        ),
        layers=lambda: _layers(result),
        table=lambda: _table(result),
        cover=cover_of(terrain),
        backdrop=lambda: (terrain.elevation, terrain.grid),
        inputs=[*terrain.dem.files, *result.internal.settings.files],
    )


def _subtitle(result: Coverage) -> str:
    settings = result.internal.settings
    erp = format_power((settings.budget.radiated_dbm or 0) - DIPOLE_DBI)
    mast = setting.describe_mast(result.site, result.altitude)
    radios = f"{format_frequency(result.frequency)}, {erp} ERP, antenna {mast}"
    receiver = f"receiver {format_length(result.target_height)}{signal.around(settings)}"
    service = f"{describe_service(result.levels, 0)}. " if result.levels else ""
    caveat = " A prediction, not a regulator's contour." * signal.is_broadcast(result.levels, settings)
    return f"{service}{radios}, {receiver}; {settings.model.caption()}.{caveat}"


def _layers(result: Coverage) -> list[Layer]:
    from visada.report.contours.layers import contour_layers

    site, layers = result.site, []
    colors = [signal.level_color(rank) for rank in range(len(result.levels))]
    for level, color in reversed(list(zip(result.levels, colors, strict=True))):
        name, served = f"Served {served_at(level)}", result.field_dbuv_m >= level.field_dbuv_m
        properties: dict[str, Value] = {key: value for key, value in vars(level).items() if key != "name"}
        region = Region(
            name, served, result.internal.terrain.grid, Style(color, width=0, fill=0.45), properties
        )
        layers.append(Layer(name, [], "outline", [region]))
    if result.unknown_area_km2:
        layers.append(_unknown(result))
    if result.levels:
        # A contour takes in the shadows nearer the site, so on a picture it would pass for service.
        contours = contour_layers(result.contours, colors)
        layers += [replace(each, role="unpictured") if each.role == "main" else each for each in contours]
    about = {key: value for key, value in _parameters(result).items() if key != "name"}
    return [*layers, site_layer(site, about)]


def _unknown(result: Coverage) -> Layer:
    """Drawn on pictures too, where the raster cannot tell it from what is out of range."""
    name, style = UNKNOWN_PAINT.label, Style(signal.UNKNOWN_COLOR, width=0, fill=0.45)
    cells = np.isnan(result.field_dbuv_m) & result.internal.in_range
    area = {"area_km2": result.unknown_area_km2}
    return Layer("Unknown area", [], regions=[Region(name, cells, result.internal.terrain.grid, style, area)])


def _table(result: Coverage) -> Table:
    from visada.report.contours.table import contour_table

    if not result.levels:
        raise InputError(f"a table would hold {signal.NO_LEVELS}")
    return contour_table(result.contours)
