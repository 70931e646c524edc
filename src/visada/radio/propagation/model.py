"""What a model of path loss owes the links, the maps and the reports."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, ClassVar

from visada.arrays import Ints
from visada.errors import InputError, ModelWarning
from visada.radio.propagation.paths import LinkPath
from visada.radio.propagation.wedge import Wedge, WedgeLosses
from visada.units import format_length


@dataclass(frozen=True)
class Losses:
    """The basic transmission loss and its parts. A part that the model lacks is NaN."""

    total: float
    free_space: float
    diffraction: float = math.nan  #: in median air, on top of free space
    troposcatter: float = math.nan
    ducting: float = math.nan
    details: Mapping[str, Any] = field(default_factory=dict)  #: what else it tells of a link, by JSON key


@dataclass(frozen=True, kw_only=True)
class Model(ABC):
    """A model, under conditions that it holds for.

    Each field that a model adds is the radio option of that name, with the model's own default.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    #: Whether the ground between the antennas counts.
    needs_terrain: ClassVar[bool] = True
    #: Whether it has the ground's shadow, but no scatter to reach into it.
    lacks_scatter: ClassVar[bool] = False
    #: Whether a profile of equal steps must reach it as it is, however few they are.
    keeps_even_profiles: ClassVar[bool] = False

    frequency: float
    vertical: bool
    earth_curvature: float
    curvature: float  #: of the effective Earth in median air
    usual_air: bool  #: whether the air and the Earth are the defaults
    given: frozenset[str]  #: the names of the radio options that the user or a preset set

    def __post_init__(self) -> None:
        self.check()

    @classmethod
    @cache
    def own_options(cls) -> tuple[str, ...]:
        """The options that it takes besides those that all do."""
        return tuple(each.name for each in fields(cls)[len(fields(Model)) :])

    def check(self) -> None:  # noqa: B027 (a model may have no limits)
        """Refuse conditions that the model does not hold for."""

    def check_height(self, role: str, height: float) -> None:  # noqa: B027
        """Refuse an antenna's height above the ground that it does not hold for."""

    def check_length(self, length: float) -> None:  # noqa: B027
        """Refuse, or warn of, a path's length that it does not hold for."""

    @property
    def needs_latitude(self) -> bool:
        """Whether it matters where on the Earth a path lies."""
        return False

    @abstractmethod
    def link_losses(self, path: LinkPath) -> Losses:
        """The loss over one path, of which it gets every point in order."""

    def warn_of_link(self, losses: Losses) -> None:  # noqa: B027
        """Say where it is stretched on a link that has all its terrain."""

    def warn_beyond_horizon(self, length: float, heights: Iterable[float]) -> None:
        """For a model that `lacks_scatter`. `heights` are the antennas', above the path's usual ground."""
        horizon = sum(math.sqrt(2 * height / self.curvature) for height in heights)
        if length > horizon:
            others = "p1812 or itm" if self.frequency <= 6e9 else "itm, which holds to 20 GHz"
            self.warn(
                f"has no troposcatter, so beyond the horizon ({format_length(horizon)}) the signal can be "
                f"far stronger than it says: see --model {others}"
            )

    @abstractmethod
    def map_losses(self, wedge: Wedge) -> WedgeLosses:
        """The loss to each cell of one part of a map. Several threads call it at once."""

    def map_cautions(self, counts: Ints) -> Mapping[str, float]:
        """Words for a map's flags, each with its share of the cells. `counts` has the cells by flags."""
        return {}

    def record(self) -> dict[str, Any]:
        """Its own options, by JSON key."""
        return {name: getattr(self, name) for name in self.own_options()}

    def caption(self) -> str:
        """A few words, for under a map's title."""
        return self.title

    def describe(self) -> list[str]:
        """Its name and its own options, as the phrases of a summary."""
        return [self.title]

    def explain(self, losses: Losses) -> str:
        """What a link's loss is made of, if there is more to say than the total."""
        return ""

    def outside(self, problem: str, span: str, other: str) -> InputError:
        """The refusal of a value beyond the model's `span`, with the `other` model to use."""
        return InputError(f"{problem}, but the {self.name} model holds {span}: use --model {other}")

    def warn(self, predicate: str) -> None:
        """Warn of something that the model does or lacks."""
        warnings.warn(f"the {self.name} model {predicate}", ModelWarning, stacklevel=3)
