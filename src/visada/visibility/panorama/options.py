"""The options of a panorama."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from visada import checks
from visada.errors import InputError
from visada.options import option
from visada.terrain.clutter.options import ClutterOptions
from visada.terrain.sampling.options import RangeOptions
from visada.visibility.options import OpticalOptions


def _angles(name: str, pair: Any) -> tuple[float, float]:
    if isinstance(pair, str) or np.shape(pair) != (2,):
        raise InputError(f"{name} is {pair!r}: give the lowest and the highest angle, as (-5, 3)")
    low, high = (checks.number(f"an angle of {name}", angle, -89, 89, "degrees") for angle in pair)
    if high - low < 0.001:
        raise InputError(f"{name} is {low:g}:{high:g}: give the lower angle first, and then a higher one")
    return low, high


@dataclass(frozen=True, kw_only=True)
class PanoramaOptions(ClutterOptions, OpticalOptions, RangeOptions):
    """The options of `panorama`."""

    vertical_sector: tuple[float, float] | None = option(
        _angles, "The lowest and the highest elevation angle of the picture. By default, to suit the view."
    )
    exaggeration: float | None = option(
        checks.within(0.1, 1000), "How many times the picture is stretched upward. By default, to suit."
    )
    angular_resolution: float | None = option(
        checks.within(1e-5, 10, "degrees"),
        "Degrees between azimuths. By default 0.025 all round, and less in a narrow sector.",
    )
    target_height: float | None = option(
        checks.height, "The height of targets that have no height or altitude, which are otherwise peaks."
    )
    target_snap: float = option(
        checks.within(0, 5000, "m"), "How far from a peak's position the DEM's own summit may lie.", 150.0
    )
