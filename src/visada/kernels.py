"""Compile kernels with numba. Importing this costs half a second, so only modules of kernels do."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_Function = TypeVar("_Function", bound=Callable[..., Any])

_njit: Any = numba.njit  # its stubs lack the options below
# Not the whole of fastmath, which would drop the NaN checks that mark missing terrain.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nsz"}, "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, and cache it on disk wherever numba finds a writable folder.

    numba renews the cache when the function's own file changes, not when a `part` from another file does.
    """
    return _cached(function)


def lean_kernel(function: _Function) -> _Function:
    """A `kernel` that allocates nothing, and so needs no reference counts for threads to contend over."""
    return _cached(function, _nrt=False)


def _cached(function: _Function, **options: Any) -> _Function:
    try:
        return cast(_Function, _njit(cache=True, **_OPTIONS, **options)(function))
    except RuntimeError:  # no writable folder at all
        return cast(_Function, _njit(**_OPTIONS, **options)(function))


def part(function: _Function) -> _Function:
    """Compile `function` as a piece of other kernels. Python cannot call it, so it compiles sooner."""
    return cast(_Function, _njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


class _CompileNotice(event.Listener):
    """Explain, once, the wait while a kernel is compiled."""

    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"].py_func.__module__.startswith("visada."):
            self.given = True
            logging.getLogger("visada").info("Compiling kernels for this machine; later runs skip this.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())  # type: ignore[no-untyped-call]
