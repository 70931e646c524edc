"""The answer about one radio link."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from visada.geodesy.site import Site
from visada.radio.link.availability import Fading, Outage
from visada.radio.link.clearance import Clearance
from visada.radio.link.reflection import Reflection
from visada.radio.link.route import Route
from visada.radio.link.verdict import verdict
from visada.radio.propagation.model import Losses
from visada.radio.settings import Settings
from visada.radio.surroundings import Correction
from visada.terrain.dem import Dem
from visada.terrain.result import Result
from visada.terrain.sampling.profile import Profile
from visada.units import format_length


class LinkInternals(NamedTuple):
    """What a link was worked out from."""

    route: Route
    settings: Settings
    dem: Dem | None
    curvature: float  #: of the effective Earth under the ray, in median air
    pattern_db: float
    target_pattern_db: float
    latitude: float
    losses: Losses  #: the model's own, without gases
    corrections: tuple[Correction, Correction]
    least_margin_db: float  #: of the weaker direction
    low_k_loss_db: float  #: what the low k adds; NaN unless it leaves too little clearance on a path in sight
    fading: Fading | None
    outage: Outage

    @property
    def files(self) -> tuple[str | Path, ...]:
        """Every file that was read."""
        return (*self.settings.files, *(self.dem or self.route.profile).files)


@dataclass(frozen=True, eq=False)
class Link(Result):
    """What `link` found. A number that is unknown, or that the model or the options do not give, is NaN.

    Attributes
    ----------
    site, target
        The ends. None for a profile that has no place on the Earth.
    height, target_height, altitude, target_altitude
        Of the antennas, above the ground and above sea level.
    frequency, model
        As given, or as the preset has them.
    distance, azimuth, target_azimuth, tilt, target_tilt
        The path's length, and how to aim each antenna at the other. A tilt is positive upward.
    line_of_sight
        Whether the ray clears the ground and its clutter. None if missing terrain decides it.
    clearance, low_k_clearance
        The worst obstacle and the masts needed, in median air and at the low k.
    path_loss_db
        The model's basic transmission loss, with the gases', the surroundings' and any `extra_loss_db`.
    free_space_db, diffraction_db, troposcatter_db, ducting_db
        Its parts. Diffraction is in median air, and adds to free space. The last two are whole losses by
        other ways, which P.1812 blends with that sum.
    gas_loss_db
        What oxygen and water vapour take of it, above 6 GHz.
    surroundings_loss_db
        What the surroundings of both ends add. The model's own loss is then for antennas raised above them.
    clutter_loss_db
        How much less the path loss would be on bare ground, without any surroundings from land cover.
    eirp_dbm
        Radiated along the path, the antenna's pattern included.
    field_dbuv_m, received_dbm, margin_db
        The field strength at the target, the power at its receiver, and that power over the sensitivity.
    return_received_dbm, return_margin_db
        The last two for the way back, at the site.
    reflection
        Where water on a path in sight reflects the signal, or None. It has `distance`, `altitude`,
        the grazing `angle`, and whether it is `screened` from an antenna.
    profile
        The terrain that the loss is for.
    """

    site: Site | None
    target: Site | None
    height: float
    target_height: float
    altitude: float
    target_altitude: float
    frequency: float
    model: str
    distance: float
    azimuth: float
    target_azimuth: float
    tilt: float
    target_tilt: float
    line_of_sight: bool | None
    clearance: Clearance
    low_k_clearance: Clearance
    path_loss_db: float
    free_space_db: float
    diffraction_db: float
    troposcatter_db: float
    ducting_db: float
    eirp_dbm: float
    field_dbuv_m: float
    received_dbm: float
    margin_db: float
    profile: Profile
    gas_loss_db: float
    surroundings_loss_db: float
    clutter_loss_db: float
    return_received_dbm: float
    return_margin_db: float
    reflection: Reflection | None
    internal: LinkInternals

    def __repr__(self) -> str:
        return f"<Link of {format_length(self.distance)}, loss {self.path_loss_db:.1f} dB: {self.verdict}>"

    @property
    def clearance_ratio(self) -> float:
        """The worst clearance in median air, in first Fresnel radii. NaN if missing terrain decides it."""
        return math.nan if self.line_of_sight is None else self.clearance.ratio

    @property
    def weaker_direction(self) -> str | None:
        """``"forward"``, ``"return"`` or ``"neither"``. None unless both margins are known."""
        if math.isnan(lead := self.margin_db - self.return_margin_db):
            return None
        return "neither" if abs(lead) < 0.005 else "return" if lead > 0 else "forward"

    @property
    def rain_outage_percent(self) -> float:
        """For how much of the year rain takes the weaker direction's margin. 0.001 and 1 are bounds."""
        return self.internal.outage.rain

    @property
    def multipath_outage_percent(self) -> float:
        """The same for fading in clear air."""
        return self.internal.outage.multipath

    @property
    def availability_percent(self) -> float:
        """The rest of the year. NaN without `rain` or `dn1`, and for a link that fails in clear air."""
        return 100 - self.internal.outage.total

    @property
    def availability_bound(self) -> str | None:
        """``"at least"`` or ``"at most"`` if the availability lies beyond the methods' range; else None."""
        return self.internal.outage.availability_bound

    @property
    def verdict(self) -> str:
        """The answer in plain words."""
        return verdict(self)
