"""What the results for many sites have in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar, overload

from visada.geodesy.sites import BadSite
from visada.many.maps.choice import Choice
from visada.many.maps.run import MapRun
from visada.terrain.grid import Grid
from visada.terrain.raster_result import RasterResult

_Item = TypeVar("_Item")


class Lazy(Sequence[_Item]):
    """``make(key)`` for each of `keys`.

    >>> list(Lazy(str, range(5))[-2:])
    ['3', '4']
    """

    def __init__(self, make: Callable[[int], _Item], keys: Sequence[int]) -> None:
        self._make, self._keys = make, keys

    def __len__(self) -> int:
        return len(self._keys)

    @overload
    def __getitem__(self, index: int) -> _Item: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[_Item]: ...
    def __getitem__(self, index: int | slice) -> _Item | Sequence[_Item]:
        if isinstance(index, slice):
            return Lazy(self._make, self._keys[index])
        return self._make(self._keys[index])

    def __repr__(self) -> str:
        return f"<{len(self)} items>"


@dataclass(frozen=True, eq=False)
class ManyInternals:
    """What the maps of many sites were worked out from."""

    run: MapRun


@dataclass(frozen=True, eq=False, repr=False)
class ManyMaps(RasterResult):
    """Arrays are made when they are first asked for, so sites too far apart for one still get their areas."""

    internal: ManyInternals

    @property
    def bad(self) -> tuple[BadSite, ...]:
        """The sites that could not be read or worked out, each with the reason."""
        return self.internal.run.bad

    @property
    def chosen(self) -> tuple[Choice, ...]:
        """What `choose` picked, in order. The arrays and the common areas are then of these sites alone."""
        return self.internal.run.chosen

    @property
    def _grid(self) -> Grid:
        return self.internal.run.grid
