"""A link's answer in plain words."""

import math

import numpy as np

from visada.radio.link.clearance import Clearance
from visada.units import format_length

#: With less in hand than this, ordinary fading breaks a link now and then.
_COMFORTABLE_DB = 10.0
#: With this much of the first Fresnel zone clear, an obstacle costs next to nothing.
_ENOUGH_CLEARANCE = 0.6


def verdict(margin_db: float, line_of_sight: bool | None, worst: Clearance, missing_length: float) -> str:
    """Whether the link works, if the margin is known, and then what the path is like."""
    return " ".join(filter(None, [_of_margin(margin_db), _of_path(line_of_sight, worst, missing_length)]))


def format_ratio(ratio: float) -> str:
    """A clearance in percent, rounded down so that it never seems to meet a rule that it misses."""
    return f"{np.floor(100 * ratio + 1e-6):.0f} %"


def _of_margin(margin_db: float) -> str:
    if math.isnan(margin_db):
        return ""
    if margin_db < 0:
        return f"The link will not work: the signal is {-margin_db:.1f} dB too weak."
    if margin_db < _COMFORTABLE_DB:
        return f"The link is marginal, with only {margin_db:.1f} dB to spare."
    return f"The link should work, with {margin_db:.1f} dB to spare."


def _of_path(line_of_sight: bool | None, worst: Clearance, missing_length: float) -> str:
    if line_of_sight is None:
        return f"Line of sight is unknown: terrain is missing on {format_length(missing_length)} of the path."
    if line_of_sight and missing_length:
        return "The ray passes above any terrain that is missing."
    where = f"an obstacle at {format_length(worst.distance)}"
    if not line_of_sight:
        return f"Line of sight is blocked: {where} rises {format_length(-worst.clearance)} above the ray."
    if worst.ratio >= 1:
        return "The path is clear, and so is its whole first Fresnel zone."
    share = f"{format_ratio(worst.ratio)} of the first Fresnel zone"
    if worst.ratio >= _ENOUGH_CLEARANCE:
        return f"The path is clear enough: {share} is free."
    return f"There is line of sight, but {where} leaves only {share} free."
