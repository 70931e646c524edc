"""Take a `Profile` from a DEM: at even steps, or so that it follows the surface exactly."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from visada.arrays import Bools, Floats
from visada.geodesy.site import Site
from visada.terrain.clutter.clearing import Gap
from visada.terrain.clutter.model import Clutter
from visada.terrain.dem import Dem, DemSource
from visada.terrain.sampling.crests import with_crests
from visada.terrain.sampling.distances import distinct, even_steps, half_cells, with_edges
from visada.terrain.sampling.profile import Profile
from visada.terrain.sampling.section import Section


def _profile(section: Section, distance: Floats, elevation: Floats, changed: Bools) -> Profile:
    touched = float(np.average(changed, weights=np.gradient(distance))) if changed.any() else 0.0
    section.warn(is_incomplete=bool(touched) or math.isnan(elevation.sum()))
    lat, lon = section.places(distance)
    return Profile(
        distance, elevation, lat=lat, lon=lon, azimuth=section.azimuth, voids_touched_fraction=touched
    )


def even_profile(dem: Dem | DemSource, site: Site, target: Site, step: float | None) -> Profile:
    """Sample the terrain at even steps of at most `step`, or of about one cell."""
    section = Section(dem, site, target)
    distance = even_steps(section, step)
    return _profile(section, distance, *section.sample(distance))


def exact_profile(
    dem: Dem | DemSource, site: Site, target: Site, clutter: Clutter | None = None, eye: float | None = None
) -> Profile:
    """Sample the terrain so that straight lines between the points follow the bilinear surface.

    Between one row or column of centres and the next, that surface is a parabola. The points are those
    crossings, the middle of each parabola, and its crest where it has one. For an `eye` at that altitude over
    the site, so is the point at which its view grazes a parabola: a chord would let it see metres too much.
    """
    return exact_profile_of(Section(dem, site, target, clutter), eye=eye)


def exact_profile_of(section: Section, gaps: Sequence[Gap] = (), eye: float | None = None) -> Profile:
    """`exact_profile`, with `gaps` in any clutter. The crests are then those of the top as well."""
    halves = half_cells(section)
    ground, changed = section.sample(halves)
    distance, elevation, source = with_crests(halves, ground, eye)
    if not section.has_clutter:
        return _profile(section, distance, elevation, changed[source])
    tops = with_crests(halves, ground + section.clutter(halves, gaps), eye)[0]
    # The ends are bare, so the clutter in which a target stands needs a point just before it.
    distance = distinct(np.concatenate([distance, tops, halves[-1:] - 0.002]), halves[-1])
    bare = _profile(section, distance, *section.sample(distance))
    return replace(bare, clutter=section.clutter(distance, gaps))


def profile_and_surface(
    dem: Dem, site: Site, target: Site, step: float, clutter: Clutter | None = None
) -> tuple[Profile, Floats, Floats]:
    """`even_profile`, with the distances and elevations of `exact_profile`, from one pass over the terrain.

    The profile also has a point at the edge of each of the clutter's clearings.
    """
    section = Section(dem, site, target, clutter)
    even = with_edges(even_steps(section, step), clutter.clearing if clutter else None)
    halves = half_cells(section)
    ground, changed = section.sample(np.concatenate([even, halves]))
    distance, elevation, _ = with_crests(halves, ground[len(even) :])
    found = _profile(section, even, ground[: len(even)], changed[: len(even)])
    return replace(found, clutter=section.clutter(even)) if clutter else found, distance, elevation
