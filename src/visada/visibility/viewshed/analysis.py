"""What can be seen from a site."""

import warnings
from functools import partial

from visada.errors import MissingTerrainWarning
from visada.geodesy.site import Site
from visada.terrain.dem import Dem
from visada.units import format_area
from visada.visibility.viewpoint import Viewpoint, look_out, mending
from visada.visibility.viewshed.options import ViewshedOptions
from visada.visibility.viewshed.result import Viewshed, ViewshedInternals
from visada.workers import Progress, stage

#: Elevation, needed height and visibility, and room to write them out.
BYTES_PER_CELL = 13


def viewshed(dem: Dem, site: Site, options: ViewshedOptions, progress: Progress | None = None) -> Viewshed:
    """Sweep the terrain in range."""
    viewpoint = look_out(dem, site, options.radius, options, BYTES_PER_CELL, stage(progress, 0, 0.2))
    view = _view_from(viewpoint, options, stage(progress, 0.2, 1))
    if view.unknown_area_km2:
        area = format_area(view.unknown_area_km2)
        message = f"{area} is visible unless missing terrain on the way hides it: {mending(dem)}"
        warnings.warn(message, MissingTerrainWarning, stacklevel=3)
    return view


def _view_from(viewpoint: Viewpoint, options: ViewshedOptions, progress: Progress | None) -> Viewshed:
    # Here, so that bad input is refused without the wait for numba.
    from visada.visibility.sweep.drive import Question
    from visada.visibility.sweep.frame import sweep_terrain

    target_height, sector, earth, air = options.target_height, options.sector, options.earth, options.air
    placed, terrain, radius = viewpoint.placed, viewpoint.terrain, options.radius or viewpoint.extent
    question = Question(placed.site, viewpoint.eye, viewpoint.extent, target_height, earth, air)
    needed, visible = sweep_terrain(terrain, question, sector, progress)
    bare = partial(_view_from, viewpoint.bare(), options) if terrain.source else None
    internal = ViewshedInternals(terrain, options, bare)
    return Viewshed(
        visible, needed, placed.site, placed.altitude, radius, target_height, sector, earth, air, internal
    )
