"""The options of a sight."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from visada import checks
from visada.air.models import Air, as_air
from visada.errors import InputError, TooLargeError
from visada.geodesy.earth import Earth, as_earth
from visada.options import option
from visada.terrain.clutter.options import ClutterOptions
from visada.terrain.sampling.options import EndOptions
from visada.visibility.options import AIR_DOC, EARTH_DOC, WAVELENGTH_DOC
from visada.visibility.sight.fan import VERTICAL_RESOLUTION

MAX_MODELS = 24


def _one_or_more(name: str, models: Any) -> tuple[Any, ...]:
    if not isinstance(models, list | tuple):
        return (models,)
    if not models:
        raise InputError(f"{name} is an empty list: give at least one model")
    return tuple(models)


@dataclass(frozen=True, kw_only=True)
class SightOptions(ClutterOptions, EndOptions):
    """The options of `sight`."""

    distance: float | None = option(checks.distance, "The target's distance over a smooth sea.")
    target_base: float = option(
        checks.height,
        "The height above its ground at which the target starts. At its top, it is a point.",
        0.0,
    )
    earth: tuple[Earth, ...] = option(_one_or_more, f"{EARTH_DOC} Or a list of them, to compare.", "wgs84")
    air: tuple[Air, ...] = option(_one_or_more, f"{AIR_DOC} Or a list.", "optical")
    wavelength: float | str | None = option(checks.later, WAVELENGTH_DOC)
    angular_resolution: float | None = option(
        checks.within(1e-7, 10, "degrees"),
        "Degrees between the first rays. By default 400 span the angles at which rays can cross.",
    )
    vertical_resolution: float = option(
        checks.within(0.001, 100, "m"),
        "The least detail on the target, in metres. Rays are added until it is reached.",
        VERTICAL_RESOLUTION,
    )

    def settled(self) -> Mapping[str, Any]:
        if (pairs := len(self.earth) * len(self.air)) > MAX_MODELS:
            raise TooLargeError(f"{pairs} pairs of earth and air are over the limit of {MAX_MODELS}")
        airs = tuple(as_air(each, wavelength=self.wavelength) for each in self.air)
        return {**super().settled(), "earth": tuple(map(as_earth, self.earth)), "air": airs}

    @property
    def compares(self) -> bool:
        """Whether models were given as a list."""
        return any(isinstance(self.given.get(name), list | tuple) for name in ("earth", "air"))
