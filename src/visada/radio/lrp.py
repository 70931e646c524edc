"""The options that one of SPLAT!'s parameter files sets."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Lrp:
    """What `read_lrp` found, to pass as ``lrp=``. Options that are given beside it win.

    Attributes
    ----------
    options
        By the keywords of `link` and `coverage`.
    """

    name: str
    options: Mapping[str, Any]
    #: Every file that was read, so that no output replaces one.
    files: tuple[Path, ...] = field(default=(), repr=False)
