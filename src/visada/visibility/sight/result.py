"""What `sight` returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from visada.air.models import Air, as_air
from visada.air.rays import trace
from visada.arrays import Floats
from visada.geodesy.earth import Earth
from visada.terrain.result import Result
from visada.terrain.sampling.profile import Profile
from visada.units import format_length
from visada.visibility.sight.fan import Fan
from visada.visibility.sight.grazing import course_of
from visada.visibility.sight.path import SightPath


@dataclass(frozen=True)
class Ridge:
    """A skyline on the way: a crest, or the horizon of a smooth sea.

    Attributes
    ----------
    distance, altitude
        Where a ray grazes it.
    cuts_target_at
        The altitude at which that ray meets the target's vertical. It may be under the target's ground.
    lat, lon
        Its place, if the path has one.
    launch_angle_rad
        The elevation angle at which that ray leaves the eye.
    of_target
        Whether it is the flank of the summit that is the target, and so no obstacle.
    """

    distance: float
    altitude: float
    cuts_target_at: float
    lat: float | None = None
    lon: float | None = None
    launch_angle_rad: float = field(default=0.0, repr=False, compare=False)
    of_target: bool = field(default=False, repr=False)


@dataclass(frozen=True, eq=False)
class SightInternals:
    """The rays behind a sight. Launch angles are in radians, and a ray is its altitudes along the profile."""

    path: SightPath
    air: Air
    curvature: float
    fan: Fan
    seeing: Floats  #: the rays that show the target, evenly spread over each image
    lowest: float | None  #: the ray that arrives lowest
    highest_ridge: Ridge | None  #: the obstacle; without one, the ridge that comes nearest to being one
    on_bare_ground: "Sight | None" = None  #: where the options gave clutter

    @cached_property
    def grazing_ray(self) -> Floats:
        """The ray over the highest ridge."""
        return self.trace_one(self.highest_ridge.launch_angle_rad if self.highest_ridge else None)

    @property
    def straight_line(self) -> Floats:
        """From the eye to the target's top."""
        path, angle = self.path, self.path.angle_to(self.path.top, self.curvature)
        return trace(as_air("none"), self.curvature, path.eye, angle, path.profile.distance).ravel()

    def trace(self, angles: ArrayLike) -> Floats:
        """A ray for each launch angle."""
        return trace(self.air, self.curvature, self.path.eye, angles, self.path.profile.distance)

    def trace_one(self, angle: float | None) -> Floats:
        """One ray, which without an angle is all NaN."""
        return (
            np.full_like(self.path.profile.distance, np.nan) if angle is None else self.trace(angle).ravel()
        )


@dataclass(frozen=True, eq=False)
class Sight(Result):
    """What is seen of one target, on one Earth and through one air. Heights are above the target's ground.

    Attributes
    ----------
    visibility
        ``"full"``, ``"partial"`` or ``"hidden"``; or ``"unknown"`` if some of it is visible unless missing
        terrain hides it. With terrain missing, all the figures below are the best case.
    visible_fraction, visible_height
        How much is seen, from 0 to 1 and in metres. A point is seen wholly or not at all.
    visible_intervals
        The stretches that are seen, as ascending pairs of heights.
    needed_height
        The least height at which a point there is seen. Infinite if no ray gets there.
    images, image_intervals
        The most images that any point has; and the visible stretches as (from, to, images).
    apparent_angle, geometric_angle
        The elevation angle of the highest visible point (of the top, if none is), as it is seen and along
        the straight line, in degrees. Of several images, the upright one nearest to the straight line counts.
        `apparent_angle` is None if no ray would get there even without the ground.
    horizons
        The ridges on the way, nearest first.
    obstacle
        The ridge that hides part of the target, if one does.
    missing_distance
        The length of the path that has no terrain.
    target_base
        The height at which the target starts.
    earth, air
        The models.
    """

    visibility: Literal["full", "partial", "hidden", "unknown"]
    visible_fraction: float
    visible_height: float
    visible_intervals: tuple[tuple[float, float], ...]
    needed_height: float
    images: int
    image_intervals: tuple[tuple[float, float, int], ...]
    apparent_angle: float | None
    geometric_angle: float
    horizons: tuple[Ridge, ...]
    obstacle: Ridge | None
    missing_distance: float
    target_base: float
    earth: Earth
    air: Air
    internal: SightInternals

    def __repr__(self) -> str:
        seen = f", {format_length(self.visible_height)} visible" if self.visible_height else ""
        return f"<Sight over {format_length(self.distance)}: {self.visibility}{seen}>"

    @property
    def distance(self) -> float:
        """To the target, along the surface."""
        return self.internal.path.length

    @property
    def azimuth(self) -> float | None:
        """To the target. None if the path has no place on the Earth."""
        return self.internal.path.azimuth

    @property
    def altitude(self) -> float:
        """Of the observer's eye."""
        return self.internal.path.eye

    @property
    def target_altitude(self) -> float:
        """Of the target's top."""
        return self.internal.path.top

    @property
    def target_height(self) -> float:
        """Of the target's top. It is 0 where the ground there is unknown."""
        return self.internal.path.top - self.internal.path.foot

    @property
    def lift(self) -> float | None:
        """How far the air raises the target, in degrees: the apparent angle less the geometric one."""
        return None if self.apparent_angle is None else self.apparent_angle - self.geometric_angle

    @property
    def clearance(self) -> float | None:
        """How far the target's top stands over the highest cut of any ridge but its own. None without one."""
        cuts = [ridge.cuts_target_at for ridge in self.horizons if not ridge.of_target]
        return self.internal.path.top - max(cuts) if cuts else None

    @cached_property
    def least_coefficient(self) -> float:
        """The least coefficient of refraction at which the target's top shows, whatever the `air` was.

        It is -inf if the top shows even at -20, and inf if not even at 20.
        """
        return course_of(self.internal.path, self.internal.curvature).least_coefficient()

    @property
    def profile(self) -> Profile:
        """The ground on the way."""
        return self.internal.path.profile

    @cached_property
    def ray(self) -> Floats:
        """The altitude, at each distance of the `profile`, of the ray that leaves at the `apparent_angle`."""
        return self.internal.trace_one(
            None if self.apparent_angle is None else np.radians(self.apparent_angle)
        )

    @cached_property
    def blocking_altitude(self) -> Floats:
        """At each distance of the `profile`, the least altitude of a ridge that would hide everything."""
        return (
            self.internal.trace(self.internal.seeing).max(axis=0) if self.internal.seeing.size else self.ray
        )


@dataclass(frozen=True, eq=False)
class SightComparison(Result):
    """One target under several models.

    Attributes
    ----------
    results
        A `Sight` for each pair of Earth and air: all the airs on the first Earth, then on the next.
    """

    results: tuple[Sight, ...]

    def __repr__(self) -> str:
        return f"<SightComparison: {', '.join(result.visibility for result in self.results)}>"
