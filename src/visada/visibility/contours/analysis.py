"""Range contours by azimuth, from a table or from terrain."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from visada.arrays import Floats
from visada.errors import InputError
from visada.geodesy.sector import Sector
from visada.geodesy.site import Site, as_site
from visada.terrain.clutter.options import ClutterOptions
from visada.visibility.contours.options import ContourOptions
from visada.visibility.contours.result import Contours, ContoursInternals, Edges, draw_contour
from visada.visibility.contours.table import ContourTable, check_size
from visada.workers import Progress

if TYPE_CHECKING:
    from visada.terrain.dem import Dem, DemSource

_USUAL_MODELS = {"earth": "wgs84", "air": "optical"}


def contours(
    dem: Dem | DemSource | None,
    site: Site | None,
    table: ContourTable | None,
    options: ContourOptions,
    progress: Progress | None = None,
) -> Contours:
    """Draw a table, test it against terrain, or search the terrain. A table alone needs no raster library."""
    if table is None:
        if dem is None:
            raise InputError("contours need a table or terrain: give --table FILE, --dem SOURCE, or both")
        from visada.visibility.contours.terrain import from_terrain

        azimuth = azimuths(options.step, options.sector)
        check_size(len(azimuth), len(options.targets))
        return from_terrain(dem, as_site("site", site), azimuth, options, progress)
    _refuse(options, "is for terrain alone, and a table sets its own", "radius", "step", "rule", "sector")
    _refuse(options, "is for terrain alone, and a table has its own points", "min_radius", "vertical_sector")
    drawn = _drawn(table, site, options.edges)
    if dem is None:
        changed = [name for name, usual in _USUAL_MODELS.items() if options.given.get(name) != usual]
        _refuse(
            options,
            "has no effect without --dem",
            "target_height",
            "target_altitude",
            "wavelength",
            *changed,
            *ClutterOptions.rules(),
        )
        return drawn
    from visada.visibility.contours.terrain import against_terrain

    if (count := len(options.targets)) > 1:
        raise InputError(f"a table is tested at one target height, and {count} are given: keep one")
    return against_terrain(dem, drawn, options, progress)


def _refuse(options: ContourOptions, reason: str, *names: str) -> None:
    for name in names:
        if name in options.given:
            raise InputError(f"--{name.replace('_', '-')} {reason}: leave it out")


def _drawn(table: ContourTable, site: Site | None, edges: Edges) -> Contours:
    if not isinstance(table, ContourTable):
        raise InputError(f"table is {table!r:.80}: give what visada.read_contours returns, or a ContourTable")
    if site is None and table.site is None:
        where = table.file or "the table"
        raise InputError(
            f"{where} has no position: give --site LAT,LON, or LAT and LON rows above its header"
        )
    site, azimuth, sector = as_site("site", table.site if site is None else site), table.azimuth, table.sector
    members = [
        draw_contour(
            name,
            site,
            azimuth,
            distance,
            cut_short=table.cut_short.get(name, False),
            sector=sector,
            edges=edges,
        )
        for name, distance in table.distances.items()
    ]
    return Contours(site, azimuth, tuple(members), sector, internal=ContoursInternals(table_file=table.file))


def azimuths(step: float, sector: Sector | None) -> Floats:
    """Those of radials `step` apart, clockwise from north or across a sector."""
    turn = np.arange(0, (sector.width if sector else 360) - 1e-4, step)
    if sector:
        turn = sector.start + np.union1d(turn, [0, sector.width])
    return np.asarray((turn % 360).round(9) % 360)
