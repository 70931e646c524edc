"""How a job for many sites is run. None of it changes any site's answer."""

from dataclasses import dataclass
from os import PathLike
from typing import Any

from visada import checks
from visada.geodesy.sites import MAX_SITES
from visada.workers import Progress


@dataclass(frozen=True)
class Running:
    """The public calls explain these."""

    choose: int | None = None
    checkpoint: str | PathLike[str] | None = None
    scheduler: Any = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if self.choose is not None:
            vars(self)["choose"] = checks.count("choose", self.choose, 1, MAX_SITES)
