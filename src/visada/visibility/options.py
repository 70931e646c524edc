"""The options that every line of sight has."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from visada import checks
from visada.air.models import Air, as_air
from visada.geodesy.earth import Earth, as_earth
from visada.options import Options, option

EARTH_DOC = "'wgs84', 'flat', or a sphere's radius."
AIR_DOC = "A model such as 'none', 'k=1.2' or 'standard', or what `read_air` returned."
WAVELENGTH_DOC = "Of light in metres, or 'radio', for air that is given as weather. By default 550 nm."


@dataclass(frozen=True, kw_only=True)
class OpticalOptions(Options):
    """One Earth and one air. The air has the wavelength in it."""

    earth: Earth = option(checks.by(as_earth), EARTH_DOC, "wgs84")
    air: Air = option(checks.later, AIR_DOC, "optical")
    wavelength: float | str | None = option(checks.later, WAVELENGTH_DOC)

    def settled(self) -> Mapping[str, Any]:
        return {**super().settled(), "air": as_air(self.air, wavelength=self.wavelength)}
