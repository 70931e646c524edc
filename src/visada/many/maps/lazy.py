"""A sequence whose items are made when they are asked for, and not kept."""

from collections.abc import Callable, Sequence
from typing import TypeVar, overload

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
