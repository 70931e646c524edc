"""Add points to a sparse profile. Its ground is straight between rows, but the Earth bulges there."""

import numpy as np

from visada.arrays import Floats


def filled_distances(x: Floats, stretches: int = 1000) -> Floats:
    """`x`, with round distances added wherever a stretch is longer than one in `stretches` of the path.

    >>> filled_distances(np.array([0.0, 30, 400]), 4).tolist()
    [0.0, 30.0, 100.0, 200.0, 300.0, 400.0]
    """
    longest = x[-1] / stretches
    power = 10 ** np.floor(np.log10(longest))
    step = power * max(factor for factor in (1, 2, 5) if factor * power <= longest * (1 + 1e-9))
    marks = step * np.arange(1, np.ceil(x[-1] / step))
    after = np.searchsorted(x, marks).clip(1, len(x) - 1)
    room = np.minimum(x[after] - marks, marks - x[after - 1])
    return np.union1d(x, marks[(x[after] - x[after - 1] > step) & (room > step / 1000)])
