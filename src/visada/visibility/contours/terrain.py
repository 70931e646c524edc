"""Contours that need a DEM: found from the terrain, or tabulated and tested against it."""

import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from visada.arrays import Floats
from visada.errors import MissingTerrainWarning
from visada.geodesy import direct
from visada.geodesy.site import Site
from visada.terrain.dem import Dem, DemSource, as_dem
from visada.visibility.contours.haat import heights_above_average_terrain
from visada.visibility.contours.options import ContourOptions
from visada.visibility.contours.ranges import find_clearances, find_ranges
from visada.visibility.contours.result import Contour, Contours, ContoursInternals, draw_contour
from visada.visibility.field_of_view import FieldOfView
from visada.visibility.radials import Radials
from visada.visibility.viewpoint import look_out, mending
from visada.workers import Progress, stage

#: The elevations, and room to read them and to shade a map.
_BYTES_PER_CELL = 6


def _stand(
    dem: Dem | DemSource,
    site: Site,
    azimuth: Floats,
    radius: float | None,
    options: ContourOptions,
    progress: Progress | None,
) -> tuple[Contours, list[Radials]]:
    """Stand the antenna on the terrain. Returns a result that lacks only its contours, and the views.

    There is one view, and with clutter a second on bare ground.
    """
    dem = as_dem(dem)
    viewpoint = look_out(dem, site, radius, options, _BYTES_PER_CELL, stage(progress, 0, 0.2))
    placed, radius, earth, air = viewpoint.placed, radius or viewpoint.extent, options.earth, options.air
    haat = heights_above_average_terrain(dem, site, placed.altitude, azimuth, stage(progress, 0.2, 0.3))
    internal = ContoursInternals(viewpoint.terrain, field=options)
    result = Contours(
        placed.site, azimuth, (), None, haat, placed.altitude, radius, earth, air, None, internal
    )
    viewpoints = [viewpoint, viewpoint.bare()] if options.clutter else [viewpoint]
    return result, [Radials(each, radius, earth=earth, air=air) for each in viewpoints]


def _with_members(
    result: Contours,
    views: list[Radials],
    find: Callable[[Radials, Progress | None], list[Contour]],
    progress: Progress | None,
) -> Contours:
    share = 0.7 / len(views)
    members, *bare = (
        tuple(find(view, stage(progress, 0.3 + index * share, min(1.0, 0.3 + (index + 1) * share))))
        for index, view in enumerate(views)
    )
    return replace(
        result, members=members, internal=replace(result.internal, on_bare_ground=bare[0] if bare else ())
    )


def from_terrain(
    dem: Dem | DemSource, site: Site, azimuth: Floats, options: ContourOptions, progress: Progress | None
) -> Contours:
    """One contour for each target."""
    rule, sector, edges = options.rule, options.sector, options.edges
    result, views = _stand(dem, site, azimuth, options.radius, options, progress)
    assert result.altitude is not None
    assert result.radius is not None
    field = FieldOfView(options, result.site, result.altitude, result.radius)

    def find(radials: Radials, progress: Progress | None) -> list[Contour]:
        ranges, marks = find_ranges(radials, azimuth, field, options, progress)
        members = []
        for (height, altitude), distance, cut_short in zip(options.targets, ranges, marks, strict=True):
            name = f"Target {height:.10g} m" if altitude is None else f"Altitude {altitude:.10g} m"
            contour = draw_contour(
                name, site, azimuth, distance, cut_short=cut_short, sector=sector, edges=edges
            )
            members.append(replace(contour, target_height=height, target_altitude=altitude))
        return members

    result = replace(_with_members(result, views, find, progress), rule=rule, sector=sector)
    _warn_of_voids(result)
    return result


def _warn_of_voids(result: Contours) -> None:
    """Radials that end short of both the radius and the DEM's edge met a void, which the user can mend."""
    assert result.internal.terrain is not None
    grid, site = result.internal.terrain.grid, result.site
    cell = grid.longer_side
    stopped = np.zeros(len(result.azimuth), dtype=bool)
    for contour in result:
        lat, lon, _ = direct(site.lat, site.lon, result.azimuth, contour.distance + cell)
        inside = grid.contains(*grid.to_cell(lat, lon)) & (contour.distance < (result.radius or 0) - 0.01)
        stopped |= contour.cut_short & inside
    if stopped.any():
        message = f"missing terrain cuts {stopped.sum()} of {len(stopped)} radials short"
        warnings.warn(
            f"{message}: {mending(result.internal.terrain.dem)}", MissingTerrainWarning, stacklevel=4
        )


def against_terrain(
    dem: Dem | DemSource, drawn: Contours, options: ContourOptions, progress: Progress | None
) -> Contours:
    """`drawn`, with the clearance of each vertex."""
    site, azimuth, (target,) = drawn.site, drawn.azimuth, options.targets
    distances = np.array([contour.distance for contour in drawn])
    result, views = _stand(dem, site, azimuth, float(distances.max()), options, progress)

    def find(radials: Radials, progress: Progress | None) -> list[Contour]:
        found = find_clearances(radials, site, azimuth, distances, options, progress)
        return [
            replace(
                contour, target_height=target.height, target_altitude=target.altitude, clearance=clearance
            )
            for contour, clearance in zip(drawn, found, strict=True)
        ]

    result = _with_members(result, views, find, progress)
    assert result.internal.terrain is not None
    if unknown := sum(int((each.clearance.status == "unknown").sum()) for each in result if each.clearance):
        warnings.warn(
            f"{unknown} of {distances.size} points are neither clear nor blocked, because terrain is "
            f"missing at them or on the way: {mending(result.internal.terrain.dem)}",
            MissingTerrainWarning,
            stacklevel=3,
        )
    internal = replace(result.internal, table_file=drawn.internal.table_file)
    return replace(result, sector=drawn.sector, internal=internal)
