"""The terrain along a path."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from visada import checks
from visada.arrays import Bools, Bytes, Floats
from visada.errors import InputError, TooLargeError
from visada.geodesy.site import Site
from visada.terrain.clutter.clearing import Gap
from visada.terrain.clutter.model import Clutter
from visada.terrain.dem import Dem, DemSource
from visada.terrain.sampling.crests import with_crests
from visada.terrain.sampling.section import Section
from visada.units import format_length

#: The radio-climatic zones of ITU-R P.1812, by the codes of its validation profiles.
SEA, COASTAL, INLAND = 1, 3, 4
ZONES = {"sea": SEA, "coastal": COASTAL, "inland": INLAND}

MAX_POINTS = 5_000_000
#: A point within this many metres of the edge of a clearing is on it, and has clutter.
ON_EDGE = 0.02


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """The ground from a site to a target.

    Parameters
    ----------
    distance
        Metres from the site along the surface, rising from 0.
    elevation
        The ground's altitude in metres at each distance; NaN where it is not known.
    clutter
        The height in metres of trees and buildings above the ground.
    zone
        ``"sea"``, ``"coastal"`` or ``"inland"`` at each point, kept as the codes 1, 3 and 4.
    lat, lon
        Where each point is.
    azimuth
        The path's heading at the site.

    Examples
    --------
    >>> Profile([0, 500, 1000], [100, 140, 90], zone=["inland", "coastal", "sea"]).zone.tolist()
    [4, 3, 1]
    """

    distance: Floats
    elevation: Floats
    clutter: Floats | None = None
    zone: Bytes | None = None
    lat: Floats | None = None
    lon: Floats | None = None
    azimuth: float | None = None
    #: The share of the path that the DEM's voids policy changed.
    voids_touched_fraction: float = field(default=0.0, kw_only=True)
    #: What it was read from, which no output may replace.
    files: tuple[Path, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        distance = _column("distance", self.distance, None, 0, checks.MAX_DISTANCE * 1.01)
        if len(distance) < 2 or distance[0] != 0 or not (distance[1:] > distance[:-1]).all():
            raise InputError("a profile's distances must start at 0 and rise, over two points or more")
        size, keep = len(distance), partial(object.__setattr__, self)
        keep("distance", distance)
        keep("elevation", _column("elevation", self.elevation, size, checks.MIN_ALTITUDE, 100_000, gaps=True))
        for name, low, high in (("clutter", 0, 1000), ("lat", -90, 90), ("lon", -180, 360)):
            if getattr(self, name) is not None:
                keep(name, _column(name, getattr(self, name), size, low, high))
        if self.zone is not None:
            keep("zone", _zones(self.zone, size))
        if self.azimuth is not None:
            keep("azimuth", checks.number("azimuth", self.azimuth, -360, 360, "degrees") % 360)
        if (self.lat is None) != (self.lon is None):
            raise InputError("a profile has only one of lat and lon: give both or neither")

    def __repr__(self) -> str:
        low, high = np.fmin.reduce(self.elevation), np.fmax.reduce(self.elevation)
        ground = "unknown" if np.isnan(low) else f"{low:.0f} to {high:.0f} m"
        return f"<Profile of {format_length(self.distance[-1])}, elevation {ground}>"


def _column(
    name: str, values: Any, size: int | None, low: float, high: float, *, gaps: bool = False
) -> Floats:
    try:
        column = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"a profile's {name} is {values!r:.60}: give a list of numbers") from None
    if column.ndim != 1 or size not in (None, len(column)):
        raise InputError(f"a profile's {name} has the shape {column.shape}: give one number for each point")
    if len(column) > MAX_POINTS:
        raise TooLargeError(f"a profile has {len(column)} points: the limit is {MAX_POINTS}")
    wrong = (column < low) | (column > high) if gaps else ~((column >= low) & (column <= high))
    if wrong.any():
        checks.number(f"a profile's {name} at point {wrong.argmax() + 1}", float(column[wrong][0]), low, high)
    return column


def _zones(values: Any, size: int) -> Bytes:
    given = np.asarray(values)
    if given.shape != (size,):
        raise InputError(f"a profile's zone has the shape {given.shape}: give one zone for each point")
    codes = np.zeros(size, np.uint8)
    for name, code in ZONES.items():
        codes[given == (code if given.dtype.kind in "iuf" else name)] = code
    if not codes.all():
        raise InputError(
            f"a profile's zone is {given.tolist()[codes.argmin()]!r}: give sea, coastal or inland"
        )
    return codes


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
    distance = _even_steps(section, step)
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
    halves = _half_cells(section)
    ground, changed = section.sample(halves)
    distance, elevation, source = with_crests(halves, ground, eye)
    if not section.has_clutter:
        return _profile(section, distance, elevation, changed[source])
    tops = with_crests(halves, ground + section.clutter(halves, gaps), eye)[0]
    # The ends are bare, so the clutter in which a target stands needs a point just before it.
    distance = _distinct(np.concatenate([distance, tops, halves[-1:] - 0.002]), halves[-1])
    bare = _profile(section, distance, *section.sample(distance))
    return replace(bare, clutter=section.clutter(distance, gaps))


def profile_and_surface(
    dem: Dem, site: Site, target: Site, step: float, clutter: Clutter | None = None
) -> tuple[Profile, Floats, Floats]:
    """`even_profile`, with the distances and elevations of `exact_profile`, from one pass over the terrain.

    The profile also has a point at the edge of each of the clutter's clearings.
    """
    section = Section(dem, site, target, clutter)
    even = with_edges(_even_steps(section, step), clutter.clearing if clutter else None)
    halves = _half_cells(section)
    ground, changed = section.sample(np.concatenate([even, halves]))
    distance, elevation, _ = with_crests(halves, ground[len(even) :])
    found = _profile(section, even, ground[: len(even)], changed[: len(even)])
    return replace(found, clutter=section.clutter(even)) if clutter else found, distance, elevation


def with_edges(distance: Floats, clearing: float | None) -> Floats:
    """The distances along a path, and those at which the clearings round its ends give way to clutter.

    >>> with_edges(np.array([0.0, 100, 200, 250]), 100).tolist()
    [0.0, 100.0, 150.0, 200.0, 250.0]
    """
    if not clearing or 2 * clearing > distance[-1]:
        return distance
    for edge in (clearing, distance[-1] - clearing):
        if abs(distance - edge).min() > ON_EDGE / 2:
            distance = np.insert(distance, np.searchsorted(distance, edge), edge)
    return distance


def _even_steps(section: Section, step: float | None) -> Floats:
    length = float(section.nodes[-1])
    steps = length / step if step else np.nansum(np.hypot(np.diff(section.row), np.diff(section.col)))
    _check_count(steps, length, "a longer step" if step else "a coarser --resolution")
    return np.linspace(0, length, max(2, math.ceil(steps - 1e-9)) + 1)


def _half_cells(section: Section) -> Floats:
    """The ends of the parabolas, with the middle of each between them."""
    nodes, length = section.nodes, float(section.nodes[-1])
    found = [crossings(nodes, *axis) for axis in zip((section.row, section.col), section.shape, strict=True)]
    # The nodes mark out any stretch that is off the DEM, where there are no cells to cross.
    ends = _distinct(np.concatenate([*found, nodes]), length)
    # Sight is most sensitive next to either end, where a chord's slope is not the ground's.
    near = np.outer(ends[[1, -2]] - ends[[0, -1]], [1 / 2, 1 / 8, 1 / 32]) + ends[[0, -1], None]
    ends = _distinct(np.concatenate([ends, near.ravel()]), length)
    return np.append(np.column_stack([ends[:-1], (ends[:-1] + ends[1:]) / 2]), length)


def crossings(distance: Floats, position: Floats, size: int | None) -> Floats:
    """The distances at which a position, linear between nodes, is a whole number on the grid."""
    lines = np.floor(position if size is None else np.clip(position, -1, size - 0.5))
    counts = np.nan_to_num(abs(np.diff(lines))).astype(np.int64)
    _check_count(3 * counts.sum(), distance[-1], "a coarser --resolution")
    leg = np.repeat(np.arange(len(counts)), counts)
    crossed = (
        np.minimum(lines[leg], lines[leg + 1]) + 1 + np.arange(len(leg)) - (np.cumsum(counts) - counts)[leg]
    )
    return np.asarray(
        distance[leg] + np.diff(distance)[leg] * (crossed - position[leg]) / np.diff(position)[leg]
    )


def _distinct(distance: Floats, length: float) -> Floats:
    """Sorted from 0 to `length`, without points so close that the slope between them would be noise."""
    gap = min(1e-3, length / 4)
    inner = np.sort(distance[(distance > gap) & (distance < length - gap)])
    return np.concatenate([[0.0], inner[np.diff(inner, prepend=0) > gap], [length]])


def _check_count(points: float, length: float, fix: str) -> None:
    if points >= MAX_POINTS:
        raise TooLargeError(
            f"a profile of {length / 1000:.6g} km would have {points:.0f} points, "
            f"and the limit is {MAX_POINTS}: give {fix}"
        )


def filled_distances(x: Floats, stretches: int = 1000) -> Floats:
    """`x`, with round distances added wherever a stretch is longer than one in `stretches` of the path.

    >>> filled_distances(np.array([0.0, 30, 400]), 4).tolist()
    [0.0, 30.0, 100.0, 200.0, 300.0, 400.0]
    """
    longest = x[-1] / stretches
    power = 10 ** np.floor(np.log10(longest))
    step = power * max(factor for factor in (1, 2, 5) if factor * power <= longest * (1 + 1e-9))
    marks = step * np.arange(1, np.ceil(x[-1] / step))
    after = np.searchsorted(x, marks).clip(1, len(x) - 1)
    room = np.minimum(x[after] - marks, marks - x[after - 1])
    return np.union1d(x, marks[(x[after] - x[after - 1] > step) & (room > step / 1000)])
