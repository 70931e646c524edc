"""A place on the Earth, and the point above it."""

import re
import warnings
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Any, Self

from visada import checks
from visada.errors import InputError, SiteWarning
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


def is_pair(given: Any) -> bool:
    """Whether it is two numbers in a tuple, a list or an array."""
    is_flat = isinstance(given, tuple | list) or (
        getattr(given, "shape", 0) == (2,) and hasattr(given, "flat")
    )
    return is_flat and len(given) == 2 and all(isinstance(n, Real) and not isinstance(n, bool) for n in given)


def as_site(name: str, site: Any) -> Site:
    """A `Site` for itself, a ``(lat, lon)`` pair, or a Shapely point, whose x is the longitude.

    >>> as_site("site", (36.485, -84.2308)).position
    '36.485, -84.2308'
    """
    if isinstance(site, Site):
        return site
    if isinstance(held := getattr(site, "site", None), Site) and not hasattr(site, "internal"):
        return held  # a place in a result, such as a `Lookout` or a `Choice`, but not a result itself
    if hasattr(site, "geom_type") and not hasattr(site, "crs"):
        return _of_point(name, site)
    if not is_pair(site):
        shown = " ".join(repr(site).split())
        parse = ", or visada.Site.parse(text)" * isinstance(site, str)
        raise InputError(f"{name} is {shown:.80}: give a visada.Site(lat, lon){parse}")
    fields = " ".join(getattr(site, "_fields", ())).lower()
    if re.fullmatch(r"\S*(lon|lng)\S* \S*lat\S*", fields):
        site = site[::-1]  # a named tuple says which is which
    if re.fullmatch(r"(\S*_)?x (\S*_)?y", fields):
        raise InputError(f"{name} is {site!r}, and a pair is (lat, lon): give a visada.Site(lat, lon)")
    try:
        return Site(*site)
    except InputError as error:
        raise InputError(f"{name} is ({site[0]}, {site[1]}), taken as (lat, lon): {error}") from None


def _of_point(name: str, point: Any) -> Site:
    import shapely

    if point.geom_type != "Point" or point.is_empty:
        raise InputError(f"{name} is {point.wkt:.60}: give a point, or a GeoSeries for sites along a line")
    if shapely.get_srid(point) not in (0, 4326) or not (abs(point.x) <= 180 and abs(point.y) <= 90):
        raise InputError(
            f"{name} is {point.wkt}, which is not Point(lon, lat) in degrees on WGS 84: "
            "if it is projected, give it in a GeoSeries with its CRS"
        )
    if point.has_z and point.z:
        message = f"the z of a point is not used: give {name} as a visada.Site with a height or an altitude"
        warnings.warn(message, SiteWarning, stacklevel=2)
    return Site(point.y, point.x)
