"""A counting sort, which is several times as quick as NumPy's for small whole numbers."""

import numpy as np
from numpy.typing import NDArray

from visada.arrays import Ints
from visada.kernels import lean_kernel


def group_by(keys: NDArray[np.int32], count: int) -> tuple[Ints, Ints]:
    """The indices of the keys under `count`, by key, and where each key's start and the last's end."""
    first = np.zeros(count + 2, np.int64)
    _count(keys, first)
    order = np.empty(first[-1], np.int64)
    _place(keys, first, order)
    return order, first[:-1]


@lean_kernel
def _count(keys: NDArray[np.int32], first: Ints) -> None:
    """Leave in `first[key + 1]` how many keys are lower."""
    for key in keys:
        if key < len(first) - 2:
            first[key + 2] += 1
    for key in range(1, len(first)):
        first[key] += first[key - 1]


@lean_kernel
def _place(keys: NDArray[np.int32], first: Ints, order: Ints) -> None:
    for index, key in enumerate(keys):
        if key < len(first) - 2:
            order[first[key + 1]] = index
            first[key + 1] += 1
