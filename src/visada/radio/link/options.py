"""The options of a link."""

from dataclasses import dataclass

from visada import checks
from visada.options import option
from visada.radio.options import RadioOptions
from visada.terrain.sampling.options import EndOptions

#: The customary k that is exceeded for 99.9 % of the worst month.
LOW_K = 2 / 3

_COAST = checks.within(0, checks.MAX_DISTANCE, "m")


@dataclass(frozen=True, kw_only=True)
class LinkOptions(EndOptions, RadioOptions):
    """The options of `link` and `links`."""

    low_k: float = option(
        checks.within(0.1, 100),
        "The effective Earth radius factor at which clearance is checked again.",
        LOW_K,
    )
    latitude: float | None = option(
        checks.within(-90, 90, "degrees"),
        "Of the middle of a profile without positions, for P.1812. By default 45.",
    )
    coast_distance: float | None = option(
        _COAST, "From the site, for P.1812. By default, to any sea on the path."
    )
    target_coast_distance: float | None = option(_COAST, "From the target, likewise.")
