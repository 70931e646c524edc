"""What `coverage` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from visada.arrays import Bools, Floats32
from visada.geodesy.sector import Sector
from visada.geodesy.site import Site
from visada.radio.coverage.clutter_cost import cost_of_clutter
from visada.radio.coverage.levels import Level, describe_service, service_contours
from visada.radio.settings import Settings
from visada.terrain.grid import Grid
from visada.terrain.raster_result import RasterResult
from visada.terrain.sampling.window import Terrain
from visada.visibility.contours.result import Contours


class CoverageInternals(NamedTuple):
    """What a coverage was worked out from."""

    terrain: Terrain
    settings: Settings
    step: float  #: of its profiles
    in_range: Bools
    cautions: Mapping[str, float]  #: where the model is stretched, with the share of the cells
    unanswered_km2: float  #: the part of the unknown area that has all its terrain
    optimism: str  #: the note on a low antenna whose surroundings are not known


@dataclass(frozen=True, eq=False)
class Coverage(RasterResult):
    """A transmitter's signal at every cell in range, on the DEM's own grid.

    Attributes
    ----------
    field_dbuv_m, loss_db
        The field strength, and the basic transmission loss, which has that of the surroundings and any extra
        loss, but not the antenna's pattern. Float32; NaN out of range, and wherever terrain is missing on
        the way.
    levels
        The thresholds from the strongest down, each with the area that it serves.
    computed_area_km2, unknown_area_km2
        The area that has a value, and the area in range that missing terrain or the model leaves without.
    site, altitude
        The transmitter, and the altitude of its antenna.
    frequency, model, radius, target_height, sector
        The options, with their defaults filled in.
    """

    field_dbuv_m: Floats32
    loss_db: Floats32
    levels: tuple[Level, ...]
    computed_area_km2: float
    unknown_area_km2: float
    site: Site
    altitude: float
    frequency: float
    model: str
    radius: float
    target_height: float
    sector: Sector | None
    internal: CoverageInternals

    def __repr__(self) -> str:
        return f"<Coverage from {self.site.label}: {describe_service(self.levels, self.computed_area_km2)}>"

    @property
    def _grid(self) -> Grid:
        return self.internal.terrain.grid

    @cached_property
    def power_dbm(self) -> Floats32:
        """The power at the receiver, after its antenna's gain."""
        return self.field_dbuv_m - np.float32(self.internal.settings.field_over_received_db)

    @property
    def clutter_loss_db(self) -> float | None:
        """The loss that clutter adds, on average over the cells. It takes a second map. None without any."""
        return cost.loss_db if (cost := cost_of_clutter(self)) else None

    @property
    def hidden_by_clutter_km2(self) -> float | None:
        """The area that would be served on bare ground, and is not. None without clutter or a level."""
        return cost.hidden_km2 if (cost := cost_of_clutter(self)) else None

    @cached_property
    def contours(self) -> Contours:
        """For each level, the farthest place where it is reached at each degree of azimuth."""
        return service_contours(
            self.field_dbuv_m, self.internal.terrain, self.site, self.internal.step, self.sector, self.levels
        )
