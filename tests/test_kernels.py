import os
import runpy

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
