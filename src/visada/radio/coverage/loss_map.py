"""The path loss from one site to every cell in range."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from visada.arrays import Bools, Floats32
from visada.errors import TooLargeError
from visada.radio.coverage.cells import Cells
from visada.radio.coverage.transmitter import Transmitter
from visada.radio.decibels import field_over_power_db
from visada.radio.microwave.absorption import counts_gases, gas_loss_db
from visada.radio.propagation.paths import PerPath
from visada.radio.propagation.wedge import UNANSWERED, Wedge
from visada.radio.settings import Settings
from visada.terrain.spans import row_bands
from visada.units import format_length
from visada.workers import Progress, run_chunks, stage

MAX_STEPS = 100_000

_CELLS_PER_COUNT = 1_000_000


@dataclass(frozen=True)
class LossMap:
    """Float32 dB on the terrain's grid. NaN out of range, and where missing terrain leaves it unknown."""

    loss_db: Floats32
    #: The antenna's gain along each path, relative to its peak. None without a pattern.
    pattern_db: Floats32 | None
    in_range: Bools
    #: Where the model is stretched, with the share of the cells.
    cautions: Mapping[str, float]
    #: The cells that have all their terrain, but no answer.
    unanswered: Bools

    def field_dbuv_m(self, settings: Settings) -> Floats32:
        """The field strength, where the antenna's pattern counts too."""
        peak = (settings.budget.radiated_dbm or 0.0) + field_over_power_db(settings.frequency)
        field = np.float32(peak) - self.loss_db
        return field if self.pattern_db is None else np.add(field, self.pattern_db, out=field)


def loss_map(transmitter: Transmitter, progress: Progress | None) -> LossMap:
    """The loss to a receiver above each cell in range, with what the two ends add."""
    if len(transmitter.distances) > MAX_STEPS:
        raise TooLargeError(
            f"a radius of {format_length(transmitter.terrain.radius)} is over {MAX_STEPS} cells long: "
            "give a smaller --radius or a coarser --resolution"
        )
    shape = transmitter.terrain.grid.shape
    model, antenna = transmitter.settings.model, transmitter.settings.antenna
    cells = Cells(transmitter, stage(progress, 0, 0.1))
    loss, flags = np.full(shape, np.nan, np.float32), np.zeros(shape, np.uint16)
    pattern = np.zeros(shape, np.float32) if antenna else None

    def gases(wedge: Wedge) -> PerPath:
        if not counts_gases(model):
            return 0.0
        middle = (transmitter.ends.placed.altitude + wedge.target_altitude) / 2
        return gas_loss_db(model.frequency, transmitter.settings.air, wedge.distance, middle)

    def solve(number: int) -> None:
        index, wedge = cells.wedge(number)
        with np.errstate(invalid="ignore", divide="ignore"):  # missing terrain
            found = model.map_losses(wedge)
            loss.ravel()[index] = found.loss + gases(wedge)
            if found.flags is not None:
                flags.ravel()[index] = found.flags
            if pattern is not None and antenna:
                pattern.ravel()[index] = antenna.relative_gain_db(wedge.azimuth, np.degrees(found.angle()))

    wedges = cells.wedges()
    # The first wedge compiles the kernels and fills the caches on this thread, where Ctrl-C can reach it.
    run_chunks(solve, wedges[:1])
    run_chunks(solve, wedges[1:], stage(progress, 0.1, 1))
    loss += transmitter.ends.loss_db
    cautions = {}
    if flags.any():
        bands = row_bands(shape, _CELLS_PER_COUNT)
        counts = sum(
            np.bincount(flags[rows][cells.in_range[rows]], minlength=UNANSWERED + 1) for rows in bands
        )
        cautions = dict(model.map_cautions(np.asarray(counts)))
    return LossMap(loss, pattern, cells.in_range, cautions, flags == UNANSWERED)
