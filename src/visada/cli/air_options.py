"""``--air`` and ``--wavelength``, and what every command says of the air that it used."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from visada.cli.options import Decorator, only_once
from visada.errors import InputError, ModelWarning
from visada.units import format_length

if TYPE_CHECKING:
    from visada.air.models import Air

_HELP = (
    "none, optical (7/6 R), radio (4/3 R), k=1.2, coefficient=0.13, gradient=-45, standard, "
    "stations=H:P:T,H:P:T (m, hPa, °C), or a file: a sounding or a table."
)
_MOST_DUCTS_LISTED = 4


def air_options(default: str = "optical", *, multiple: bool = False, radio: bool = False) -> Decorator:
    """Add ``--air``, and pass the command `air`: an `Air`, or a tuple of them if `multiple`.

    A `radio` command always takes radio refractivity, and so has no ``--wavelength``.
    """

    def apply(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def with_air(*, air: Any, wavelength: str | None = None, **others: Any) -> Any:
            airs = tuple(_open_air(text, wavelength, radio) for text in (air if multiple else [air]))
            if wavelength and not any(each.atmosphere and each.atmosphere.weather_based for each in airs):
                message = "--wavelength changes nothing here: it is for standard, stations and soundings"
                warnings.warn(message, ModelWarning, stacklevel=1)
            return command(air=airs if multiple else airs[0], **others)

        if not radio:
            help_text = "For standard, stations and soundings: of light (633nm), or radio.  [default: 550nm]"
            click.option("--wavelength", metavar="WAVELENGTH", help=help_text)(with_air)
        return click.option(
            "--air",
            metavar="MODEL",
            multiple=True,
            callback=None if multiple else only_once,
            default=[default],
            show_default=True,
            help=_HELP + (" Repeat it to compare." if multiple else ""),
        )(with_air)

    return apply


def air_files() -> list[Path]:
    """The files that the running command's ``--air`` names, which no output may replace."""
    from visada.air.models import names_a_model

    given = click.get_current_context().params["air"]
    return [Path(text) for text in ([given] if isinstance(given, str) else given) if not names_a_model(text)]


def air_summary(air: Air) -> list[str]:
    """What a person should know of a profile beyond its name: how far its data go, and its ducts."""
    lines = []
    if air.measured and air.atmosphere and not air.atmosphere.smooth:
        low, high = map(format_length, air.measured)
        lines.append(f"{air.name} has data from {low} to {high}; beyond, it follows the standard atmosphere.")
    strongest = sorted(air.ducts, key=lambda duct: -duct.strength)[:_MOST_DUCTS_LISTED]
    lines += [
        f"Duct in {air.name}: a trapping layer from {duct.bottom:.0f} to {duct.top:.0f} m, "
        f"{duct.strength:.1f} M-units strong, holds rays down to {duct.floor:.0f} m."
        for duct in air.ducts
        if duct in strongest
    ]
    if len(air.ducts) > len(strongest):
        lines.append(f"--json lists all {len(air.ducts)} ducts.")
    return lines


def air_record(air: Air) -> dict[str, Any]:
    """The JSON keys `air` and `ducts`."""
    ducts: Sequence[dict[str, float]] = [
        {"bottom_m": duct.bottom, "top_m": duct.top, "floor_m": duct.floor, "strength_m_units": duct.strength}
        for duct in air.ducts
    ]
    return {"air": air.name, "ducts": ducts}


def _open_air(text: str, wavelength: str | None, radio: bool) -> Air:
    from visada.air.models import MODELS, as_air, names_a_model

    if names_a_model(text):
        return as_air(text, wavelength=wavelength, radio=radio)
    if not Path(text).exists():
        raise InputError(f"--air {text!r} is no model and no file: give one of {MODELS}, or a file")
    from visada.inputs.air.reader import read_air

    return as_air(read_air(text), wavelength=wavelength, radio=radio)
