"""``--air`` and ``--wavelength``."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import visada
from visada.cli.ending import reads
from visada.cli.options import Decorator, only_once
from visada.errors import InputError, ModelWarning

_HELP = (
    "none, optical (7/6 R), radio (4/3 R), k=1.2, coefficient=0.13, gradient=-45, standard, "
    "stations=H:P:T,H:P:T (m, hPa, °C), or a file: a sounding or a table."
)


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


def _open_air(text: str, wavelength: str | None, radio: bool) -> visada.Air:
    from visada.air.models import MODELS, as_air, names_a_model

    if names_a_model(text):
        return as_air(text, wavelength=wavelength, radio=radio)
    if not Path(text).exists():
        raise InputError(f"--air {text!r} is no model and no file: give one of {MODELS}, or a file")
    reads(text)
    return as_air(visada.read_air(text), wavelength=wavelength, radio=radio)
