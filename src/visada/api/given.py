"""Sites in all the forms in which a program may hold them."""

import warnings
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from visada.errors import InputError, TableWarning
from visada.geodesy.site import Site, as_site, is_pair
from visada.geodesy.sites import Sites, as_sites, as_titled, is_many, standing, without

if TYPE_CHECKING:
    from shapely import Point

#: One site. A data frame of one row will do too.
SiteLike: TypeAlias = "Site | tuple[float, float] | Point"
#: Many sites. A data frame is among the iterables.
SitesLike: TypeAlias = "Iterable[Any] | str | PathLike[str]"
#: The columns that a list of targets may have in place of height and altitude, as the options are named.
TARGET_COLUMNS = ("target_height", "target_altitude")


def is_table(given: object) -> bool:
    """Whether it is a data frame or a file's name."""
    if isinstance(given, str):
        return Path(given).suffix[1:2].isalpha() or (given[-1:].isalpha() and given[-1] not in "NSEW")
    if type(given).__module__.partition(".")[0] in ("visada", "builtins"):
        return False
    from visada.inputs.frames import is_frame

    return isinstance(given, PathLike) or is_frame(given)


def _is_row(given: Any) -> bool:
    """Whether it is a row of a data frame, and not a column of sites."""
    if not hasattr(given, "to_frame") or is_table(given):
        return False
    return not all(isinstance(each, Site) or is_pair(each) for each in given) and all(
        isinstance(title, str) for title in given.index
    )


def _read(given: Any, columns: Collection[str] | None) -> Sites:
    from visada.inputs.sites.reader import read_sites

    return read_sites(given, columns=columns)


def single(name: str, given: Any) -> Site:
    """One site, for a call that takes no more."""
    if _is_row(given):
        if points := [each for each in given if hasattr(each, "geom_type")]:
            as_site(name, points[0])  # a row has lost its frame's CRS
        given = given.to_frame().T.reset_index(drop=not isinstance(given.name, str), names="label")
    if not (is_table(given) or is_many(given)):
        return as_site(name, given)
    sites = _read(given, None) if is_table(given) else as_sites(given)
    if (count := len(sites) + len(sites.bad)) > 1:
        fix = "give one at a time; for lines between many, call sights() or links()"
        raise InputError(f"{name} holds {count} sites: {fix}")
    if unused := as_titled(sites, sites.overrides[0]):
        message = f"the {unused} of {name} was not used: for one site, give it as an option"
        warnings.warn(message, TableWarning, stacklevel=3)
    return sites[0]


def optional(name: str, given: Any) -> Site | None:
    """One site, or None."""
    return None if given is None else single(name, given)


def one_or_many(given: Any, columns: Callable[[], Collection[str]]) -> Any:
    """A `Site`, or what `as_sites` takes. Of a table's overrides, only the `columns` are read."""
    if is_table(given):
        return _read(given, columns())
    return single("site", given) if _is_row(given) else given


def several(given: Any, columns: Collection[str], name: str = "sites") -> Iterable[Site]:
    """What `as_sites` takes. One site is a list of one."""
    given = one_or_many(given, lambda: columns)
    is_one = isinstance(given, Site) or is_pair(given) or hasattr(given, "geom_type")
    sites: Sequence[Site] = [as_site(name, given)] if is_one else given
    return sites


def targets_of(given: Any, height: float | None, altitude: float | None = None) -> Sites | None:
    """A list of targets, if any. The `height` or `altitude` that was given beside it should serve some."""
    if given is None:
        return None
    targets = as_sites(several(given, TARGET_COLUMNS, "targets"))
    pairs = list(zip(targets, targets.overrides, strict=True))
    if idle := [key for key in TARGET_COLUMNS if any(key in own and _stands(each) for each, own in pairs)]:
        message = f"the {as_titled(targets, idle)} of targets that have a height or an altitude was not used"
        warnings.warn(message, TableWarning, stacklevel=3)
    members = tuple(standing(each, *map(own.get, TARGET_COLUMNS)) for each, own in pairs)
    if (height, altitude) != (None, None) and all(map(_stands, members)):
        typed = f"height of {height:g}" if altitude is None else f"altitude of {altitude:g}"
        message = f"the target {typed} m was not used, since every target has its own height or altitude"
        warnings.warn(message, TableWarning, stacklevel=3)
    return replace(without(targets, TARGET_COLUMNS), members=members)


def _stands(site: Site) -> bool:
    return (site.height, site.altitude) != (None, None)
