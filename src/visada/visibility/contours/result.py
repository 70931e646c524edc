"""Contours round a site: what tables, terrain and radio coverage all lead to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from visada.arrays import Bools, Floats
from visada.errors import InputError
from visada.geodesy import direct
from visada.geodesy.sector import Sector
from visada.geodesy.site import Site
from visada.terrain.result import Result
from visada.units import format_area
from visada.visibility.contours.outline import enclosed_area_km2, outline

if TYPE_CHECKING:
    from visada.air.models import Air
    from visada.geodesy.earth import Earth
    from visada.terrain.sampling.window import Terrain
    from visada.visibility.field_of_view import FieldOptions

Edges: TypeAlias = Literal["curved", "straight"]
Rule: TypeAlias = Literal["farthest", "unbroken"]


@dataclass(frozen=True, eq=False)
class VertexTest:
    """Whether each vertex of a tabulated contour is in sight of the antenna.

    Attributes
    ----------
    status
        ``"clear"``, ``"blocked"``, or ``"unknown"`` where missing terrain could decide it.
    needed_height
        Metres above the vertex's ground from which the antenna is in sight. NaN where there is no ground;
        a least value where terrain is missing on the way.
    obstacle_distance, obstacle_lat, obstacle_lon, obstacle_elevation
        The ground that casts the shadow on a blocked vertex. NaN for the others.
    """

    status: NDArray[np.str_]
    needed_height: Floats
    obstacle_distance: Floats
    obstacle_lat: Floats
    obstacle_lon: Floats
    obstacle_elevation: Floats


class Outline(NamedTuple):
    """Longitude and latitude round a contour's whole edge, and where in it each vertex lies."""

    ring: Floats
    vertex_at: NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Contour:
    """One named contour: a vertex on each radial.

    Attributes
    ----------
    name, area_km2
        Its label, and the area inside it on WGS 84.
    azimuth, distance, lat, lon
        Its vertices, clockwise.
    cut_short
        True where the radius or missing terrain ended the radial, so that the range may be greater.
    target_height, target_altitude
        What a contour from terrain is drawn for, or a table was tested at. At most one is not None.
    clearance
        The test of a table against terrain.
    """

    name: str
    azimuth: Floats
    distance: Floats
    lat: Floats
    lon: Floats
    cut_short: Bools
    area_km2: float
    target_height: float | None = None
    clearance: VertexTest | None = None
    target_altitude: float | None = None
    internal: Outline = field(kw_only=True)

    def __repr__(self) -> str:
        return f"<Contour {self.name!r}: {format_area(self.area_km2)}>"


class Stretch(NamedTuple):
    """The part of a radial that a rule averages, in metres, and its evenly spaced samples."""

    label: str
    start: float
    end: float
    samples: int


HAAT_RULES = {
    # The stretch of ITU-R P.1546. ANATEL asks for at least 50 samples; these are 100 m apart.
    "anatel": Stretch("ANATEL", 3000, 15_000, 121),
    # 47 CFR 73.313, with the 51 samples that the FCC itself takes.
    "fcc_fm": Stretch("FCC FM", 3000, 16_000, 51),
    # 47 CFR 73.619: ten samples a kilometre.
    "fcc_tv": Stretch("FCC TV", 3200, 16_100, 130),
}


@dataclass(frozen=True, eq=False)
class Haat:
    """The antenna's height above average terrain by one rule, in metres. NaN where terrain is missing.

    Attributes
    ----------
    radials
        On each azimuth of the contours.
    station
        The mean of eight radials, 45° apart from true north.
    """

    radials: Floats
    station: float


@dataclass(frozen=True)
class ContoursInternals:
    """What contours were worked out from."""

    terrain: Terrain | None = None
    table_file: Path | None = None
    #: Where there is clutter: the same contours without it.
    on_bare_ground: tuple[Contour, ...] = ()
    field: FieldOptions | None = None


@dataclass(frozen=True, eq=False)
class Contours(Result):
    """Contours round one site. Iterate over them, or pick one by its name or its index.

    Attributes
    ----------
    site, azimuth
        The antenna, and the azimuths of the radials.
    sector
        The azimuths that the contours span, or None for the whole circle.
    haat
        Height above average terrain, under ``"anatel"``, ``"fcc_fm"`` and ``"fcc_tv"``. Empty without a DEM.
    altitude, radius, earth, air
        The antenna's altitude, how far terrain was searched, and the models used. None without a DEM.
    rule
        How contours from terrain were found. None for a table.
    """

    site: Site
    azimuth: Floats
    members: tuple[Contour, ...]
    sector: Sector | None = None
    haat: dict[str, Haat] = field(default_factory=dict)
    altitude: float | None = None
    radius: float | None = None
    earth: Earth | None = None
    air: Air | None = None
    rule: Rule | None = None
    internal: ContoursInternals = field(default_factory=ContoursInternals)

    def __repr__(self) -> str:
        areas = ", ".join(f"{each.name!r} {format_area(each.area_km2)}" for each in self.members[:4])
        return f"<Contours round {self.site.label}: {areas or 'none'}{', ...' * (len(self) > 4)}>"

    def __len__(self) -> int:
        return len(self.members)

    def __iter__(self) -> Iterator[Contour]:
        return iter(self.members)

    def __getitem__(self, which: int | str) -> Contour:
        if not isinstance(which, str):
            return self.members[which]
        for contour in self:
            if contour.name == which:
                return contour
        raise InputError(f"no contour is named {which!r}: give one of {', '.join(c.name for c in self)}")


def draw_contour(
    name: str,
    site: Site,
    azimuth: Floats,
    distance: ArrayLike,
    *,
    cut_short: ArrayLike = False,
    sector: Sector | None = None,
    edges: Edges = "curved",
) -> Contour:
    """The contour through these distances. `azimuth` runs clockwise, from north or the sector's start."""
    distance = np.array(distance, dtype=np.float64)
    lat, lon, _ = direct(site.lat, site.lon, azimuth, distance)
    ring, vertex_at = outline(site, azimuth, distance, closed=sector is None, curved=edges == "curved")
    marks = np.broadcast_to(np.asarray(cut_short, dtype=bool), distance.shape).copy()
    area = enclosed_area_km2(ring)
    return Contour(name, azimuth, distance, lat, lon, marks, area, internal=Outline(ring, vertex_at))
