"""Contours that need a DEM: found from the terrain, or tabulated and tested against it."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from visada.air.models import Air
from visada.arrays import Floats
from visada.errors import MissingTerrainWarning
from visada.geodesy import direct
from visada.geodesy.earth import Earth
from visada.geodesy.sector import Sector
from visada.geodesy.site import Site
from visada.terrain.dem import Dem
from visada.visibility.contours.haat import heights_above_average_terrain
from visada.visibility.contours.ranges import find_clearances, find_ranges
from visada.visibility.contours.result import Contours, Edges, Rule, draw_contour
from visada.visibility.outlook import look_out, mending
from visada.visibility.radials import Radials
from visada.workers import Progress, stage

#: The elevations, and room to read them and to shade a map.
_BYTES_PER_CELL = 6


@dataclass(frozen=True)
class Setting:
    """The terrain and the models that an antenna is judged in."""

    dem: Dem
    earth: Earth
    air: Air
    progress: Progress | None

    def survey(self, site: Site, azimuth: Floats, radius: float | None) -> tuple[Contours, Radials]:
        """Stand the antenna on the terrain. Returns a result that lacks only its contours, and the view."""
        outlook = look_out(
            self.dem, site, radius, self.earth, self.air, _BYTES_PER_CELL, stage(self.progress, 0, 0.2)
        )
        placed, terrain, radius = outlook.placed, outlook.terrain, radius or outlook.extent
        haat = heights_above_average_terrain(
            self.dem, site, placed.altitude, azimuth, stage(self.progress, 0.2, 0.3)
        )
        known = {"altitude": placed.altitude, "radius": radius, "earth": self.earth, "air": self.air}
        result = Contours(placed.site, azimuth, (), haat=haat, _terrain=terrain, **known)  # type: ignore[arg-type]
        return result, Radials(outlook, radius, earth=self.earth, air=self.air)


def from_terrain(
    setting: Setting,
    site: Site,
    azimuth: Floats,
    target_heights: Sequence[float],
    *,
    radius: float | None,
    rule: Rule,
    sector: Sector | None,
    edges: Edges,
) -> Contours:
    """One contour for each target height."""
    result, radials = setting.survey(site, azimuth, radius)
    ranges, marks = find_ranges(radials, azimuth, target_heights, rule, stage(setting.progress, 0.3, 1))
    members = []
    for height, distance, cut_short in zip(target_heights, ranges, marks, strict=True):
        name = f"Target {height:.10g} m"
        contour = draw_contour(name, site, azimuth, distance, cut_short=cut_short, sector=sector, edges=edges)
        members.append(replace(contour, target_height=height))
    result = replace(result, _members=tuple(members), rule=rule, sector=sector)
    _warn_of_voids(result)
    return result


def _warn_of_voids(result: Contours) -> None:
    """Radials that end short of both the radius and the DEM's edge met a void, which the user can mend."""
    assert result._terrain is not None
    grid, site = result._terrain.grid, result.site
    cell = float(np.nanmax(grid.spacing(*np.divide(grid.shape, 2))))
    stopped = np.zeros(len(result.azimuth), dtype=bool)
    for contour in result:
        lat, lon, _ = direct(site.lat, site.lon, result.azimuth, contour.distance + cell)
        inside = grid.contains(*grid.to_cell(lat, lon)) & (contour.distance < (result.radius or 0) - 0.01)
        stopped |= contour.cut_short & inside
    if stopped.any():
        message = f"missing terrain cuts {stopped.sum()} of {len(stopped)} radials short"
        warnings.warn(f"{message}: {mending(result._terrain.dem)}", MissingTerrainWarning, stacklevel=4)


def against_terrain(setting: Setting, drawn: Contours, target_height: float) -> Contours:
    """`drawn`, with the clearance of each vertex."""
    site, azimuth = drawn.site, drawn.azimuth
    distances = np.array([contour.distance for contour in drawn])
    result, radials = setting.survey(site, azimuth, float(distances.max()))
    found = find_clearances(radials, site, azimuth, distances, target_height, stage(setting.progress, 0.3, 1))
    if unknown := sum(int((clearance.status == "unknown").sum()) for clearance in found):
        warnings.warn(
            f"{unknown} of {distances.size} points are neither clear nor blocked, because terrain is "
            f"missing at them or on the way: {mending(setting.dem)}",
            MissingTerrainWarning,
            stacklevel=3,
        )
    members = [
        replace(contour, target_height=target_height, clearance=clearance)
        for contour, clearance in zip(drawn, found, strict=True)
    ]
    return replace(result, _members=tuple(members), sector=drawn.sector, _table_file=drawn._table_file)
