"""A link's answer in plain words."""

import math
from typing import TYPE_CHECKING

import numpy as np

from visada.radio.link.availability import AIMS, MINUTES_PER_PERCENT, Outage, rain_on
from visada.radio.link.clearance import ENOUGH_RATIO, LOW_K_RATIO
from visada.radio.microwave.multipath import SHORTEST_KM
from visada.radio.surroundings import optimism
from visada.units import format_length

if TYPE_CHECKING:
    from visada.radio.link.result import Link

#: With less in hand than this, ordinary fading breaks a link now and then.
_COMFORTABLE_DB = 10.0
_RAIN_MATTERS_ABOVE = 10e9
#: In mm/h for 0.01 % of the year, about an hour: as in London, and as in Manaus.
_MODERATE_RAIN, _HEAVY_RAIN = 25.0, 100.0


def verdict(link: "Link") -> str:
    """Whether the link works, if the margin is known; what could stop it; and what the path is like."""
    sentences = _of_margin(link), _of_directions(link), _of_outage(link), _of_rain(link), _of_path(link)
    mirrored = link.reflection is not None and not link.reflection.screened
    fades = "A reflection on the water may bring deep fades." * mirrored
    return " ".join(filter(None, [*sentences, fades, _of_surroundings(link)]))


def rating(link: "Link") -> str:
    """The verdict in a word or two: by the margin if that is known, and else by the line of sight."""
    if not math.isnan(margin := link.internal.least_margin_db):
        return "Too weak" if margin < 0 else "Marginal" if _is_marginal(link, margin) else "Enough signal"
    if link.line_of_sight and link.clearance_ratio < ENOUGH_RATIO:
        return "Marginal"
    return {True: "Line of sight", False: "Blocked", None: "Unknown"}[link.line_of_sight]


def format_ratio(ratio: float) -> str:
    """A clearance in percent, rounded down so that it never seems to meet a rule that it misses."""
    return f"{np.floor(100 * ratio + 1e-6):.0f} %"


def format_availability(outage: Outage) -> str:
    """Rounded down likewise, to two figures of the outage.

    >>> format_availability(Outage(0.00714)), format_availability(Outage(0.001, rain_bound="at most"))
    ('99.9928 %', 'at least 99.999 %')
    """
    decimals = min(1 - math.floor(math.log10(max(outage.total, 1e-9))), 5)
    percent = math.floor((100 - outage.total) * 10**decimals + 1e-6) / 10**decimals
    return f"{outage.availability_bound or ''} {percent:.8g} %".lstrip()


def format_downtime(percent: float) -> str:
    """A percentage of the year, as a time.

    >>> format_downtime(0.00714), format_downtime(1)
    ('37.6 minutes', '87.7 hours')
    """
    minutes = percent * MINUTES_PER_PERCENT
    if minutes < 1:
        return f"{60 * minutes:.0f} seconds" if minutes > 1.5 / 60 else "a second or less"
    return f"{minutes:.3g} minutes" if minutes < 999 else f"{minutes / 60:.1f} hours"


def _of_margin(link: "Link") -> str:
    if math.isnan(margin := link.internal.least_margin_db):
        return ""
    subject = "The way back" if math.isnan(link.margin_db) else "The link"
    if margin < 0:
        return f"{subject} will not work: the signal is {-margin:.1f} dB too weak."
    if _is_marginal(link, margin):
        return f"{subject} is marginal, with only {margin:.1f} dB to spare."
    return f"{subject} should work, with {margin:.1f} dB to spare."


def _is_marginal(link: "Link", margin: float) -> bool:
    outage, rains = link.internal.outage, _usual_rains(link)
    if outage.total > 100 - AIMS[0] or link.internal.low_k_loss_db > margin or (rains and rains[0] > margin):
        return True
    return margin < _COMFORTABLE_DB and math.isnan(outage.rain + outage.multipath)


def _of_directions(link: "Link") -> str:
    if link.weaker_direction is None:
        return ""
    if link.weaker_direction == "neither":
        return "That holds both ways."
    weaker, other = ("back", "out") if link.weaker_direction == "return" else ("out", "back")
    margin = max(link.margin_db, link.return_margin_db)
    return f"That is the way {weaker}, the weaker; the way {other} has a margin of {margin:+.1f} dB."


def _of_outage(link: "Link") -> str:
    fading, outage = link.internal.fading, link.internal.outage
    if fading is None or math.isnan(outage.total):
        return ""
    causes = " and ".join(fading.causes)
    if not outage.total:
        return f"It loses no time to {causes}."
    could_fade = "multipath" in fading.causes or link.distance >= 1000 * SHORTEST_KM
    alone = " alone" * (len(fading.causes) == 1 and could_fade)
    lost = f"{outage.bound or ''} {format_downtime(outage.total)}".lstrip()
    return f"It is up for {format_availability(outage)} of the year, and loses {lost} to {causes}{alone}."


def _usual_rains(link: "Link") -> list[float]:
    """What moderate and heavy rain would take, where rain matters and its rate was not given."""
    fading, route, model = link.internal.fading, link.internal.route, link.internal.settings.model
    if link.frequency <= _RAIN_MATTERS_ABOVE or (fading and "rain" in fading.causes):
        return []
    return [rain_on(route, model, rate).loss_db(0.01) for rate in (_MODERATE_RAIN, _HEAVY_RAIN)]


def _of_rain(link: "Link") -> str:
    if link.internal.least_margin_db < 0 or not (rains := _usual_rains(link)) or math.isnan(rains[0]):
        return ""
    return (
        f"For an hour a year, moderate rain ({_MODERATE_RAIN:g} mm/h) would take {rains[0]:.1f} dB, "
        f"and heavy rain ({_HEAVY_RAIN:g} mm/h) {rains[1]:.1f} dB: give --rain."
    )


def _of_surroundings(link: "Link") -> str:
    if link.internal.settings.extra_loss_db or math.isnan(link.path_loss_db):
        return ""
    ends = zip(link.internal.corrections, (link.height, link.target_height), strict=True)
    return optimism(link.internal.settings.model, *(None if end.surroundings else h for end, h in ends))


def _of_path(link: "Link") -> str:
    worst, low, missing = link.clearance, link.low_k_clearance, link.internal.route.missing_length
    if link.line_of_sight is None:
        return f"Line of sight is unknown: terrain is missing on {format_length(missing)} of the path."
    if link.line_of_sight and missing:
        return "The ray passes above any terrain that is missing."
    where = f"an obstacle at {format_length(worst.distance)}"
    if not link.line_of_sight:
        return f"Line of sight is blocked: {where} rises {format_length(-worst.clearance)} above the ray."
    share = f"{format_ratio(worst.ratio)} of the first Fresnel zone"
    if low.ratio < 0 or (low.ratio < LOW_K_RATIO and worst.ratio >= ENOUGH_RATIO):
        fate = "blocks the ray" if low.ratio < 0 else f"leaves only {format_ratio(low.ratio)}"
        cost = f", which costs {link.internal.low_k_loss_db:.1f} dB more" * (
            link.internal.low_k_loss_db > 0.05
        )
        obstacle = f"an obstacle at {format_length(low.distance)}"
        return f"In median air {share} is free, but at k = {low.k:.3g} {obstacle} {fate}{cost}."
    if worst.ratio >= 1:
        return "The path is clear, and so is its whole first Fresnel zone."
    if worst.ratio >= ENOUGH_RATIO:
        return f"The path is clear enough: {share} is free."
    return f"There is line of sight, but {where} leaves only {share} free."
