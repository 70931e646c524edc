"""The options of contours from power and height."""

from pathlib import Path
from typing import Any

import visada
from visada.cli.ending import reads
from visada.cli.options import FILE, LENGTH, choice, flag, given, group, quantity
from visada.cli.options.radio import transmitter_options
from visada.radio.broadcast.anatel import PRESETS


def _read(curves: Path | None, antenna: Path | None, level: tuple[str, ...], **typed: Any) -> dict[str, Any]:
    pattern = None if antenna is None else visada.read_antenna(antenna)
    reads(curves, *(pattern.files if pattern else ()))
    opened = None if curves is None else visada.read_curves(curves)
    return {"for_curves": given(curves=opened, antenna=pattern, level=level or None, **typed)}


#: The command gets `for_curves`: those that were typed, under the library's keywords and with files read.
curve_options = group(
    _read,
    flag(
        "--curves",
        FILE,
        "ITU's spreadsheet of the P.1546 curves, for contours from power and height. It is remembered: "
        "later, --erp or --power is enough.",
        metavar="FILE",
    ),
    flag(
        "--preset",
        choice(*PRESETS),
        "ANATEL's protected contour and class, for anatel-fm or anatel-dtv (fm and dtv for short).",
        metavar="NAME",
    ),
    transmitter_options,
    flag("--level", "LEVEL", "A contour's field strength: 66 (dBµV/m) or 2mV/m; repeatable.", multiple=True),
    flag(
        "--time time_percent",
        quantity("percent", "%", "write a percentage, as 50"),
        "For how much of the time the signal is reached: 1 to 50, or 90.  [default: the preset's, or 50]",
    ),
    flag("--haat", LENGTH, "The height above average terrain on every radial, in place of a DEM's."),
    flag(
        "--sea", bool, "Use the sea curves over ground within 0.1 m of sea level.", is_flag=True, default=None
    ),
    flag("--warm-sea", bool, "As --sea, with the curves for warm seas.", is_flag=True, default=None),
)
