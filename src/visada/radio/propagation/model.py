"""The choice of a loss model, and the range in which each holds."""

import warnings
from dataclasses import dataclass

from visada.errors import InputError, ModelWarning
from visada.radio.decibels import format_frequency
from visada.radio.propagation.free_space import EXACT_DB, free_space_loss
from visada.radio.propagation.p1812.losses import Conditions, Losses, diffraction_losses, p1812_losses
from visada.radio.propagation.paths import Paths, PerPath
from visada.units import format_length

TITLES = {
    "p1812": "ITU-R P.1812-8",
    "diffraction": "free space plus delta-Bullington diffraction",
    "free-space": "free space",
}

_LOWEST_FREQUENCY = 30e6
_P1812_HIGHEST_FREQUENCY = 6e9
_P1812_HEIGHTS = (1.0, 3000.0)
_P1812_LENGTHS = (250.0, 3_000_000.0)
_LOWEST_HEIGHT = 0.01
_NO_RAIN = "leaves out rain and gases"


@dataclass(frozen=True)
class Model:
    """A model by `name`, under conditions that it is valid for."""

    name: str
    conditions: Conditions

    def __post_init__(self) -> None:
        frequency, shown = self.conditions.frequency, format_frequency(self.conditions.frequency)
        if self.needs_terrain and frequency < _LOWEST_FREQUENCY:
            span = "from 30 MHz to 6 GHz" if self.name == "p1812" else "from 30 MHz up"
            raise self._outside(
                f"the frequency is {shown}", span, "free-space, which leaves out ground and sky waves"
            )
        if frequency > _P1812_HIGHEST_FREQUENCY:
            if self.name == "p1812":
                raise self._outside(
                    f"the frequency is {shown}", "from 30 MHz to 6 GHz", f"diffraction, which {_NO_RAIN}"
                )
            message = f"the {self.name} model {_NO_RAIN}, which matter at {shown}: allow a margin for them"
            warnings.warn(message, ModelWarning, stacklevel=2)
        if self.needs_terrain and min(self.conditions.curvature, self.conditions.ducting_curvature) <= 0:
            problem = "this --earth and --air make the Earth flat or hollow to a ray"
            raise self._outside(problem, "on a curved Earth, for ΔN under 157", "free-space")

    @property
    def needs_terrain(self) -> bool:
        """Whether the ground between the antennas counts."""
        return self.name != "free-space"

    def check_height(self, role: str, height: float) -> None:
        """Refuse an antenna's height above the ground that the model does not hold for."""
        problem = f"the {role}'s height is {format_length(height)}"
        if self.needs_terrain and height < _LOWEST_HEIGHT:
            raise self._outside(problem, "for antennas above the ground", "free-space, or give a height")
        if self.name == "p1812" and not _P1812_HEIGHTS[0] - 1e-6 <= height <= _P1812_HEIGHTS[1] + 1e-6:
            raise self._outside(problem, "from 1 to 3000 m above the ground", "diffraction")

    def check_length(self, length: float) -> None:
        """Refuse a path that is too long for the model, and warn of one that is too short."""
        if self.name == "p1812" and not _P1812_LENGTHS[0] <= length <= _P1812_LENGTHS[1]:
            problem = f"the distance is {format_length(length)}"
            outside = self._outside(problem, "from 0.25 to 3000 km", "diffraction")
            if length > _P1812_LENGTHS[1]:
                raise outside
            warnings.warn(str(outside), ModelWarning, stacklevel=2)

    def free_space(self, length: PerPath, rise: PerPath) -> Losses:
        """The loss of the model that needs no terrain."""
        loss = free_space_loss(length, rise, self.conditions.frequency, EXACT_DB)
        return Losses(loss, loss)

    def losses(self, paths: Paths) -> Losses:
        """The basic transmission loss of `paths`, with its parts."""
        if not self.needs_terrain:
            return self.free_space(paths.length, paths.target_altitude - paths.altitude)
        return (p1812_losses if self.name == "p1812" else diffraction_losses)(paths, self.conditions)

    def _outside(self, problem: str, span: str, other: str) -> InputError:
        return InputError(f"{problem}, but the {self.name} model holds {span}: use --model {other}")
