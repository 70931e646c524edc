"""What the links and the coverages of many sites share."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from visada.errors import InputError
from visada.geodesy.sites import Sites
from visada.many.running.notes import collected
from visada.radio.microwave.absorption import GASES_MATTER_ABOVE
from visada.radio.options import RadioOptions
from visada.radio.settings import Settings

_Options = TypeVar("_Options", bound=RadioOptions)
_Made = TypeVar("_Made")


def in_common(
    make: Callable[[_Options], _Made], sites: Sites, options: _Options, rows: Sequence[Mapping[str, Any]] = ()
) -> _Made:
    """What `make` makes of the common options, or if those fall short, of the first sound site's.

    With `rows`, only those sites' overrides are tried.
    """
    refusals = Counter[str]()
    for overrides in rows or ({}, *filter(None, sites.overrides)):
        try:
            with collected():  # each site gives its own
                return make(options.overridden(overrides))
        except InputError as error:
            refusals[str(error)] += 1
    raise InputError(refusals.most_common(1)[0][0])


def parameters_of(analysis: str, options: RadioOptions) -> dict[str, Any]:
    """What identifies a run: its options as they were given, a clutter raster by its files."""
    return {"analysis": analysis, **options.given, **options.clutter_parameters()}


def corrected_in_radio(settings: Settings, sites: Sites) -> list[str]:
    """What the first release did wrong with these radios, for a run that resumes its checkpoint."""
    highest = max(own.get("frequency", settings.frequency) for own in sites.overrides)
    return [
        *["left out the loss in gases"] * (highest > GASES_MATTER_ABOVE and settings.model.needs_terrain),
        *["cleared the clutter for one cell round each end"] * bool(settings.clutter),
    ]
