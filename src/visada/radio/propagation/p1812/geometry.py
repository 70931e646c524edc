"""What the formulas need of a path. A link takes it from its profile, and a map from a few points."""

from typing import NamedTuple


class Span(NamedTuple):
    """The ends of a path, and the sums of `smooth_surface.moments` over its ground."""

    length: float
    elevation: float
    altitude: float
    target_elevation: float
    target_altitude: float
    area: float
    moment: float


class Obstruction(NamedTuple):
    """The extremes of a profile against the direct ray. All but `depth` are positive if it is blocked."""

    highest: float
    from_site: float  #: the steepest slope over the ray
    from_target: float
    depth: float  #: the least product of a point's two slopes, which goes as its Fresnel radii squared


class Horizons(NamedTuple):
    """Each antenna's radio horizon over the bare ground.

    In line of sight it is the other antenna, placed at the point nearest the ray.
    """

    from_site: float  #: as in an `Obstruction`
    from_target: float
    x: float
    target_x: float  #: also from the site
    roughness: float  #: how far the ground between the two rises over `smooth_surface.ducting_ends`
