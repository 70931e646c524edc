"""A horizon in plain words, for summaries and captions alike."""

import math

from visada.units import format_length
from visada.visibility.horizon import Horizon
from visada.visibility.sight.words import metres


def sentences(result: Horizon) -> list[str]:
    """The horizon; and, where they were asked for, the greatest range and the hidden height."""
    eye = f"From {metres(result.altitude)}"
    if result.dip is None:
        lines = [f"{eye} there is no horizon: the surface does not fall away from the rays."]
    else:
        side = "under" if result.dip >= 0 else "over"
        away = format_length(result.horizon_distance)
        lines = [f"{eye} the horizon is {away} away, {abs(result.dip):.4f}° {side} the horizontal."]
    if result.target_altitude:
        target = f"A target at {metres(result.target_altitude)}"
        if math.isinf(result.max_distance):
            lines.append(f"{target} has no greatest range: some ray reaches that altitude however far away.")
        else:
            surface, ray = map(format_length, (result.max_distance, result.max_line_of_sight))
            lines.append(f"{target} is seen up to {surface} away ({ray} along the ray).")
    if result.distance is not None and result.hidden_height is not None:
        hidden = f"the lowest {metres(result.hidden_height)} is" if result.hidden_height else "nothing low is"
        hidden = "every height is" if math.isinf(result.hidden_height) else hidden
        lines.append(f"At {format_length(result.distance)} {hidden} hidden.")
    return lines


def setting(result: Horizon) -> str:
    """The models."""
    earth = "the mean sphere of WGS 84, 6371 km" if result.earth.radius is None else result.earth.name
    return f"Over a smooth sea. Earth: {earth}. Air: {result.air.name}."
