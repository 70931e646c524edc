"""A place on the Earth, and the point above it."""

from dataclasses import KW_ONLY, dataclass
from typing import Self

from visada import checks
from visada.errors import InputError
from visada.geodesy.coordinates import parse_position


@dataclass(frozen=True)
class Site:
    """An observer, an antenna or a target.

    Parameters
    ----------
    lat, lon
        Degrees on WGS 84. Longitudes from 180 to 360 are turned into western ones.
    height
        Metres above the ground. With neither this nor `altitude`, each analysis uses its own default.
    altitude
        Metres above sea level, in place of `height`.
    name
        A label for summaries and maps.

    Examples
    --------
    >>> Site(36.485, 275.75, height=30).lon
    -84.25
    """

    lat: float
    lon: float
    _: KW_ONLY
    height: float | None = None
    altitude: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        lon = checks.number("longitude", self.lon, -180, 360, "degrees")
        checked = {
            "lat": checks.number("latitude", self.lat, -90, 90, "degrees (latitude comes first)"),
            "lon": lon - 360 if lon > 180 else lon,
            "height": None if self.height is None else checks.height("height", self.height),
            "altitude": None if self.altitude is None else checks.altitude("altitude", self.altitude),
            "name": str(self.name),
        }
        for field, value in checked.items():
            object.__setattr__(self, field, value)
        if self.height is not None and self.altitude is not None:
            raise InputError(
                f"height {self.height:g} and altitude {self.altitude:g} are both given: keep one"
            )

    @classmethod
    def parse(
        cls, position: str, *, height: float | None = None, altitude: float | None = None, name: str = ""
    ) -> Self:
        """Make a site from a position as people write it, in decimal degrees or DMS.

        >>> Site.parse("9°52'27\\"S 48°06'45\\"W").position
        '-9.874167, -48.1125'
        """
        return cls(*parse_position(position), height=height, altitude=altitude, name=name)

    @property
    def position(self) -> str:
        """Latitude and longitude as text, to a decimetre."""
        return f"{round(self.lat, 6):.9g}, {round(self.lon, 6):.9g}"

    @property
    def label(self) -> str:
        """Its name on one line, or without one, its position."""
        return " ".join(self.name.split()) or self.position


class LineSite(Site):
    """A site that was sampled from a line or an outline, and so is not meant to be on a top."""


def as_site(name: str, site: object) -> Site:
    """Refuse anything but a `Site`: a bare pair of numbers could be in either order."""
    if not isinstance(site, Site):
        raise InputError(f"{name} is {site!r}: give a visada.Site(lat, lon)")
    return site
