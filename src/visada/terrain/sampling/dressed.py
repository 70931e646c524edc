"""A path with its clutter, and the gaps in that at its ends."""

from dataclasses import replace

import numpy as np

from visada.arrays import Floats
from visada.errors import InputError
from visada.geodesy import inverse
from visada.geodesy.site import Site
from visada.terrain.clutter.clearing import Gap, gap_round
from visada.terrain.clutter.model import Clutter
from visada.terrain.clutter.rasters import Raster
from visada.terrain.dem import Dem
from visada.terrain.sampling.distances import ON_EDGE
from visada.terrain.sampling.placement import Placement, warn_of_inside
from visada.terrain.sampling.profile import Profile
from visada.terrain.sampling.samplers import exact_profile_of
from visada.terrain.sampling.section import Section


def cleared_profile(dem: Dem, start: Placement, end: Placement, clutter: Clutter) -> Profile:
    """The exact profile of a line of sight. Its site has the gap that a map would give it.

    The target has only the clearing, if one was given: under the top of its own clutter, it is hidden.
    """
    section, clearing = Section(dem, start.site, end.site, clutter), clutter.clearing or 0.0
    height = start.altitude - start.elevation
    gap, over = gap_round(section.grid, start.site, height, clearing, section.clutter_of)
    profile = exact_profile_of(section, [gap, Gap(section.grid, end.site, clearing)], start.altitude)
    if over:
        is_free = section.clutter(profile.distance) <= height
        warn_of_inside(start.site, height, over, profile.distance[is_free])
    return profile


def dressed(ground: Profile, clutter: Clutter, site: Site | None, target: Site | None) -> Profile:
    """A given profile with `clutter` at its own points, in place of any that it has."""
    heights = np.full(len(ground.distance), clutter.height)
    if clutter.sources:
        if site is None or target is None:
            raise InputError(
                f"the profile has no place on {clutter.name}: give --site and --target, or a clutter column"
            )
        length = float(inverse(site.lat, site.lon, target.lat, target.lon).distance)
        section = Section(_lender_of_grid(clutter), site, target, clutter)
        heights = section.clutter(ground.distance.clip(0, length))
        section.warn_of_shortfall(has_ground=False)
    return replace(ground, clutter=with_clearing(ground.distance, heights, clutter.clearing))


def with_clearing(distance: Floats, heights: Floats, clearing: float | None) -> Floats:
    """The `heights` along a path, with none nearer than `clearing` to either end."""
    from_end = np.minimum(distance, distance[-1] - distance)
    return heights * (from_end > clearing - ON_EDGE) if clearing else heights


def _lender_of_grid(clutter: Clutter) -> Dem:
    """Without a DEM, clutter is read on the grid of one of its own rasters."""
    if clutter.surface:
        raise InputError("--surface is measured from a DEM: give --dem, or the profile a clutter column")
    rasters = [each.dem for each in clutter.layers if isinstance(each, Raster)]
    rasters += [clutter.land_cover.classes] if clutter.land_cover else []
    if not rasters:
        raise InputError(
            f"{clutter.name} needs the grid of a DEM: give --dem, or the profile a clutter column"
        )
    return rasters[0]
