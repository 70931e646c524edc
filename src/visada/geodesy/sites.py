"""A list of sites, each with the options that it overrides."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeGuard, overload

import numpy as np

from visada.errors import InputError, TableWarning, TooLargeError
from visada.geodesy.own_columns import OwnColumns
from visada.geodesy.site import Site, as_site, is_pair

MAX_SITES = 500_000


@dataclass(frozen=True)
class BadSite:
    """A site that cannot be used: its name, and one line that says why."""

    name: str
    reason: str


def note_of_bad(bad: Sequence[BadSite], count: int) -> str:
    """The warning about those of `count` sites that cannot be used."""
    return f"{len(bad)} of {count} sites cannot be used, such as {bad[0].name!r}: {bad[0].reason}"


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
    attributes
        For each site, all the columns of its row by title, as the file holds them. Blanks are None.
    """

    members: tuple[Site, ...]
    overrides: tuple[Mapping[str, Any], ...]
    bad: tuple[BadSite, ...] = ()
    #: Every file that was read, so that no output replaces one.
    files: tuple[Path, ...] = field(default=(), repr=False)
    attributes: tuple[Mapping[str, Any], ...] = field(default=(), repr=False, compare=False)
    #: The columns that go on to the results.
    internal: OwnColumns = field(default_factory=OwnColumns, repr=False, compare=False)

    def __post_init__(self) -> None:
        if len(self.attributes) != len(self.members):
            object.__setattr__(self, "attributes", ({},) * len(self.members))

    def __len__(self) -> int:
        return len(self.members)

    def __repr__(self) -> str:
        names = ", ".join(repr(site.name) for site in self.members[:3]) + ", ..." * (len(self) > 3)
        return f"<{len(self)} Sites: {names}>"

    @overload
    def __getitem__(self, index: int) -> Site: ...
    @overload
    def __getitem__(self, index: slice) -> Sites: ...
    def __getitem__(self, index: int | slice) -> Site | Sites:
        if isinstance(index, slice):
            members, overrides, attributes = (
                self.members[index],
                self.overrides[index],
                self.attributes[index],
            )
            return replace(self, members=members, overrides=overrides, bad=(), attributes=attributes)
        return self.members[index]


def is_many(site: Any, **only_for_many: Any) -> TypeGuard[Iterable[Site]]:
    """Whether an analysis was given a list of sites. With one, the options `only_for_many` are refused."""
    is_position = isinstance(site, Sequence | np.ndarray) and len(site) > 0 and np.isscalar(site[0])
    if isinstance(site, Iterable) and not isinstance(site, str) and not is_position:
        return True
    for name, value in only_for_many.items():
        if value is not None:
            raise InputError(f"{name} is for many sites: give a list of them, or leave it out")
    return False


def one_site(site: object, height: float | None, altitude: float | None) -> Site:
    """The site, at the height or the altitude that was given beside it, if any."""
    checked = as_site("site", site)
    return (
        checked if height is None and altitude is None else replace(checked, height=height, altitude=altitude)
    )


def keeping(sites: Sites, is_used: Callable[[str], bool]) -> Sites:
    """The sites with only those overrides that an analysis has a use for. A warning names the others."""
    if not (idle := sorted(key for key in set().union(*sites.overrides) if not is_used(key))):
        return sites
    were = "were" if idle[1:] else "was"
    message = f"the sites' own {as_titled(sites, idle)} {were} not used by this analysis"
    warnings.warn(message, TableWarning, stacklevel=4)
    return without(sites, idle)


def as_titled(sites: Sites, keys: Iterable[str]) -> str:
    """Overrides as the user's file calls them, for a message."""
    return ", ".join(repr(sites.internal.titles_by_key.get(key, key)) for key in keys)


def without(sites: Sites, keys: Collection[str]) -> Sites:
    """The sites without some of their overrides."""
    own = ({key: each[key] for key in each if key not in keys} if each else each for each in sites.overrides)
    return replace(sites, overrides=tuple(own))


def standing(site: Site, height: float | None, altitude: float | None = None) -> Site:
    """The site at `height` or `altitude`, unless it has one of its own."""
    moved = one_site(site, height, altitude)
    return moved if site.height is None and site.altitude is None else site


def as_sites(given: Iterable[Site], height: float | None = None, altitude: float | None = None) -> Sites:
    """What `read_sites` returned, or any sites. Those without a name are named by their number."""
    if isinstance(given, str) or is_pair(given) or not isinstance(given, Iterable):
        raise InputError(f"sites is {given!r:.80}: give a list of visada.Site")
    sites = []
    for number, site in enumerate(given, 1):
        if number > MAX_SITES:
            raise TooLargeError(f"there are over {MAX_SITES} sites: split them into several runs")
        site = standing(as_site(f"site {number}", site), height, altitude)
        sites.append(site if site.name else replace(site, name=f"Site {number}"))
    if not sites:
        raise InputError("the list of sites is empty: give at least one")
    if isinstance(given, Sites):
        return replace(given, members=tuple(sites))
    return Sites(tuple(sites), ({},) * len(sites))
