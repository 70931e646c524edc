"""The warning for a model that lacks scatter, beyond the horizon."""

import math

from visada.radio.propagation.model import Model
from visada.units import format_length


def lacks_scatter(model: Model) -> bool:
    """Whether the model has the ground's shadow, but nothing that reaches into it."""
    return model.name == "diffraction"


def warn_beyond_horizon(model: Model, length: float, heights: tuple[float, float]) -> None:
    """`heights` are those of the antennas above the usual ground between them."""
    if not lacks_scatter(model):
        return
    horizon = sum(math.sqrt(2 * height / model.curvature) for height in heights)
    if length > horizon:
        others = "p1812 or itm" if model.frequency <= 6e9 else "itm, which holds to 20 GHz"
        model.warn(
            f"has no troposcatter, so beyond the horizon ({format_length(horizon)}) the signal can be "
            f"far stronger than it says: see --model {others}"
        )
