"""``--air`` and ``--wavelength``."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

import visada
from visada.cli.ending import reads
from visada.cli.options import Decorator, flag, group, model
from visada.cli.options.table import picks
from visada.errors import InputError, ModelWarning

_HELP = (
    "How rays bend: none, optical (7/6 R), radio (4/3 R), k=1.2, coefficient=0.13, gradient=-45, "
    "standard, stations=H:P:T,H:P:T (m, hPa, °C), or a file: a sounding or a table."
)
_WAVELENGTH = flag(
    "--wavelength",
    "WAVELENGTH",
    "For --air standard, stations and soundings: light's wavelength (633nm), or radio.  [default: 550nm]",
)


def air_options(default: str = "optical", *, multiple: bool = False, radio: bool = False) -> Decorator:
    """Add ``--air``, and pass the command `air`: an `Air`, or a tuple of them if `multiple`.

    A `radio` command always takes radio refractivity, and so has no ``--wavelength``.
    """

    def read(air: Any, wavelength: str | None = None) -> dict[str, Any]:
        airs = tuple(_open_air(text, wavelength, radio) for text in (air if multiple else [air]))
        if wavelength and not any(each.atmosphere and each.atmosphere.weather_based for each in airs):
            message = "--wavelength changes nothing here: it is for standard, stations and soundings"
            warnings.warn(message, ModelWarning, stacklevel=1)
        return {"air": airs if multiple else airs[0]}

    air = model("--air", "MODEL", default, _HELP, multiple=multiple)
    return group(read, air) if radio else group(read, air, _WAVELENGTH)


def _open_air(text: str, wavelength: str | None, radio: bool) -> visada.Air:
    from visada.air.models import MODELS, as_air, names_a_model

    if names_a_model(text):
        return as_air(text, wavelength=wavelength, radio=radio)
    if not Path(text).exists():
        raise InputError(f"--air {text!r} is no model and no file: give one of {MODELS}, or a file")
    reads(text)
    return as_air(visada.read_air(text, **picks("air")), wavelength=wavelength, radio=radio)
