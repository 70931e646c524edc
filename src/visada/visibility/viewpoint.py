"""An observer stood on the terrain round it: where every map and contour starts."""

from dataclasses import dataclass, replace

import numpy as np

from visada.air.models import Air
from visada.errors import InputError
from visada.geodesy import inverse
from visada.geodesy.earth import MEAN_RADIUS, Earth
from visada.geodesy.site import Site
from visada.terrain.clutter.options import ClutterOptions
from visada.terrain.dem import Dem
from visada.terrain.sampling.options import RangeOptions
from visada.terrain.sampling.placement import Placement, clear_round, place, read_and_stand
from visada.terrain.sampling.window import Terrain
from visada.units import format_length
from visada.visibility.options import OpticalOptions
from visada.workers import Progress

#: A standing person's eye, in metres.
EYE_HEIGHT = 1.75
#: No eye is nearer the ground than this, where rounding would decide the view.
LOWEST_EYE = 0.002
# The sweep's series for the curved Earth hold to this many radians of arc.
_LONGEST_ARC = 1.5


@dataclass(frozen=True)
class Viewpoint:
    """The terrain in range, the observer on it, and the distance at which the range or the terrain ends."""

    terrain: Terrain
    placed: Placement
    extent: float

    @property
    def eye(self) -> float:
        """The altitude to look from: just off the ground at least."""
        return float(np.fmax(self.placed.altitude, self.placed.elevation + LOWEST_EYE))

    def bare(self) -> "Viewpoint":
        """The same without clutter."""
        return replace(self, terrain=self.terrain.bare())


def look_out(
    dem: Dem,
    site: Site,
    radius: float | None,
    options: OpticalOptions,
    bytes_per_cell: float,
    progress: Progress | None,
) -> Viewpoint:
    """Check the site, and only then read the terrain, with any clutter that the options have."""
    placed = place(dem, site, default_height=EYE_HEIGHT)
    clutter = options.clutter if isinstance(options, ClutterOptions) else None
    sector = options.sector if isinstance(options, RangeOptions) else None
    terrain, placed = read_and_stand(dem, placed, radius, bytes_per_cell, progress, clutter, sector)
    clear_round(terrain, placed)
    return Viewpoint(
        terrain, placed, _extent(terrain, site, options.earth, options.air, given=radius is not None)
    )


def mending(dem: Dem) -> str:
    """What a user can do about missing terrain."""
    return "add the missing terrain" if dem.voids == "fill" else "add it, or give --voids fill or --voids sea"


def _extent(terrain: Terrain, site: Site, earth: Earth, air: Air, *, given: bool) -> float:
    if not terrain.elevation.size:
        raise InputError(
            f"no part of the DEM is within {format_length(terrain.radius)} of the site: give a longer radius"
        )
    extent = terrain.radius
    if not terrain.reaches_radius:
        lat, lon = terrain.grid.to_latlon(*terrain.grid.edge())
        if (abs(lat) < 90).all():
            extent = min(extent, 1.001 * float(inverse(site.lat, site.lon, lat, lon).distance.max()))
    longest = _LONGEST_ARC / max(abs(earth.mean_curvature - (air.curvature or 0)), 1 / MEAN_RADIUS)
    if given and extent > longest:
        raise InputError(
            f"a radius of {format_length(terrain.radius)} goes too far round the Earth: "
            f"give at most {longest // 1000:.0f}km"
        )
    return min(extent, longest)
