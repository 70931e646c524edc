"""A radio coverage: the areas that it serves, and its map."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from visada import checks
from visada.arrays import Bools
from visada.errors import InputError
from visada.export.scene import ColorScale, Layer, Raster, Region, Scene, Style, Table, Value
from visada.geodesy.sector import sector_text
from visada.radio.coverage.levels import BOTH_WAYS, Level, deciding, describe_service, served_at, typical_span
from visada.radio.coverage.result import Coverage
from visada.radio.decibels import DIPOLE_DBI, format_frequency, format_power
from visada.radio.link.row import end_record
from visada.radio.settings import Settings
from visada.report import setting
from visada.report.clutter import cover_of, hidden_record
from visada.report.paints import UNKNOWN_PAINT, site_layer
from visada.report.radio import settings_record, settings_summary
from visada.terrain.grid import Grid
from visada.units import format_area, format_length

NOT_OFFICIAL = "These are predictions, not official contours: ANATEL and the FCC prescribe other curves."
#: All perceptually uniform.
COLORMAPS = ("viridis", "plasma", "inferno", "magma", "cividis")
#: The attribute, the name and the unit of each ``--value``.
VALUES = {
    "field": ("field_dbuv_m", "Field strength", "dBµV/m"),
    "power": ("power_dbm", "Received power", "dBm"),
    "loss": ("loss_db", "Path loss", "dB"),
}

# From the strongest level down. None is a colour of viridis, on which they are drawn.
_LEVEL_COLORS = ("#d7191c", "#ff8c1a", "#f781bf", "#8c510a", "#111111", "#56b4e9")
# A viewshed's purple would pass for a weak signal.
UNKNOWN_COLOR = "#8d8580"
_MOST_CAUTIONS = 2
_NO_LEVELS = "only the contours of levels: give --level, or write a .tif, a .kmz or a picture"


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
    lines += [NOT_OFFICIAL] * is_broadcast(result.levels, result.internal.settings)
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
    attribute, _, unit = VALUES[usual_value(result.levels)]
    low, high = typical_span(getattr(result, attribute), 0.05, 0.95)
    return f"; nine tenths of it get {low:.0f} to {high:.0f} {unit}"


def usual_value(levels: Sequence[Level]) -> str:
    """Of `VALUES`, the one in whose unit the levels were given."""
    return "power" if levels and not any(level.name.endswith("V/m") for level in levels) else "field"


def is_broadcast(levels: Sequence[Level], settings: Settings) -> bool:
    """Whether the levels could be taken for a regulator's."""
    return bool(levels) and (usual_value(levels) == "field" or settings.preset in ("fm", "dtv"))


def check_display(scale: Any, colormap: Any, outputs: Sequence[Path] = (), has_levels: bool = True) -> None:
    """Refuse what `scene` could not draw, so that a command can do so before the long work."""
    if colormap is not None:
        checks.choice("colormap", colormap, COLORMAPS)
    if scale is not None:
        if np.shape(scale) != (2,):
            raise InputError(f"scale is {scale!r}: give its two ends, as (40, 100)")
        low, high = (checks.number("an end of the scale", end, -1000, 1000) for end in scale)
        if low >= high:
            raise InputError(f"the scale is {low:g}:{high:g}: give the lower end first")
    for path in () if has_levels else outputs:
        if path.suffix.lower() in (".csv", ".kml", ".geojson", ".gpkg", ".shp"):
            raise InputError(f"{path} would hold {_NO_LEVELS}")


def scene(
    result: Coverage,
    *,
    value: str | None = None,
    scale: tuple[float, float] | None = None,
    colormap: str | None = None,
) -> Scene:
    """The map, the area that each level serves, its contour, and the site."""
    check_display(scale, colormap)
    terrain, site = result.internal.terrain, result.site
    return Scene(
        title=f"Coverage from {site.name or site.position}",
        subtitle=_subtitle(result),
        parameters={**_parameters(result), "dem": terrain.dem.name, "voids": terrain.dem.voids},
        water_level=setting.water_level_of(terrain.dem),
        credit=terrain.credit,
        raster=lambda: signal_raster(result, terrain.grid, value or "field", scale, colormap or COLORMAPS[0]),
        painted=lambda: service_raster(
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
    receiver = f"receiver {format_length(result.target_height)}{around(settings)}"
    service = f"{describe_service(result.levels, 0)}. " if result.levels else ""
    caveat = " A prediction, not a regulator's contour." * is_broadcast(result.levels, settings)
    return f"{service}{radios}, {receiver}; {settings.model.caption()}.{caveat}"


def around(settings: Settings) -> str:
    """The words that follow a receiver in a subtitle."""
    return f" in {settings.target_surroundings} surroundings" if settings.target_surroundings else ""


def level_color(rank: int) -> str:
    """The colour of a level, counted from the strongest."""
    return _LEVEL_COLORS[rank % len(_LEVEL_COLORS)]


def signal_raster(
    result: object, grid: Grid, value: str, scale: tuple[float, float] | None, colormap: str
) -> Raster:
    """One of the `VALUES` of a coverage, or of many."""
    attribute, name, unit = VALUES[value]
    values = getattr(result, attribute)
    if scale is None:
        low, high = typical_span(values, 0.02, 0.995)
        scale = 10 * math.floor(low / 10), 10 * math.floor(high / 10) + 10
    # A strong signal is bright, whichever way it is counted.
    paint = ColorScale(scale[0], scale[1], f"{colormap}_r" if value == "loss" else colormap)
    return Raster(name, values, grid, math.nan, paint, unit)


def service_raster(
    result: Any,
    grid: Grid,
    served: Callable[[int], Bools],
    value: str | None,
    scale: tuple[float, float] | None,
    colormap: str | None,
) -> Raster:
    """`signal_raster` to look at: in the levels' unit, with those marked, and clear unless `served`.

    That takes a level's rank. It is the lowest, unless that of both ways has no one value to be marked by.
    """
    levels: Sequence[Level] = result.levels
    value = value or ("field" if scale else usual_value(levels))
    raster = signal_raster(result, grid, value, scale, colormap or COLORMAPS[0])
    if not levels:
        return raster
    assert isinstance(raster.paint, ColorScale)
    marks = [] if value == "loss" else [_mark(level, VALUES[value][0]) for level in levels]
    least = next((rank for rank, (at, _) in enumerate(marks) if math.isnan(at)), len(levels) - 1)
    marks = [mark for mark in marks if not math.isnan(mark[0])]
    values, reached = raster.values, served(least)
    low, high = raster.paint.low, raster.paint.high
    if marks and not scale:
        low, top = marks[-1][0], typical_span(np.where(reached, values, np.nan), 0, 0.99)[1]
        high = 5 * math.ceil(max(top if reached.any() else low, marks[0][0] + 5, low + 10) / 5)
    shown = np.maximum(values, np.nextafter(np.float32(low), np.float32(np.inf)))
    shown[~reached & ~np.isnan(values)] = -np.inf
    paint = ColorScale(
        low, high, raster.paint.colormap, True, f"Not served {served_at(levels[least])}", marks
    )
    return replace(raster, values=shown, paint=paint)


def _mark(level: Level, attribute: str) -> tuple[float, str]:
    value = getattr(level, attribute)
    return value, f"{round(value, 1):g}" + f", {BOTH_WAYS}" * (level.name == BOTH_WAYS)


def _layers(result: Coverage) -> list[Layer]:
    from visada.report.contours.scene import contour_layers

    site, layers = result.site, []
    colors = [level_color(rank) for rank in range(len(result.levels))]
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
    name, style = UNKNOWN_PAINT.label, Style(UNKNOWN_COLOR, width=0, fill=0.45)
    cells = np.isnan(result.field_dbuv_m) & result.internal.in_range
    area = {"area_km2": result.unknown_area_km2}
    return Layer("Unknown area", [], regions=[Region(name, cells, result.internal.terrain.grid, style, area)])


def _table(result: Coverage) -> Table:
    from visada.report.contours.scene import contour_table

    if not result.levels:
        raise InputError(f"a table would hold {_NO_LEVELS}")
    return contour_table(result.contours)
