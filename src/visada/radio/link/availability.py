"""For how much of the year a link's margin outlasts rain and multipath fading."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from visada.errors import ModelWarning
from visada.radio.decibels import format_frequency
from visada.radio.link.options import LinkOptions
from visada.radio.link.route import Route
from visada.radio.microwave.multipath import SHORTEST_KM, Multipath
from visada.radio.microwave.rain import COMMONEST, RAREST, Rain
from visada.radio.propagation.model import Model

#: The availabilities that links are planned for.
AIMS = (99.9, 99.99, 99.999)
#: Of an average year.
MINUTES_PER_PERCENT = 5259.6

#: How the truth stands to a figure that lies at the end of a method's range. None if it is no bound.
Bound: TypeAlias = Literal["at least", "at most"] | None

# P.838 starts here, where the heaviest rain takes hundredths of a decibel.
_RAIN_FROM_GHZ = 1.0
_RAIN_UP_TO_GHZ, _RAIN_UP_TO_KM = 100.0, 60.0
_DEEPEST_DB = 5000.0


class Outage(NamedTuple):
    """Percentages of time. Each is NaN if its cause is not counted."""

    rain: float = math.nan
    multipath: float = math.nan
    multipath_in_worst_month: float = math.nan
    rain_bound: Bound = None
    multipath_bound: Bound = None

    @property
    def total(self) -> float:
        """Of the year. Adding the two is the planners' custom, and not P.530's."""
        counted = [part for part in (self.rain, self.multipath) if not math.isnan(part)]
        return min(sum(counted), 100.0) if counted else math.nan

    @property
    def bound(self) -> Bound:
        """Of the total."""
        return self.multipath_bound or self.rain_bound

    @property
    def availability_bound(self) -> Bound:
        """Of the rest of the year."""
        return self.bound and ("at most" if self.bound == "at least" else "at least")


class Needed(NamedTuple):
    """The margin that an availability takes."""

    percent: float
    margin_db: float
    bound: Bound


@dataclass(frozen=True)
class Fading:
    """What makes one link fade. A cause that is counted, but does nothing on this path, has no curve."""

    causes: tuple[str, ...]
    rain_rate: float | None
    rain: Rain | None
    multipath: Multipath | None
    dn1: float | None
    roughness: float | None

    def outage(self, margin_db: float) -> Outage:
        """How often the margin is used up. A link without any has no such figure."""
        if not margin_db >= 0:
            return Outage()
        rain, multipath = (0.0 if cause in self.causes else math.nan for cause in ("rain", "multipath"))
        outage = Outage(rain, multipath, multipath)
        if self.rain:
            bounds: dict[float, Bound] = {RAREST: "at most", COMMONEST: "at least"}
            rain = self.rain.percent(margin_db)
            outage = outage._replace(rain=rain, rain_bound=bounds.get(rain))
        if self.multipath:
            outage = outage._replace(
                multipath=self.multipath.percent(margin_db),
                multipath_in_worst_month=self.multipath.percent(margin_db, of_year=False),
                multipath_bound="at least" if margin_db < self.multipath.shallowest_db else None,
            )
        return outage

    def needed(self, availability: float) -> Needed:
        """The least margin that gives an availability."""
        allowed = round(100 - availability, 9)
        if self.rain and self.multipath and allowed <= RAREST:
            # Multipath leaves rain less time than its formula reaches. Each alone still needs this much.
            alone = _least_margin(self.multipath.percent, allowed)
            return Needed(availability, max(self.rain.loss_db(allowed), alone), "at least")
        margin = _least_margin(lambda margin: self.outage(margin).total, allowed)
        is_bound = self.multipath and (self.outage(margin).bound or margin < self.multipath.shallowest_db)
        return Needed(availability, margin, "at most" if is_bound else None)


def _least_margin(outage: Callable[[float], float], allowed: float) -> float:
    low, high = 0.0, _DEEPEST_DB if outage(0) > allowed else 0.0
    while high - low > 1e-5:
        middle = (low + high) / 2
        low, high = (middle, high) if outage(middle) > allowed else (low, middle)
    return high


def rain_on(route: Route, model: Model, rate: float) -> Rain:
    """The rain on a route, at the model's frequency and polarization."""
    slope = math.degrees(math.atan2(route.masts[1].altitude - route.masts[0].altitude, route.length))
    return Rain.on_path(model.frequency / 1e9, route.length / 1000, rate, 90 * model.vertical, slope)


def make_fading(
    options: LinkOptions, route: Route, model: Model, latitude: float, *, is_blocked: bool
) -> Fading | None:
    """The causes that the options give the climate for; None if there are none."""
    ghz, km, causes, rain, multipath = model.frequency / 1e9, route.length / 1000, [], None, None
    if options.rain is not None:
        causes.append("rain")
        rain = rain_on(route, model, options.rain) if ghz >= _RAIN_FROM_GHZ else None
        if rain and (ghz > _RAIN_UP_TO_GHZ or km > _RAIN_UP_TO_KM):
            path = f"{km:.4g} km at {format_frequency(model.frequency)}"
            _warn(
                f"the rain method is meant for up to 60 km and 100 GHz, so its figures for {path} are rough"
            )
    if options.dn1 is None:
        if options.roughness is not None:
            _warn("--roughness changes nothing without --dn1")
    elif is_blocked:
        _warn("multipath fading is not counted, since its method is for paths in line of sight")
    else:
        causes.append("multipath")
        if km >= SHORTEST_KM:
            altitudes = route.masts[0].altitude, route.masts[1].altitude
            multipath = Multipath(ghz, km, altitudes, latitude, options.dn1, options.roughness)
            if outside := multipath.outside_fit():
                _warn(f"the multipath figures are rough, outside the method's data: {'; '.join(outside)}")
    if causes and (time := getattr(model, "time_percent", 50)) != 50:
        slip = "may count fading twice" if time > 50 else "is too optimistic"
        _warn(
            f"availability is reckoned from the median signal, so with --time {time:g} "
            f"it {slip}: give --time 50"
        )
    return (
        Fading(tuple(causes), options.rain, rain, multipath, options.dn1, options.roughness)
        if causes
        else None
    )


def _warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=4)
