"""What the results for many sites have in common."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any

from visada.geodesy.sites import BadSite
from visada.many.atlas import Atlas
from visada.many.choice import Choice
from visada.terrain.grid import Grid
from visada.terrain.gridded import Gridded


@dataclass(frozen=True, eq=False)
class ManyMaps(Gridded):
    """Arrays are made when they are first asked for, so sites too far apart for one still get their areas."""

    _atlas: Atlas = field(repr=False)

    @property
    def bad(self) -> tuple[BadSite, ...]:
        """The sites that could not be read or worked out, each with the reason."""
        return self._atlas.bad

    @property
    def chosen(self) -> tuple[Choice, ...]:
        """What `choose` picked, in order. The arrays and the common areas are then of these sites alone."""
        return self._atlas.chosen

    @property
    def _grid(self) -> Grid:
        return self._atlas.grid

    @abstractmethod
    def _row(self, place: int) -> dict[str, Any]:
        """A site's row in tables and JSON."""
