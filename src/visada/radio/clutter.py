"""Trees and buildings on top of the ground: one height, or a raster of heights."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from visada import checks
from visada.arrays import Floats
from visada.errors import InputError
from visada.geodesy.site import Site
from visada.terrain.dem import Dem, as_dem
from visada.terrain.sampling.profile import profile
from visada.units import format_length

_TALLEST = 1000.0
# No forest or town is this tall on average, whereas most ground is higher than this above the sea.
_TALLEST_ON_AVERAGE = 100.0


@dataclass(frozen=True)
class Clutter:
    """One `height` on all land, or a `raster`. Where that has no value, there is no clutter."""

    height: float = 0.0
    raster: Dem | None = None

    @property
    def name(self) -> str:
        """As a summary gives it."""
        return self.raster.name if self.raster else format_length(self.height)

    @property
    def files(self) -> tuple[Path, ...]:
        """The raster's files."""
        return self.raster.files if self.raster else ()

    def along(self, site: Site, target: Site, points: int, length: float) -> Floats:
        """The raster's heights at `points` even steps from a site to a target."""
        assert self.raster is not None
        heights = profile(self.raster, site, target, step=length / (points - 1.5)).elevation
        self.check(heights)
        return np.fmax(heights, 0)

    def check(self, heights: Any) -> None:
        """Refuse the raster if its `heights` in the area of a job cannot be those of clutter."""
        known = heights[~np.isnan(heights)]
        if not known.size:
            raise InputError(
                f"the clutter raster {self.name} has no values here: give one that covers the area"
            )
        if known.mean() > _TALLEST_ON_AVERAGE or known.max() > _TALLEST:
            raise InputError(
                f"the clutter raster {self.name} averages {known.mean():.0f} m, up to {known.max():.0f} m: "
                "give heights above the ground, not altitudes or land-cover codes"
            )


def as_clutter(clutter: Any) -> Clutter | None:
    """Read the `clutter` option: None, a height, or a raster as `open_dem` takes or returns it."""
    names_a_length = isinstance(clutter, str) and re.fullmatch(r"[\d.]+ ?(m|ft)?", clutter)
    if isinstance(clutter, Dem | str | os.PathLike) and not names_a_length:
        return Clutter(raster=as_dem(clutter))
    height = 0.0 if clutter is None else checks.number("clutter", clutter, 0, _TALLEST, "m, or a raster")
    return Clutter(height) if height else None
