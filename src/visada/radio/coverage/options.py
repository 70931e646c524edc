"""The options of a coverage."""

from dataclasses import dataclass
from typing import Any

from visada import checks
from visada.options import option
from visada.radio.options import RadioOptions
from visada.terrain.sampling.options import RangeOptions


@dataclass(frozen=True, kw_only=True)
class CoverageOptions(RangeOptions, RadioOptions):
    """The options of `coverage`."""

    target_height: float | None = option(
        checks.height, "The receiver's height above the ground. By default the preset's, or 10 m."
    )
    level: Any = option(
        checks.later,
        "One threshold of service or several: a number in dBµV/m, or text such as '-110dBm'.\n"
        "By default the receiver's sensitivity, or the preset's levels.",
    )
