"""``visada contours``."""

from __future__ import annotations

import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from visada.cli import options
from visada.cli.air_options import air_files, air_options, air_record, air_summary
from visada.cli.dem_options import dem_options, dem_record, dem_summary
from visada.cli.layout import aligned
from visada.cli.report import Report, progress
from visada.cli.site_options import Located, SiteOptions, describe_end, site_options
from visada.errors import InputError, VisadaWarning
from visada.units import METRES_PER, format_area, format_length, parse_length

if TYPE_CHECKING:
    from visada.air.models import Air
    from visada.terrain.dem import Dem
    from visada.visibility.contours.result import Contour, Contours, Haat
    from visada.visibility.contours.table import ContourTable

#: A summary lists this many radials one by one. Of more, it shows those that the station's height comes from.
_MOST_RADIALS_LISTED = 24


def _one_height(text: str) -> float:
    """Where an option repeats, 2,30 is as likely a list as a decimal comma."""
    height = parse_length(text)
    if "," in text:
        message = f"--target-height {text} is taken as {height:g} m: for several heights, repeat the option"
        warnings.warn(message, VisadaWarning, stacklevel=2)
    return height


@click.command(short_help="Draw range contours from a table or from terrain.")
@click.option("--table", type=options.FILE, metavar="FILE", help="Distances by azimuth: CSV, TSV or XLSX.")
@click.option(
    "--unit",
    type=click.Choice(list(METRES_PER), case_sensitive=False),
    help="The unit of the table's distances, if its header gives none.  [default: m]",
)
@click.option(
    "--edges",
    type=click.Choice(["curved", "straight"]),
    help="Between radials, interpolate the distance or join the vertices.  [default: curved]",
)
@site_options
@dem_options
@click.option(
    "--target-height",
    type=options.Parsed("length", _one_height),
    multiple=True,
    help="The receiver, above the ground. Without a table, repeat it for a contour each.  [default: 0]",
)
@click.option("--radius", type=options.LENGTH, help="How far to look.  [default: as far as the DEM goes]")
@click.option("--step", type=options.NUMBER, metavar="DEGREES", help="Between radials.  [default: 1]")
@click.option(
    "--rule",
    type=click.Choice(["farthest", "unbroken"]),
    help="A radial's last visible point, or its first loss of sight.  [default: farthest]",
)
@options.sector
@options.earth
@air_options()
@options.outputs(".kml .kmz .geojson .gpkg .csv .png .svg .pdf")
def contours(
    table: Path | None,
    unit: str | None,
    site: SiteOptions,
    dem: Dem | None,
    target_height: tuple[float, ...],
    air: Air,
    outputs: tuple[Path, ...],
    **asked: Any,
) -> Report:
    """Draw the contours in a --table, test them against a --dem, or find contours from a --dem alone.

    \b
    visada contours --table station.csv -o contours.kml
    visada contours --table station.csv --dem dem.tif --height 60 --target-height 10 -o tested.kmz
    visada contours --dem dem.tif --site 36.485,-84.2308 --height 60 --target-height 2 -o range.png
    """
    from visada.api.contours import contours
    from visada.export.save import check_outputs, save_all

    if table is None and dem is None:
        raise InputError("contours need a table or terrain: give --table FILE, --dem SOURCE, or both")
    if table is None and unit is not None:
        raise InputError("--unit is the unit of a table: give --table, or leave it out")
    check_outputs(outputs, "Contours", inputs=[table, *(dem.files if dem else ()), *air_files()])
    read, located = _read(table, unit, site, dem) if table else (None, site.locate(dem))
    air_is_default = click.get_current_context().params["air"] == "optical"
    asked |= {"target_height": target_height or None, "air": None if air_is_default else air}
    result = contours(dem, located.site, table=read, **options.given(**asked), progress=progress("Contours"))
    save_all(result, outputs, progress=progress("Writing"))
    return Report(
        {**_record(result), **located.record, "outputs": list(map(str, outputs))},
        [*_summary(result), *located.summary, *options.written(outputs)],
    )


def _read(path: Path, unit: str | None, site: SiteOptions, dem: Dem | None) -> tuple[ContourTable, Located]:
    from visada.inputs.contours import read_contours

    if site.position is not None:
        located = site.locate(dem)
        return read_contours(path, unit=unit, site=located.site), located
    if site.crs is not None:
        raise InputError("--crs is the CRS of --site, and a table's own position is on WGS 84: give --site")
    table = read_contours(path, unit=unit)
    if table.site is None:
        raise InputError(f"{path} has no position: give --site LAT,LON, or LAT and LON rows above its header")
    return table, site.locate(dem, table.site)


def _record(result: Contours) -> dict[str, Any]:
    site = result.site
    record = {
        "name": site.name,
        "lat": site.lat,
        "lon": site.lon,
        "sector_deg": result.sector,
        "azimuth_deg": result.azimuth,
        "contours": [_contour_record(contour) for contour in result],
    }
    if result.air is None or result.earth is None:
        return record
    return record | {
        "haat": {
            rule: {"station_m": haat.station, "radials_m": haat.radials} for rule, haat in result.haat.items()
        },
        "height_m": site.height,
        "altitude_m": result.altitude,
        "radius_m": result.radius,
        "rule": result.rule,
        "earth": result.earth.name,
        **air_record(result.air),
        **dem_record(result.internal.terrain),
    }


def _contour_record(contour: Contour) -> dict[str, Any]:
    record = {
        "name": contour.name,
        "area_km2": contour.area_km2,
        "distance_m": contour.distance,
        "lat": contour.lat,
        "lon": contour.lon,
        "cut_short": contour.cut_short,
        **options.given(target_height_m=contour.target_height),
    }
    if tested := contour.clearance:
        record |= {
            "status": tested.status,
            "needed_height_m": tested.needed_height,
            "obstacle_distance_m": tested.obstacle_distance,
            "obstacle_lat": tested.obstacle_lat,
            "obstacle_lon": tested.obstacle_lon,
            "obstacle_elevation_m": tested.obstacle_elevation,
        }
    return record


def _summary(result: Contours) -> list[str]:
    site, radials = result.site, f"{len(result.azimuth)} radials"
    if result.sector:
        radials += f" from {result.sector.start:g}° to {result.sector.end:g}°"
    lines = aligned([["Contour", "Area", "Nearest", "Farthest"], *map(_contour_row, result)], words=(0, 4))
    if any(contour.cut_short.any() for contour in result):
        lines.append(
            "A radial that is cut short met the radius or missing terrain: its range may be greater."
        )
    table = f"Table: {result.internal.table_file}, {radials}"
    if result.air is None or result.earth is None:
        return [*lines, f"Site: {describe_end(site)}", table]
    if result.rule:
        end = "last visible point" if result.rule == "farthest" else "first loss of sight"
        reach = format_length(result.radius or 0)
        method = f"Range: the {end} on each of {radials}, within {reach} or the DEM's edge"
        if result.rule == "farthest":
            method += "; ground beyond may be visible too"
    else:
        method = f"{table}, tested {format_length(result[0].target_height or 0)} above the ground"
    return [
        *lines,
        "",
        *_haat_summary(result),
        "",
        f"Site: {describe_end(site, site.height, result.altitude)}",
        method,
        f"Model: Earth {result.earth.name}, air {result.air.name}",
        *air_summary(result.air),
        *dem_summary(result.internal.terrain),
    ]


def _contour_row(contour: Contour) -> list[str]:
    notes = []
    if contour.clearance:
        statuses = contour.clearance.status.tolist()
        notes += [
            f"{statuses.count(word)} {word}" for word in ("clear", "blocked", "unknown") if word in statuses
        ]
    if contour.cut_short.any():
        notes.append(f"{contour.cut_short.sum()} cut short")
    extremes = (format_length(contour.distance.min()), format_length(contour.distance.max()))
    return [contour.name, format_area(contour.area_km2), *extremes, ", ".join(notes)]


def _haat_summary(result: Contours) -> list[str]:
    from visada.visibility.contours.haat import RULES

    def row(label: str, heights: list[float]) -> list[str]:
        return [label, *("unknown" if math.isnan(height) else f"{height:.1f} m" for height in heights)]

    rules: list[Haat] = list(result.haat.values())
    if all(math.isnan(height) for haat in rules for height in haat.radials):
        return [
            "Height above average terrain is unknown: it needs terrain from 3 to 15 km out (FCC: 16.1 km)."
        ]
    azimuths = result.azimuth.tolist()
    listed = [
        index
        for index, azimuth in enumerate(azimuths)
        if len(azimuths) <= _MOST_RADIALS_LISTED or azimuth % 45 == 0
    ]
    lines = aligned(
        [
            ["Height above average terrain", *(RULES[rule].label for rule in result.haat)],
            row("Station (mean of 8 radials)", [haat.station for haat in rules]),
            *(
                row(f"Radial {azimuths[index]:g}°", [haat.radials[index] for haat in rules])
                for index in listed
            ),
        ]
    )
    if any("unknown" in line for line in lines):
        lines.append("A height is unknown where terrain is missing between 3 and 15 km out (FCC: 16.1 km).")
    return lines
