"""From the reference attenuation to that for given shares of time, locations and situations (section 5)."""

import math
from typing import NamedTuple

from visada.radio.propagation.elementary import exp, ln
from visada.radio.propagation.itm.climates import Climate, Curve
from visada.radio.propagation.itm.geometry import Geometry, share_within, smooth_horizon
from visada.radio.propagation.itm.wave import Wave
from visada.radio.propagation.normal import inverse_normal_tail

#: The last digit of a mode of variability.
SINGLE_MESSAGE, ACCIDENTAL, MOBILE, BROADCAST = range(4)


class Statistics(NamedTuple):
    """What is asked for, worked out as far as it can be without a path."""

    service: int
    time: float  #: this and the next two are standard normal deviates
    locations: float
    situations: float
    by_location: bool
    by_situation: bool
    median: Curve
    spread: Curve  #: in time, on the side of the median that is asked for
    spread_factor: float
    scatter_distance: float


def statistics_of(
    climate: Climate, mode: int, percents: tuple[float, float, float], wave: Wave
) -> Statistics:
    """For a mode of variability, and percentages of time, locations and situations."""
    time, locations, situations = (float(inverse_normal_tail(percent / 100)) for percent in percents)
    left_out, service = divmod(mode, 10)
    if service == SINGLE_MESSAGE:
        time = situations
    locations = (situations, situations, time, locations)[service]

    base, extra, width = climate.fading_by_frequency if time < 0 else climate.rising_by_frequency
    factor = base + extra / (1 + (width * ln(0.133 * wave.number)) ** 2)
    ratio, onset = climate.ducting
    if time > onset:
        factor *= ratio + (1 - ratio) * onset / time
    return Statistics(
        service,
        time,
        locations,
        situations,
        by_location=left_out in (0, 2),
        by_situation=left_out in (0, 1),
        median=climate.median,
        spread=climate.fading if time < 0 else climate.rising,
        spread_factor=factor,
        scatter_distance=(575.7e12 / wave.number) ** (1 / 3),
    )


def varied(reference: float, path: Geometry, wave: Wave, asked: Statistics) -> float:
    """The attenuation that is not exceeded for the shares asked."""
    reach = smooth_horizon(path.site.effective_height, 9e6) + smooth_horizon(
        path.target.effective_height, 9e6
    )
    reach += asked.scatter_distance
    km = 130 * path.length / reach if path.length < reach else 130 + (path.length - reach) / 1000

    in_time, in_place, in_situation = _curve(asked.spread, km) * asked.spread_factor, 0.0, 0.0
    if asked.by_location:
        rugged = wave.number * path.irregularity * share_within(path.length)
        in_place = 10 * rugged / (rugged + 13)
    if asked.by_situation:
        in_situation = 5 + 3 * exp(-km / 100)
    time, place, confidence = in_time * asked.time, in_place * asked.locations, asked.situations
    doubt = in_situation**2 + time**2 / (7.8 + confidence**2) + place**2 / (24 + confidence**2)

    if asked.service == SINGLE_MESSAGE:
        gain = confidence * math.sqrt(in_time**2 + in_place**2 + doubt)
    elif asked.service == ACCIDENTAL:
        gain = time + confidence * math.sqrt(in_place**2 + doubt)
    elif asked.service == MOBILE:
        gain = asked.time * math.sqrt(in_time**2 + in_place**2) + confidence * math.sqrt(doubt)
    else:
        gain = time + place + confidence * math.sqrt(doubt)
    attenuation = reference - _curve(asked.median, km) - gain
    # Gains over free space are compressed.
    return attenuation if attenuation >= 0 else attenuation * (29 - attenuation) / (29 - 10 * attenuation)


def _curve(curve: Curve, km: float) -> float:
    b1, b2, x1, x2, x3 = curve
    return (b1 + b2 * x3**2 / (x3**2 + (km - x2) ** 2)) * km**2 / (km**2 + x1**2)
