import os
import runpy
import subprocess
import sys

import numba
import pytest

from tests.full_disk import full_disk
from visada.kernels import kernel


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Gives the same kernel as each new process would find it, cached under `tmp_path`."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    (source := tmp_path / "doubling.py").write_text("def double(x):\n    return 2 * x\n")
    return lambda: kernel(runpy.run_path(source, run_name=__name__)["double"])


def is_cached(double):
    assert double(21) == 42
    return bool(double.stats.cache_hits)


def test_a_full_disk_costs_only_the_cache(fresh):
    with full_disk():
        assert not is_cached(fresh())
    assert [is_cached(fresh()), is_cached(fresh())] == [False, True]


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 40])
def test_a_truncated_cache_is_made_again(fresh, tmp_path, ending, kept):
    assert not is_cached(fresh())
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[:kept])
    assert [is_cached(fresh()), is_cached(fresh())] == [False, True]


def test_a_change_in_a_neighbouring_module_renews_the_cache(fresh, tmp_path):
    (parts := tmp_path / "parts.py").touch()
    assert [is_cached(fresh()), is_cached(fresh())] == [False, True]
    os.utime(parts, (0, 0))
    assert not is_cached(fresh())


KERNELS = """
import math, sys
import numba.core.caching, numba.core.cpu, numba.core.event
from numba import core

modules = {{module.__name__: module for module in (core.caching, core.event)}}
{change}
from visada import kernels
sys.modules.update(modules)  # numba itself would know where they went

@kernels.part
def half(x):
    return 1 / x

@kernels.lean_kernel
def total(x):
    return half(x) + half(x)

print(total(2.0), total(0.0), math.isnan(total(math.nan)), sum(total.stats.cache_hits.values()))
print(type(total._cache).__module__, "_nrt" in total.targetoptions)
"""
CHANGES = {
    "names gone": (
        "sys.modules.update(dict.fromkeys(modules))\n"
        "delattr(next(each for each in core.cpu.CPUTargetOptions.__mro__ if '_nrt' in vars(each)), '_nrt')",
        "numba.core.caching False",
    ),
    "other arguments": (
        "class Changed(core.caching.FunctionCache):\n    def __init__(self, function, more): ...\n"
        "core.caching.FunctionCache = Changed",
        "numba.core.caching True",
    ),
    # If this one fails, the installed numba has changed, and kernels run without what its internals give.
    "none": ("", "visada.kernels True"),
}


@pytest.mark.parametrize("name", CHANGES)
def test_kernels_run_and_are_cached_when_numba_changes_its_internals(name, tmp_path):
    change, used = CHANGES[name]
    (script := tmp_path / "script.py").write_text(KERNELS.format(change=change))
    for hits in (0, 1):
        done = subprocess.run([sys.executable, script], capture_output=True, text=True)
        assert done.stdout.splitlines() == [f"1.0 inf True {hits}", used], done.stderr
