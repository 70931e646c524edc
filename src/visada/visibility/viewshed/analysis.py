"""What can be seen from a site."""

import sys
import warnings
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from visada.arrays import Bytes, Floats32
from visada.errors import MissingTerrainWarning
from visada.geodesy.sector import Sector
from visada.geodesy.site import Site
from visada.terrain.dem import Dem
from visada.terrain.sampling.window import Terrain
from visada.terrain.spans import row_bands
from visada.units import format_area
from visada.visibility.codes import NOT_COMPUTED
from visada.visibility.distances import Distances
from visada.visibility.field_of_view import FieldOfView
from visada.visibility.viewpoint import Viewpoint, look_out, mending
from visada.visibility.viewshed.options import EXPOSURES, ViewshedOptions
from visada.visibility.viewshed.result import Viewshed, ViewshedInternals
from visada.workers import Progress, meanwhile, run_chunks, stage

if TYPE_CHECKING:
    from visada.visibility.sweep.drive import Question

#: Elevation, needed height and visibility, and room to write them out.
BYTES_PER_CELL = 13
#: What the exposed height and its angle add. Traced air may need several viewsheds at a time.
_FOR_EXPOSURE, _FOR_TRACED_EXPOSURE = 10, 32


def bytes_per_cell(options: ViewshedOptions) -> int:
    """The memory that a viewshed needs."""
    if options.value not in EXPOSURES:
        return BYTES_PER_CELL
    return BYTES_PER_CELL + (_FOR_TRACED_EXPOSURE if options.air.curvature is None else _FOR_EXPOSURE)


def viewshed(dem: Dem, site: Site, options: ViewshedOptions, progress: Progress | None = None) -> Viewshed:
    """Sweep the terrain in range."""
    sweeping = stage(progress, 0, 0.3) if options.value in EXPOSURES else progress
    reading = stage(sweeping, 0, 0.2)
    with nullcontext(reading) if "numba" in sys.modules else meanwhile(_start_numba, reading) as reading:
        viewpoint = look_out(dem, site, options.radius, options, bytes_per_cell(options), reading)
    view = _view_from(viewpoint, options, stage(sweeping, 0.2, 1))
    if options.value in EXPOSURES:
        exposed = view.internal.find_exposed(view.visible, stage(progress, 0.3, 1))
        view = replace(view, internal=view.internal._replace(exposed=exposed))
    if view.unknown_area_km2:
        area = format_area(view.unknown_area_km2)
        message = f"{area} is visible unless missing terrain on the way hides it: {mending(dem)}"
        warnings.warn(message, MissingTerrainWarning, stacklevel=3)
    return view


def _start_numba() -> None:
    """Import it and run the smallest kernel, which take as long as reading a large DEM."""
    from visada.visibility.viewshed.areas import count_codes

    count_codes(np.zeros((1, 1), np.uint8), [0, 1], [0, 1])


def _view_from(viewpoint: Viewpoint, options: ViewshedOptions, progress: Progress | None) -> Viewshed:
    # Here, so that bad input is refused without the wait for numba.
    from visada.visibility.sweep.drive import Question

    sector, earth, air = options.sector, options.earth, options.air
    over_sea = options.target_altitude is not None
    placed, terrain, radius = viewpoint.placed, viewpoint.terrain, options.radius or viewpoint.extent
    field = FieldOfView(options, placed.site, viewpoint.eye, viewpoint.extent)
    question = Question(placed.site, viewpoint.eye, viewpoint.extent, options.target, earth, air, over_sea)
    answer = partial(_answer, terrain, question, sector, field)
    needed, visible = answer(options.value == "needed-height", progress)
    bare = partial(_view_from, viewpoint.bare(), options.but(value=None)) if terrain.source else None
    heights = needed if needed.size else partial(answer, True, None)
    internal = ViewshedInternals(terrain, options, question, placed.elevation, heights, bare)
    target_height = None if over_sea else options.target_height
    return Viewshed(
        visible, placed.site, placed.altitude, radius, target_height, sector, earth, air, internal
    )


def _answer(
    terrain: Terrain,
    question: "Question",
    sector: Sector | None,
    field: FieldOfView,
    heights: bool,
    progress: Progress | None,
) -> tuple[Floats32, Bytes]:
    """The needed heights, which may be empty unless `heights` asks for them, and the codes."""
    from visada.visibility.sweep.frame import sweep_terrain

    needed, visible = sweep_terrain(terrain, replace(question, heights=heights), sector, progress)
    if not field.is_whole:
        _keep_to(field, terrain, question, needed, visible)
    return needed, visible


def _keep_to(
    field: FieldOfView, terrain: Terrain, question: "Question", needed: Floats32, visible: Bytes
) -> None:
    """Mark the cells whose targets are outside the field of view as not computed."""
    distances = Distances(terrain.grid, question.site)

    def blank(rows: slice) -> None:
        ground = 0.0 if question.over_sea else terrain.elevation[rows].astype(np.float64)
        outside = ~field.contains(distances.of(rows), ground + question.target_height)
        visible[rows][outside] = NOT_COMPUTED
        if needed.size:
            needed[rows][outside] = np.nan

    run_chunks(blank, row_bands(visible.shape, 1 << 18))
