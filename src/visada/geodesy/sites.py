"""A list of sites, each with the options that it overrides."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, overload

from visada.geodesy.site import Site

MAX_SITES = 500_000


@dataclass(frozen=True)
class BadSite:
    """A site that cannot be used: its name, and one line that says why."""

    name: str
    reason: str


@dataclass(frozen=True)
class Sites(Sequence[Site]):
    """The usable sites of a file, in its order, as a sequence of `Site`. Every site has a name of its own.

    Attributes
    ----------
    overrides
        For each site, what its columns say besides its position, height and name. The keys are the
        keywords of `viewshed` and `coverage`, such as ``radius``; blank cells give none.
    bad
        The sites that could not be read.
    """

    _sites: tuple[Site, ...]
    overrides: tuple[Mapping[str, Any], ...]
    bad: tuple[BadSite, ...] = ()
    #: Every file that was read, so that no output replaces one.
    _files: tuple[Path, ...] = field(default=(), repr=False)

    def __len__(self) -> int:
        return len(self._sites)

    @overload
    def __getitem__(self, index: int) -> Site: ...
    @overload
    def __getitem__(self, index: slice) -> Sites: ...
    def __getitem__(self, index: int | slice) -> Site | Sites:
        if isinstance(index, slice):
            return Sites(self._sites[index], self.overrides[index], (), self._files)
        return self._sites[index]
