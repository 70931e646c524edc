"""``visada viewshed``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from visada.cli import options
from visada.cli.air_options import air_files, air_options, air_record, air_summary
from visada.cli.dem_options import dem_options, dem_record, dem_summary
from visada.cli.many_maps import many_viewsheds
from visada.cli.report import Report, progress
from visada.cli.site_options import SiteOptions, describe_end, site_options
from visada.cli.sites_options import ManyOptions, sites_options
from visada.errors import InputError
from visada.units import format_area, format_length

if TYPE_CHECKING:
    from visada.terrain.dem import Dem
    from visada.visibility.viewshed.result import Viewshed


@click.command(short_help="Map what can be seen from a site, or from many.")
@dem_options
@site_options
@sites_options()
@click.option("--radius", type=options.LENGTH, help="The range.  [default: as far as the DEM goes]")
@click.option(
    "--target-height", type=options.LENGTH, help="What is looked at, above the ground.  [default: 0]"
)
@options.sector
@options.earth
@air_options()
@click.option(
    "--value", metavar="VALUE", help="What rasters show: visible or needed-height; count with --sites."
)
@options.outputs(".tif .kml .kmz .geojson .gpkg .csv .png .svg .pdf")
def viewshed(
    dem: Dem | None,
    site: SiteOptions,
    many: ManyOptions | None,
    value: str | None,
    outputs: tuple[Path, ...],
    **asked: Any,
) -> Report:
    """Map what can be seen from a site. The eye is 1.75 m above the ground unless --height says otherwise.

    \b
    visada viewshed --dem dem.tif --site 36.485,-84.2308 --height 30 --radius 15km -o view.kmz
    visada viewshed --dem dem.tif --sites towers.csv --radius 10km --choose 5 -o count.tif -o areas.gpkg
    """
    from visada.api.viewshed import viewshed
    from visada.export.save import check_outputs, save_all

    if dem is None:
        raise InputError("a viewshed needs terrain: give --dem FILE, or --dem copernicus to download it")
    if many:
        return many_viewsheds(dem, many, site, options.given(**asked), outputs, value)
    check_outputs(outputs, "Viewshed", inputs=[*dem.files, *air_files()], value=value)
    located = site.locate(dem)
    view = viewshed(dem, located.site, **options.given(**asked), progress=progress("Viewshed"))
    save_all(view, outputs, value=value, progress=progress("Writing"))
    return Report(
        {**_record(view), **located.record, "outputs": list(map(str, outputs))},
        [*_summary(view), *located.summary, *options.written(outputs)],
    )


def _record(view: Viewshed) -> dict[str, Any]:
    return {
        "visible_area_km2": view.visible_area_km2,
        "unknown_area_km2": view.unknown_area_km2,
        "computed_area_km2": view.computed_area_km2,
        "name": view.site.name,
        "lat": view.site.lat,
        "lon": view.site.lon,
        "height_m": view.site.height,
        "altitude_m": view.altitude,
        "target_height_m": view.target_height,
        "radius_m": view.radius,
        "sector_deg": view.sector,
        "earth": view.earth.name,
        **air_record(view.air),
        **dem_record(view.internal.terrain),
    }


def _summary(view: Viewshed) -> list[str]:
    site, computed = view.site, view.computed_area_km2
    share = (
        f"{100 * view.visible_area_km2 / computed:.1f} % of the {format_area(computed)} of terrain"
        if computed
        else "no terrain"
    )
    sector = f", from {view.sector.start:g}° to {view.sector.end:g}°" if view.sector else ""
    lines = [
        f"Visible: {format_area(view.visible_area_km2)}, {share} within {format_length(view.radius)}{sector}"
    ]
    if view.unknown_area_km2:
        lines.append(f"Unknown: {format_area(view.unknown_area_km2)} more, unless missing terrain hides it")
    target = (
        f"{format_length(view.target_height)} above the ground" if view.target_height else "the ground itself"
    )
    return [
        *lines,
        f"Site: {describe_end(site, site.height, view.altitude)}",
        f"Target: {target}",
        f"Model: Earth {view.earth.name}, air {view.air.name}",
        *air_summary(view.air),
        *dem_summary(view.internal.terrain),
    ]
