"""``visada contours``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

import visada
from visada.cli import options
from visada.cli.ending import check, finish, reads
from visada.cli.invoke import Reply, progress
from visada.cli.options import FILE, LENGTH, NUMBER, choice, flag
from visada.cli.options.air import air_options
from visada.cli.options.clutter import clutter_options
from visada.cli.options.curves import curve_options
from visada.cli.options.dem import dem_options
from visada.cli.options.field_of_view import field_options
from visada.cli.options.site import Located, SiteOptions, site_options
from visada.cli.options.table import picks
from visada.errors import InputError
from visada.units import METRES_PER


@click.command(short_help="Draw range contours from a table, terrain or power.")
@flag("--table", FILE, "Distances by azimuth: a text table or a workbook.", metavar="FILE")
@flag(
    "--unit",
    choice(*METRES_PER),
    "The unit of --table's distances, if its header gives none.  [default: m]",
)
@flag(
    "--edges",
    click.Choice(["curved", "straight"]),
    "Between radials, interpolate the distance or join the vertices.  [default: curved]",
)
@site_options
@dem_options
@clutter_options
@flag(
    "--target-height",
    LENGTH,
    "The target's height above the ground. Without --table, repeat it for a contour each.  "
    "[default: 0, or with the curves 10]",
    multiple=True,
)
@flag(
    "--target-altitude",
    LENGTH,
    "The target's altitude above sea level, in place of --target-height. Repeatable.",
    multiple=True,
)
@options.radius
@flag("--step", NUMBER, "The angle between radials.  [default: 1, or with the curves 5]", metavar="DEGREES")
@flag(
    "--rule",
    click.Choice(["farthest", "unbroken"]),
    "End a radial at its last visible point, or at its first loss of sight.  [default: farthest]",
)
@options.sector
@field_options
@options.earth
@air_options()
@curve_options
@options.outputs(".kml .kmz .geojson .gpkg .shp .csv .png .svg .pdf")
def contours(
    table: Path | None,
    unit: str | None,
    site: SiteOptions,
    dem: visada.Dem | None,
    for_curves: dict[str, Any],
    outputs: tuple[Path, ...],
    **asked: Any,
) -> Reply:
    """Draw the contours in a --table, test them against a --dem, or find contours from a --dem alone.

    With --erp or --power, find contours of field strength by the --curves of ITU-R P.1546.

    \b
    visada contours --table station.csv -o contours.kml
    visada contours --table station.csv --dem dem.tif --height 60 --target-height 10 -o tested.kmz
    visada contours --dem dem.tif --site 36.485,-84.2308 --height 60 --target-height 2 -o range.png
    visada contours --curves p1546.xls --preset anatel-fm --site -9.87,-48.11 --erp 5kW --haat 150 -o fm.csv
    """
    context = click.get_current_context()
    typed = {name for name in context.params if context.get_parameter_source(name) != ParameterSource.DEFAULT}
    if typed == {"curves"}:
        return Reply(
            {"curves": str(for_curves["curves"].file)},
            ["The curves are ITU's: --curves can now be left out."],
        )
    if table is None and dem is None and not for_curves:
        raise InputError(
            "contours need a table or terrain: give --table FILE, --dem SOURCE, or both; or --erp with --haat"
        )
    if table is None and unit is not None:
        raise InputError("--unit is the unit of a table: give --table, or leave it out")
    reads(table)
    check(outputs, "Contours")
    read, located = _read(table, unit, site, dem) if table else (None, site.locate(dem))
    asked |= {key: asked[key] or None for key in ("target_height", "target_altitude")}
    if for_curves:
        asked = {
            name: value for name, value in asked.items() if name in typed or name not in ("air", "earth")
        }
        asked |= for_curves
    elif context.params["air"] == "optical":
        del asked["air"]  # a table that is only drawn takes no air
    result = visada.contours(dem, located.site, table=read, **asked, progress=progress("Contours"))
    return finish(result, outputs, located)


def _read(
    path: Path, unit: str | None, site: SiteOptions, dem: visada.Dem | None
) -> tuple[visada.ContourTable, Located]:
    if site.position is not None:
        located = site.locate(dem)
        return visada.read_contours(path, unit=unit, site=located.site, **picks("table")), located
    if site.crs is not None:
        raise InputError("--crs is the CRS of --site, and a table's own position is on WGS 84: give --site")
    table = visada.read_contours(path, unit=unit, **picks("table"))
    if table.site is None:
        raise InputError(f"{path} has no position: give --site LAT,LON, or LAT and LON rows above its header")
    return table, site.locate(dem, table.site)
