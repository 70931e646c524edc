"""A disk with no room for a file of any use."""

import sys
from contextlib import contextmanager

import pytest


@contextmanager
def full_disk():
    resource = pytest.importorskip("resource")
    limits, usual = resource.getrlimit(resource.RLIMIT_FSIZE), sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # Python would keep the truncated file
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        sys.dont_write_bytecode = usual
