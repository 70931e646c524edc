"""The scene of a radio coverage."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from visada import checks
from visada.errors import InputError
from visada.export.scene import ColorScale, Feature, Layer, Raster, Region, Scene, Style, Table, Value
from visada.export.scenes.viewshed import UNKNOWN_PAINT
from visada.radio.coverage.levels import typical_span
from visada.radio.decibels import DIPOLE_DBI, format_frequency, format_power
from visada.radio.propagation.model import TITLES
from visada.radio.records import coverage_record
from visada.units import format_length

if TYPE_CHECKING:
    from visada.radio.coverage.result import Coverage
    from visada.terrain.grid import Grid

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
_UNKNOWN_COLOR = "#8d8580"
_SITE = Style("#c81e28", marker="triangle")
_NO_LEVELS = "only the contours of levels: give --level, or write a .tif, a .kmz or a picture"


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
        if path.suffix.lower() in (".csv", ".kml", ".geojson", ".gpkg"):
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
        parameters={**coverage_record(result), "dem": terrain.dem.name, "voids": terrain.dem.voids},
        credit=terrain.dem.credit,
        raster=lambda: signal_raster(result, terrain.grid, value or "field", scale, colormap or COLORMAPS[0]),
        layers=lambda: _layers(result),
        table=lambda: _table(result),
        backdrop=lambda: (terrain.elevation, terrain.grid),
        inputs=[*terrain.dem.files, *result.internal.settings.files],
    )


def _subtitle(result: Coverage) -> str:
    settings, conditions = result.internal.settings, result.internal.settings.model.conditions
    erp = format_power((settings.budget.radiated_dbm or 0) - DIPOLE_DBI)
    mast = (
        f"{result.altitude:.0f} m above sea level"
        if result.site.height is None
        else f"{format_length(result.site.height)} high"
    )
    model = TITLES[result.model]
    if result.model == "p1812":
        model += f", {conditions.time_percent:g} % of time, {conditions.locations_percent:g} % of locations"
    radios = f"{format_frequency(result.frequency)}, {erp} ERP, antenna {mast}"
    caveat = " The contours are predictions, not a regulator's." * bool(result.levels)
    return f"{radios}, receiver {format_length(result.target_height)}; {model}.{caveat}"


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


def _layers(result: Coverage) -> list[Layer]:
    from shapely import Point

    from visada.export.scenes.contours import contour_layers

    site, layers = result.site, []
    colors = [level_color(rank) for rank in range(len(result.levels))]
    for level, color in reversed(list(zip(result.levels, colors, strict=True))):
        name, served = f"Served at {level.name}", result.field_dbuv_m >= level.field_dbuv_m
        properties: dict[str, Value] = {key: value for key, value in vars(level).items() if key != "name"}
        region = Region(
            name, served, result.internal.terrain.grid, Style(color, width=0, fill=0.45), properties
        )
        layers.append(Layer(name, [], "outline", [region]))
    if result.unknown_area_km2:
        layers.append(_unknown(result))
    if result.levels:
        layers += contour_layers(result.contours, colors)
    about = {key: value for key, value in coverage_record(result).items() if key != "name"}
    marker = Feature(site.name or "Site", Point(site.lon, site.lat), _SITE, about)
    return [*layers, Layer("Site", [marker])]


def _unknown(result: Coverage) -> Layer:
    """Drawn on pictures too, where the raster cannot tell it from what is out of range."""
    name, style = UNKNOWN_PAINT.label, Style(_UNKNOWN_COLOR, width=0, fill=0.45)
    cells, area = (
        np.isnan(result.field_dbuv_m) & result.internal.in_range,
        {"area_km2": result.unknown_area_km2},
    )
    return Layer("Unknown area", [], regions=[Region(name, cells, result.internal.terrain.grid, style, area)])


def _table(result: Coverage) -> Table:
    from visada.export.scenes.contours import contour_table

    if not result.levels:
        raise InputError(f"a table would hold {_NO_LEVELS}")
    return contour_table(result.contours)
