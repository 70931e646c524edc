"""Settings of the whole process, which a command may make and the library may not."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def quick_process() -> Iterator[None]:
    """Spare a command the costs of starting and ending, which are most of a short run."""
    # Nothing here multiplies large matrices, and idle BLAS threads spin on the cores that kernels need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # No command uses SciPy. Where it is installed, numba imports much of it only to look for BLAS.
    sys.modules.setdefault("scipy", None)  # type: ignore[arg-type]
    # Imports make many objects and no garbage, so the first collection is put off.
    usual = gc.get_threshold()
    gc.set_threshold(500_000)
    gc.callbacks.append(lambda *_: gc.set_threshold(*usual))
    try:
        yield
    finally:
        gc.freeze()  # or the interpreter would search them all once more on leaving
