"""Contours from the curves."""

from dataclasses import dataclass, field
from typing import NamedTuple

from visada.arrays import Floats
from visada.radio.broadcast.station import Station
from visada.visibility.contours.result import Contours, ContoursInternals


class ClassFit(NamedTuple):
    """The least of ANATEL's classes that the protected contour stays within.

    Attributes
    ----------
    name, max_distance, max_erp_dbm
        The class and its limits. None if the contour passes those of every class.
    distance, azimuth
        The longest radial that counts.
    radials_at_sea
        How many do not count, because they end at sea level.
    """

    name: str | None
    max_distance: float | None
    max_erp_dbm: float | None
    distance: float
    azimuth: float
    radials_at_sea: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BroadcastContours(Contours):
    """`Contours` of field strength by ITU-R P.1546, from the strongest level outward.

    Attributes
    ----------
    erp_dbm, effective_height
        On each radial: the ERP, and the metres above the mean ground from 3 to 15 km that were used.
    terrain_known
        On each radial, the share of that stretch which the DEM has. None if the height was given.
    station_class
        With a preset, and radials all round.
    """

    erp_dbm: Floats
    effective_height: Floats
    terrain_known: Floats | None
    station_class: ClassFit | None
    internal: "BroadcastInternals" = field()


@dataclass(frozen=True, kw_only=True)
class BroadcastInternals(ContoursInternals):
    """What they were worked out from."""

    station: Station
