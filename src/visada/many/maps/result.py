"""What the results for many sites have in common."""

from dataclasses import dataclass
from typing import Protocol

from visada.geodesy.sites import BadSite
from visada.many.maps.choice import Choice
from visada.many.maps.run import MapRun
from visada.terrain.grid import Grid
from visada.terrain.raster_result import RasterResult


class ManyInternals(Protocol):
    """What the maps of many sites were worked out from."""

    @property
    def run(self) -> MapRun: ...


@dataclass(frozen=True, eq=False, repr=False)
class ManyMaps(RasterResult):
    """Arrays are made when they are first asked for, so sites too far apart for one still get their areas."""

    internal: ManyInternals

    @property
    def bad(self) -> tuple[BadSite, ...]:
        """The sites that could not be read or worked out, each with the reason."""
        return self.internal.run.bad

    @property
    def chosen(self) -> tuple[Choice, ...]:
        """What `choose` picked, in order. The arrays and the common areas are then of these sites alone."""
        return self.internal.run.chosen

    @property
    def _grid(self) -> Grid:
        return self.internal.run.grid
