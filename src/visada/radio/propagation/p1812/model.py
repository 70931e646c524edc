"""ITU-R P.1812, and its diffraction alone, as models: their limits and their words."""

import warnings
from dataclasses import dataclass

from visada import checks
from visada.errors import ModelWarning
from visada.radio.decibels import format_frequency
from visada.radio.propagation.model import Losses, Model
from visada.radio.propagation.p1812.blend import Conditions
from visada.radio.propagation.p1812.losses import diffraction_losses, p1812_losses
from visada.radio.propagation.paths import LinkPath
from visada.radio.propagation.wedge import Wedge, WedgeLosses
from visada.units import format_length

_FREQUENCIES = (30e6, 6e9)
_HEIGHTS = (1.0, 3000.0)
_LENGTHS = (250.0, 3_000_000.0)
_LOWEST_HEIGHT = 0.01
_DEFAULTS = Conditions._field_defaults


class Diffraction(Model):
    """Free space and the terrain's shadow, in median air."""

    name, title = "diffraction", "free space plus delta-Bullington diffraction"
    _band = "from 30 MHz up"
    lacks_scatter = True

    @property
    def conditions(self) -> Conditions:
        """As the Recommendation's formulas take them."""
        own = {name: float(getattr(self, name)) for name in self.own_options()}
        return Conditions(self.frequency, self.curvature, self.earth_curvature / 3, self.vertical, **own)

    def check(self) -> None:
        if self.frequency < _FREQUENCIES[0]:
            problem = f"the frequency is {format_frequency(self.frequency)}"
            raise self.outside(problem, self._band, "free-space, which leaves out ground and sky waves")
        if min(self.curvature, self.earth_curvature) <= 0:
            problem = "this --earth and --air make the Earth flat or hollow to a ray"
            raise self.outside(problem, "on a curved Earth, for ΔN under 157", "free-space")

    def check_height(self, role: str, height: float) -> None:
        if height < _LOWEST_HEIGHT:
            problem = f"the {role}'s height is {format_length(height)}"
            raise self.outside(problem, "for antennas above the ground", "free-space, or give a height")

    def link_losses(self, path: LinkPath) -> Losses:
        return diffraction_losses(path, self.conditions)

    def map_losses(self, wedge: Wedge) -> WedgeLosses:
        from visada.radio.propagation.p1812.map_kernel import wedge_losses  # a link needs no numba

        return wedge_losses(wedge, self.conditions, is_blended=not self.lacks_scatter)

    def explain(self, losses: Losses) -> str:
        return f"free space {losses.free_space:.1f} + diffraction {losses.diffraction:.1f} dB"


@dataclass(frozen=True, kw_only=True)
class P1812(Diffraction):
    """Diffraction, blended with troposcatter and ducting."""

    name, title = "p1812", "ITU-R P.1812-8"
    _band = "from 30 MHz to 6 GHz"
    lacks_scatter = False

    time_percent: float = _DEFAULTS["time_percent"]
    locations_percent: float = _DEFAULTS["locations_percent"]
    location_spread_db: float = _DEFAULTS["location_spread_db"]
    n0: float = _DEFAULTS["n0"]

    def check(self) -> None:
        checks.number("time", self.time_percent, 1, 50, "percent, the range of P.1812, or use --model itm")
        checks.number("locations", self.locations_percent, 1, 99, "percent, the range of P.1812")
        if self.frequency > _FREQUENCIES[1]:
            problem = f"the frequency is {format_frequency(self.frequency)}"
            raise self.outside(problem, self._band, "diffraction, or itm up to 20 GHz")
        super().check()

    def check_height(self, role: str, height: float) -> None:
        super().check_height(role, height)
        if not _HEIGHTS[0] - 1e-6 <= height <= _HEIGHTS[1] + 1e-6:
            problem = f"the {role}'s height is {format_length(height)}"
            raise self.outside(problem, "from 1 to 3000 m above the ground", "diffraction")

    def check_length(self, length: float) -> None:
        outside = self.outside(
            f"the distance is {format_length(length)}", "from 0.25 to 3000 km", "diffraction"
        )
        if length > _LENGTHS[1]:
            raise outside
        if length < _LENGTHS[0]:
            warnings.warn(str(outside), ModelWarning, stacklevel=2)

    @property
    def needs_latitude(self) -> bool:
        return self.time_percent < 50

    def link_losses(self, path: LinkPath) -> Losses:
        return p1812_losses(path, self.conditions)

    def caption(self) -> str:
        return f"{self.title}, {self.time_percent:g} % of time, {self.locations_percent:g} % of locations"

    def describe(self) -> list[str]:
        return [
            f"{self.title} for {self.time_percent:g} % of time and {self.locations_percent:g} % of locations",
            *[f"spread {self.location_spread_db:g} dB"] * (self.locations_percent != 50),
            f"N0 {self.n0:g}",
        ]

    def explain(self, losses: Losses) -> str:
        median = super().explain(losses) + " in median air" * (self.time_percent < 50)
        scattered, ducted = _decibels(losses.troposcatter), _decibels(losses.ducting)
        return f"{median}, or {scattered} by troposcatter, or {ducted} by ducting"


def _decibels(loss: float) -> str:
    return f"{loss:.1f} dB" if loss < 400 else "over 400 dB"
