"""An antenna that is lower than what stands round it (ITU-R P.2108-1, section 3.1).

The path is worked out with the antenna raised to the height of its surroundings, and a loss is added.
"""

import math
import re
import warnings
from typing import Any, NamedTuple

import numpy as np

from visada import checks
from visada.errors import ModelWarning
from visada.radio.decibels import format_frequency
from visada.radio.propagation.model import Model
from visada.radio.propagation.p1812.knife_edge import knife_edge_loss
from visada.radio.propagation.paths import PerPath
from visada.terrain.clutter.land_cover import SURROUNDINGS
from visada.units import format_length

#: An antenna under this height is among trees and buildings even in open country.
LOW = 10.0
#: By the place in `KINDS`, which is also how land cover numbers them.
KINDS = (None, *SURROUNDINGS)
_HEIGHTS = {None: 0.0, "open": LOW, "suburban": LOW, "urban": 15.0, "dense-urban": 20.0, "forest": 15.0}
_STREET_WIDTH = 27.0
_FREQUENCIES = (30e6, 3e9)
# The formula for open ground has no value at the ground itself.
_LOWEST = 0.01
# Above this, a low antenna is a dish that is aimed along a clear line.
_DISHES_ABOVE = 6e9
#: Finds the sentence of `optimism` in a verdict, which it ends.
OPTIMISM = re.compile(r"With the (?:site|target) .* optimistic.*")


class Correction(NamedTuple):
    """One end's surroundings, by how much they raise it for the model, and what they add to the loss."""

    surroundings: str | None
    lift: float = 0.0
    loss_db: float = 0.0


def as_surroundings(name: str, given: Any) -> str:
    """The check of the option."""
    spelled = "-".join(given.lower().replace("_", " ").split()) if isinstance(given, str) else given
    return checks.choice(name, spelled, SURROUNDINGS)


def correction(surroundings: str | None, height: float, frequency: float) -> Correction:
    """An antenna at this `height` above the ground.

    >>> print("{0.lift} m, {0.loss_db:.1f} dB".format(correction("urban", 2, 1.5e9)))
    13.0 m, 24.5 dB
    """
    top, gigahertz = _HEIGHTS[surroundings], frequency / 1e9
    if surroundings is None or not height < top:
        return Correction(surroundings)
    lift = top - height
    if surroundings == "open":
        loss = (21.8 + 6.2 * math.log10(gigahertz)) * math.log10(top / max(height, _LOWEST))
    else:
        angle = math.degrees(math.atan(lift / _STREET_WIDTH))
        loss = float(knife_edge_loss(0.342 * math.sqrt(gigahertz * lift * angle))) - 6.03
    return Correction(surroundings, lift, max(loss, 0.0))


def corrections_on(codes: PerPath, height: float, frequency: float) -> tuple[PerPath, PerPath]:
    """The lift and the loss for each of `codes`, which are places in `KINDS`."""
    lifts, losses = np.array([correction(each, height, frequency)[1:] for each in KINDS], np.float32).T
    return lifts[codes], losses[codes]


def warn_if_extrapolated(frequency: float) -> None:
    """For a prediction in which surroundings added a loss."""
    if not _FREQUENCIES[0] <= frequency <= _FREQUENCIES[1]:
        message = (
            f"the loss in the surroundings is extrapolated to {format_frequency(frequency)}: "
            "ITU-R P.2108 holds from 30 MHz to 3 GHz"
        )
        warnings.warn(message, ModelWarning, stacklevel=3)


def optimism(model: Model, height: float | None, target_height: float | None) -> str:
    """What a prediction leaves out, given the heights of those ends whose surroundings are not known."""
    ends = {"site": height, "target": target_height}
    low = {role: each for role, each in ends.items() if each is not None and each < LOW}
    if not low or not model.needs_terrain or model.frequency > _DISHES_ABOVE:
        return ""
    country, town = (
        sum(correction(kind, each, model.frequency).loss_db for each in low.values())
        for kind in ("open", "urban")
    )
    who = " and ".join(f"the {role} {format_length(each)}" for role, each in low.items())
    flags = " and ".join("--surroundings" if role == "site" else "--target-surroundings" for role in low)
    return (
        f"With {who} above the ground, this is likely to be optimistic, by up to {math.ceil(country)} dB "
        f"in open country and {math.ceil(town)} dB in a town: give {flags}."
    )
