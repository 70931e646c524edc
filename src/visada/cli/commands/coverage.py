"""``visada coverage``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import visada
from visada.cli import options
from visada.cli.ending import check, finish
from visada.cli.invoke import Reply, progress
from visada.cli.options import LENGTH, flag, pair
from visada.cli.options.air import air_options
from visada.cli.options.dem import dem_options, needed
from visada.cli.options.radio import radio_options
from visada.cli.options.site import SiteOptions, site_options
from visada.cli.options.sites import ManyOptions, sites_options
from visada.errors import InputError

_SCALE = pair(
    "low:high", "", "write the ends of the colour scale as LOW:HIGH, in the unit of --value, as 40:100"
)


@click.command(short_help="Map where a transmitter's signal reaches.")
@dem_options
@site_options
@sites_options()
@options.radius
@flag("--target-height", LENGTH, "The target's height above the ground.  [default: 10]")
@options.sector
@radio_options
@options.earth
@air_options("radio", radio=True)
@flag(
    "--level",
    "LEVEL",
    "A threshold of service: 66 (dBµV/m) or -110dBm; repeatable.  [default: the sensitivity]",
    multiple=True,
)
@flag(
    "--value", "VALUE", "What rasters show: field (default), power, loss; with --sites, also site and count."
)
@flag("--scale", _SCALE, "The ends of the colour scale.")
@flag("--colormap", "NAME", "The colours: viridis, plasma, inferno, magma or cividis.  [default: viridis]")
@options.outputs(".tif .kml .kmz .geojson .gpkg .shp .csv .png .svg .pdf")
def coverage(
    dem: visada.Dem | None,
    site: SiteOptions,
    many: ManyOptions | None,
    value: str | None,
    scale: tuple[float, float] | None,
    colormap: str | None,
    outputs: tuple[Path, ...],
    **asked: Any,
) -> Reply:
    """Map a transmitter's field strength and its service contours. Its mast is 10 m unless --height is given.

    \b
    visada coverage --dem dem.tif --site 36.485,-84.2308 --height 30 --radius 15km --preset fm -o fm.kmz
    """
    from visada.radio.coverage.analysis import settings_and_levels
    from visada.radio.coverage.clutter_cost import cost_of_clutter
    from visada.radio.coverage.options import CoverageOptions
    from visada.report.parts.signal import check_display

    dem = needed(dem, "a coverage")
    asked["level"] = asked["level"] or None
    display: dict[str, Any] = {"value": value, "scale": scale, "colormap": colormap}
    if not many:
        check(outputs, "Coverage", value)
        _, levels = settings_and_levels(CoverageOptions.of(**asked))
        check_display(scale, colormap, outputs, bool(levels))
        located = site.locate(dem)
        result = visada.coverage(dem, located.site, **asked, progress=progress("Coverage"))
        cost_of_clutter(result, progress("On bare ground"))
        return finish(result, outputs, located, **display)
    from visada.inputs.sites.columns import OVERRIDE_NAMES
    from visada.many.coverage_run import as_listeners, columns_of_maps
    from visada.many.coverages import NEEDS_LEVEL
    from visada.many.radio import in_common

    common = CoverageOptions.of(**asked)
    sites = as_listeners(many.read(dem, site, columns_of_maps(OVERRIDE_NAMES, common)), common)
    check(outputs, "Coverages", value)
    _, levels = in_common(settings_and_levels, sites, common)
    if value == "count" and not levels:
        raise InputError(f"--value count {NEEDS_LEVEL}")
    check_display(scale, colormap, [path for path in outputs if path.suffix.lower() != ".csv"], bool(levels))
    many.check_fits(dem, sites, asked, outputs)
    results = visada.coverage(dem, sites, **asked, **many.running(outputs, "Coverages"))
    return many.finish_map(results, outputs, site, **display)
