"""Range contours by azimuth, from a table or from terrain."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from visada import checks
from visada.arrays import Floats
from visada.errors import InputError
from visada.geodesy.earth import Earth, as_earth
from visada.geodesy.sector import Sector, as_sector
from visada.geodesy.site import Site, as_site
from visada.visibility.contours.result import Contours, Edges, Rule, draw_contour
from visada.visibility.contours.table import MAX_AZIMUTHS, MAX_GAP, ContourTable, check_size
from visada.workers import Progress

if TYPE_CHECKING:
    from visada.air.models import Air
    from visada.terrain.dem import Dem, DemSource
    from visada.visibility.contours.terrain import Setting


def contours(
    dem: Dem | DemSource | ContourTable | None = None,
    site: Site | None = None,
    *,
    table: ContourTable | None = None,
    target_height: float | Iterable[float] | None = None,
    radius: float | None = None,
    step: float | None = None,
    rule: Rule | None = None,
    sector: tuple[float, float] | None = None,
    edges: Edges = "curved",
    earth: Earth | str | float = "wgs84",
    air: Air | str = "optical",
    wavelength: float | str | None = None,
    progress: Progress | None = None,
) -> Contours:
    """Draw a table's contours, test them against terrain, or find contours from the terrain alone.

    Parameters
    ----------
    dem
        The terrain, from `open_dem`, or what that takes. A table that is only to be drawn may stand here.
    site
        The antenna, 1.75 m above the ground unless it says otherwise. By default, the table's.
    table
        From `read_contours`, or a `ContourTable`. With a DEM, each of its points is tested.
    target_height
        Metres above the ground; 0 by default. Terrain alone takes several, and gives a contour for each.
    radius, step, sector
        For terrain alone: how far to look (by default, as far as the DEM goes), the degrees between
        radials (1), and only these azimuths.
    rule
        For terrain alone: ``"farthest"`` (default) takes a radial's last visible point, ``"unbroken"`` its
        first loss of sight.
    edges
        ``"curved"`` interpolates the distance between radials; ``"straight"`` joins the vertices.
    earth, air, wavelength, progress
        As for `viewshed`.

    Examples
    --------
    >>> circle = ContourTable([0, 90, 180, 270], {"Service": [10_000] * 4})
    >>> round(contours(table=circle, site=Site(-9.874, -48.112))["Service"].area_km2)
    314
    """
    if isinstance(dem, ContourTable) and table is None:
        dem, table = None, dem
    edges = checks.choice("edges", edges, get_args(Edges))
    if table is None:
        if dem is None:
            raise InputError("contours need a table or terrain: give --table FILE, --dem SOURCE, or both")
        from visada.visibility.contours.terrain import from_terrain

        site, checked_sector, heights = as_site("site", site), as_sector(sector), _heights(target_height)
        azimuth = _azimuths(1.0 if step is None else step, checked_sector)
        check_size(len(azimuth), len(heights))
        radius = None if radius is None else checks.distance("radius", radius)
        rule = checks.choice("rule", "farthest" if rule is None else rule, get_args(Rule))
        setting = _setting(dem, earth, air, wavelength, progress)
        return from_terrain(
            setting, site, azimuth, heights, radius=radius, rule=rule, sector=checked_sector, edges=edges
        )

    _refuse(
        "is for terrain alone, and a table sets its own", radius=radius, step=step, rule=rule, sector=sector
    )
    drawn = _drawn(table, site, edges)
    if dem is None:
        _refuse("has no effect without --dem", target_height=target_height, wavelength=wavelength)
        _refuse(
            "has no effect without --dem",
            earth=None if earth == "wgs84" else earth,
            air=None if air == "optical" else air,
        )
        return drawn
    from visada.visibility.contours.terrain import against_terrain

    height, *others = _heights(target_height)
    if others:
        raise InputError(f"a table is tested at one target height, and {len(others) + 1} are given: keep one")
    return against_terrain(_setting(dem, earth, air, wavelength, progress), drawn, height)


def _refuse(reason: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"--{name.replace('_', '-')} {reason}: leave it out")


def _setting(dem: Any, earth: Any, air: Any, wavelength: Any, progress: Progress | None) -> Setting:
    from visada.air.models import as_air
    from visada.terrain.dem import as_dem
    from visada.visibility.contours.terrain import Setting

    return Setting(as_dem(dem), as_earth(earth), as_air(air, wavelength=wavelength), progress)


def _drawn(table: ContourTable, site: Site | None, edges: Edges) -> Contours:
    if not isinstance(table, ContourTable):
        raise InputError(f"table is {table!r:.80}: give what visada.read_contours returns, or a ContourTable")
    if site is None and table.site is None:
        where = table._file or "the table"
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
            cut_short=table._cut_short.get(name, False),
            sector=sector,
            edges=edges,
        )
        for name, distance in table.distances.items()
    ]
    return Contours(site, azimuth, tuple(members), sector, _table_file=table._file)


def _heights(given: Any) -> list[float]:
    """Target heights from the lowest up, each once."""
    several = (
        isinstance(given, Iterable) and not isinstance(given, str) and getattr(given, "shape", None) != ()
    )
    heights = given if several else [0.0 if given is None else given]
    return sorted({checks.height("target_height", height) for height in heights}) or [0.0]


def _azimuths(step: float, sector: Sector | None) -> Floats:
    step = checks.number("step", step, 360 / MAX_AZIMUTHS, MAX_GAP, "degrees")
    turn = np.arange(0, (sector.width if sector else 360) - 1e-4, step)
    if sector:
        turn = sector.start + np.union1d(turn, [0, sector.width])
    return np.asarray((turn % 360).round(9) % 360)
