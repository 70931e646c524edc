"""``visada coverage``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from visada.cli import options
from visada.cli.air_options import air_record
from visada.cli.dem_options import dem_options, dem_record, dem_summary
from visada.cli.many_maps import many_coverages
from visada.cli.radio_options import radio_files, radio_options
from visada.cli.radio_summary import settings_summary
from visada.cli.report import Report, progress
from visada.cli.site_options import SiteOptions, describe_end, site_options
from visada.cli.sites_options import ManyOptions, sites_options
from visada.errors import InputError
from visada.units import format_area, format_length, parse_quantity

if TYPE_CHECKING:
    from visada.radio.coverage.result import Coverage
    from visada.terrain.dem import Dem


def _parse_scale(text: str) -> tuple[float, ...]:
    hint = "write the ends of the colour scale as LOW:HIGH, in the unit of --value, as 40:100"
    if text.count(":") != 1:
        raise InputError(f"cannot read {text!r}: {hint}")
    return tuple(parse_quantity(end, [""], hint)[0] for end in text.split(":"))


@click.command(short_help="Map where a transmitter's signal reaches.")
@dem_options
@site_options
@sites_options()
@click.option("--radius", type=options.LENGTH, help="The range.  [default: as far as the DEM goes]")
@click.option(
    "--target-height", type=options.LENGTH, help="Of the receiver, above the ground.  [default: 10]"
)
@options.sector
@radio_options
@click.option(
    "--level",
    multiple=True,
    metavar="LEVEL",
    help="A threshold of service: 66 (dBµV/m) or -110dBm; repeatable.  [default: the sensitivity]",
)
@click.option(
    "--value",
    metavar="VALUE",
    help="What rasters show: field (default), power, loss; with --sites, site too.",
)
@click.option("--scale", type=options.Parsed("low:high", _parse_scale), help="The ends of the colour scale.")
@click.option(
    "--colormap", metavar="NAME", help="viridis, plasma, inferno, magma or cividis.  [default: viridis]"
)
@options.outputs(".tif .kml .kmz .geojson .gpkg .csv .png .svg .pdf")
def coverage(
    dem: Dem | None,
    site: SiteOptions,
    many: ManyOptions | None,
    radio: dict[str, Any],
    level: tuple[str, ...],
    value: str | None,
    scale: tuple[float, float] | None,
    colormap: str | None,
    outputs: tuple[Path, ...],
    **asked: Any,
) -> Report:
    """Map a transmitter's field strength and its service contours. Its mast is 10 m unless --height is given.

    \b
    visada coverage --dem dem.tif --site 36.485,-84.2308 --height 30 --radius 15km --preset fm -o fm.kmz
    """
    from visada.api.coverage import coverage
    from visada.export.save import check_outputs, save_all
    from visada.export.scenes.coverage import check_display
    from visada.radio.coverage.analysis import settings_and_levels
    from visada.radio.coverage.options import CoverageOptions
    from visada.radio.records import coverage_record

    if dem is None:
        raise InputError("a coverage needs terrain: give --dem FILE, or --dem copernicus to download it")
    keywords = radio | options.given(level=level or None, **asked)
    if many:
        display = {"value": value, "scale": scale, "colormap": colormap}
        return many_coverages(dem, many, site, keywords, outputs, display)
    check_outputs(outputs, "Coverage", inputs=[*dem.files, *radio_files(radio)], value=value)
    has_levels = bool(settings_and_levels(CoverageOptions.of(**keywords))[1])
    check_display(scale, colormap, outputs, has_levels)
    located = site.locate(dem)
    result = coverage(dem, located.site, **keywords, progress=progress("Coverage"))
    save_all(result, outputs, value=value, progress=progress("Writing"), scale=scale, colormap=colormap)
    record = {
        "levels": _levels(result),
        **coverage_record(result),
        **air_record(result.internal.settings.air),
    }
    return Report(
        record | dem_record(result.internal.terrain) | located.record | {"outputs": list(map(str, outputs))},
        [
            *_summary(result),
            *dem_summary(result.internal.terrain),
            *located.summary,
            *options.written(outputs),
        ],
    )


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


def _summary(result: Coverage) -> list[str]:
    site, sector = result.site, result.sector
    within = f"within {format_length(result.radius)}" + (
        f", from {sector.start:g}° to {sector.end:g}°" if sector else ""
    )
    lines = [f"Mapped {format_area(result.computed_area_km2)} of terrain {within}{_spread(result)}"]
    for level, contour in zip(result.levels, result.contours, strict=True):
        share = 100 * level.area_km2 / (result.computed_area_km2 or 1)
        near, far = (format_length(float(end)) for end in (contour.distance.min(), contour.distance.max()))
        reach = f", reaching {near} to {far}" if near != far else f", reaching {far}"
        cut = f"; may go farther on {contour.cut_short.sum()} of {len(contour.azimuth)} radials" * bool(
            contour.cut_short.any()
        )
        lines.append(f"Served at {level.name}: {format_area(level.area_km2)} ({share:.1f} %){reach}{cut}")
    if result.unknown_area_km2:
        lines.append(f"Unknown: {format_area(result.unknown_area_km2)}, on or behind missing terrain")
    lines.append(
        "These are predictions, not official contours: ANATEL and the FCC prescribe other curves."
        if result.levels
        else "Give --level for the area served and its contour."
    )
    return [
        *lines,
        "",
        f"Site: {describe_end(site, site.height, result.altitude)}",
        f"Target: {format_length(result.target_height)} above the ground",
        *settings_summary(result.internal.settings, default_bearing="facing north", has_levels=True),
    ]


def _spread(result: Coverage) -> str:
    from visada.radio.coverage.levels import typical_span

    if not result.computed_area_km2:
        return ""
    low, high = typical_span(result.field_dbuv_m, 0.05, 0.95)
    return f"; nine tenths of it get {low:.0f} to {high:.0f} dBµV/m"
