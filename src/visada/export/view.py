"""The part of a scene that is seen from a point, and so lies in azimuth and angle, not on a map."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from visada.arrays import Bools, Floats, Floats32
    from visada.export.scene import Raster


class Mark(NamedTuple):
    """A labelled thing. A structure has the `spans` of angle in which it shows, and a peak has none."""

    name: str
    note: str
    azimuth: float
    angle: float
    spans: Sequence[tuple[float, float]] = ()


@dataclass(frozen=True)
class View:
    """Azimuths ascend, past 360 if need be. Angles are degrees over the horizontal."""

    #: Metres to the ground in each pixel, NaN in the sky. Its x is the azimuth, and its y the angle.
    distance: Raster
    #: For some columns: the light on each pixel from -1 to 1, and whether it is sea.
    light: Callable[[slice], tuple[Floats32, Bools]]
    azimuth: Floats
    skyline: Floats
    cut_short: Bools
    azimuth_range: tuple[float, float]
    angle_range: tuple[float, float]
    strips: int
    exaggeration: float
    marks: Sequence[Mark] = ()  #: the most important first
