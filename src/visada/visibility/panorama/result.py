"""What `panorama` returns."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from visada.air.models import Air
from visada.arrays import Bools, Floats, Floats32
from visada.geodesy import direct
from visada.geodesy.earth import Earth
from visada.geodesy.sector import Sector
from visada.geodesy.site import Site
from visada.geodesy.sites import Sites
from visada.terrain.result import Result
from visada.visibility.panorama.frame import Frame
from visada.visibility.viewpoint import Viewpoint


@dataclass(frozen=True)
class PanoramaTarget:
    """A peak or a structure, as it is seen in a panorama.

    Attributes
    ----------
    name, lat, lon
        A peak's place is that of the DEM's summit to which it was matched.
    azimuth, distance
        From the site.
    visibility
        ``"full"``, ``"partial"`` or ``"hidden"``; ``"unknown"`` if missing terrain may hide it or it has no
        ground to stand on; ``"outside"`` if it is beyond the radius or the sector, or at the site.
    altitude
        Of its top: as given, or else from the DEM.
    height, visible_height
        Of a structure, and how much of it is seen. Both are 0 for a peak.
    angle
        The elevation angle at which its highest visible point appears. None if no ray gets there.
    """

    name: str
    lat: float
    lon: float
    azimuth: float
    distance: float
    visibility: Literal["full", "partial", "hidden", "unknown", "outside"]
    altitude: float | None = None
    height: float = 0.0
    visible_height: float = 0.0
    angle: float | None = None
    #: The lowest and the highest elevation angle of each stretch that is seen.
    spans: tuple[tuple[float, float], ...] = field(default=(), repr=False)

    @property
    def visible(self) -> bool | None:
        """Whether any of it is seen. None if that is not known, or was not worked out."""
        return {"full": True, "partial": True, "hidden": False}.get(self.visibility)


class PanoramaInternals(NamedTuple):
    """What a panorama was made from."""

    viewpoint: Viewpoint
    frame: Frame
    swept: Sector  #: the sector, or the whole circle
    listed: Sites | None


@dataclass(frozen=True, eq=False)
class Panorama(Result):
    """The view from a site.

    Attributes
    ----------
    azimuth
        Of each point of the skyline, and of each column of the `image`.
    angle, distance, elevation
        The skyline: its elevation angle as seen, how far it is, and its altitude. NaN with no terrain.
    cut_short
        Where the DEM or the radius ends too soon: land there as high as any in range would rise above it.
    image
        The distance of the ground that each pixel shows, top row first. NaN in the sky.
    targets
        A `PanoramaTarget` for each that was given, in their order.
    site, altitude
        The observer, and the altitude of the eye.
    radius, sector, earth, air
        As they were used.
    """

    azimuth: Floats
    angle: Floats
    distance: Floats
    elevation: Floats
    cut_short: Bools
    image: Floats32
    targets: tuple[PanoramaTarget, ...]
    site: Site
    altitude: float
    radius: float
    sector: Sector | None
    earth: Earth
    air: Air
    internal: PanoramaInternals

    def __repr__(self) -> str:
        seen = sum(target.visible is True for target in self.targets)
        targets = f", {seen} of {len(self.targets)} targets seen" if self.targets else ""
        low, high = np.nanmin(self.angle), np.nanmax(self.angle)
        return f"<Panorama from {self.site.label}: skyline from {low:+.2f}° to {high:+.2f}°{targets}>"

    @property
    def image_angle(self) -> Floats:
        """The elevation angle of each row of the `image`."""
        return self.internal.frame.angles[::-1]

    @property
    def exaggeration(self) -> float:
        """How many times pictures of it are stretched upward."""
        return self.internal.frame.exaggeration

    @property
    def lat(self) -> Floats:
        """Of each point of the skyline."""
        return np.asarray(self._places()[0])

    @property
    def lon(self) -> Floats:
        """Of each point of the skyline."""
        return np.asarray(self._places()[1])

    def _places(self) -> Floats:
        ends = direct(self.site.lat, self.site.lon, self.azimuth, np.nan_to_num(self.distance))
        return np.where(np.isnan(self.distance), np.nan, (ends.lat, ends.lon))
