"""The vector operations give NumPy's answers, however wide the processor's registers are."""

import os
import subprocess
import sys

import pytest

PROGRAM = """
import numba, numpy as np
from visada.visibility.sweep.registers import REGISTER, take_nearby

@numba.njit
def take(values, places, out):
    for first in range(3, len(places) - REGISTER, REGISTER):
        take_nearby(values, places, first, out)

values = np.random.default_rng(1).random(200, np.float32)
for step in (0.0, 0.3, 0.99):
    places, out = np.floor(7.6 + step * np.arange(100)).astype(np.float32), np.zeros(100, np.float32)
    take(values, places, out)
    assert (out[3:80] == values[places[3:80].astype(int)]).all() and not out[:3].any()
print(REGISTER)
"""


@pytest.mark.parametrize(("processor", "widths"), [({}, {4, 8, 16}), ({"NUMBA_CPU_NAME": "generic"}, {4})])
def test_nearby_values_are_taken(processor, widths):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], env=os.environ | processor, capture_output=True, text=True
    )
    assert not done.returncode, done.stderr
    assert int(done.stdout) in widths
