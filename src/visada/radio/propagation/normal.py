"""The normal distribution."""

import numpy as np

from visada.radio.propagation.elementary import ln
from visada.radio.propagation.paths import PerPath


def inverse_normal_tail(probability: PerPath) -> PerPath:
    """The value that a standard normal variable exceeds with this probability, to within 0.0005."""
    y = np.sqrt(-2 * ln(np.minimum(probability, 1 - probability)))
    tail = y - (2.515516698 + y * (0.802853 + y * 0.010328)) / (
        1 + y * (1.432788 + y * (0.189269 + y * 0.001308))
    )
    return tail * (1 - 2 * (probability > 0.5))
