"""What the links and the coverages of many sites share."""

import warnings
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from visada.errors import InputError, ModelWarning
from visada.geodesy.sites import Sites
from visada.many.running.notes import collected
from visada.radio.options import RadioOptions
from visada.radio.settings import Settings
from visada.units import format_length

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


def warn_of_old_clearing(settings: Settings) -> None:
    """For a run that resumed a checkpoint of the first release."""
    if settings.clearing:
        message = (
            "the checkpoint holds results of an earlier Visada, whose clearing was one cell wide "
            f"and not {format_length(settings.clearing)}: delete it to work them out again"
        )
        warnings.warn(message, ModelWarning, stacklevel=4)
