"""Compile kernels with numba. Importing this costs half a second, so only modules of kernels do."""

import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from pickle import UnpicklingError
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
from numba import extending
from numba.core import caching, event

_Function = TypeVar("_Function", bound=Callable[..., Any])

_njit: Any = numba.njit  # its stubs lack the options below
_register: Any = extending.register_jitable
_overload: Any = extending.overload
_is_jitted: Any = extending.is_jitted
_FunctionCache: Any = caching.FunctionCache
# Not the whole of fastmath, which would drop the NaN checks that mark missing terrain.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nsz"}, "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, and cache it on disk wherever numba finds a writable folder.

    The cache is renewed when any module in the function's folder changes, or a part or module it imports.
    """
    return _cached(function)


def lean_kernel(function: _Function) -> _Function:
    """A `kernel` that allocates nothing, and so needs no reference counts for threads to contend over."""
    return _cached(function, _nrt=False)


def _cached(function: _Function, **options: Any) -> _Function:
    compiled = _njit(**_OPTIONS, **options)(function)
    with suppress(RuntimeError):  # no writable folder at all
        compiled._cache = _Cache(function)  # noqa: SLF001 (as cache=True does with numba's own class)
    return cast(_Function, compiled)


class _Cache(_FunctionCache):  # type: ignore[misc]
    """numba's cache, except that a full disk or a damaged file costs a compilation and not the run."""

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        # numba watches only the kernel's own file, and would go on running an older version of its parts.
        modules = set(Path(self._py_func.__code__.co_filename).parent.glob("*.py"))
        for imported in self._py_func.__globals__.values():
            if _is_jitted(imported):
                modules.add(Path(imported.py_func.__code__.co_filename))
            elif isinstance(imported, ModuleType) and imported.__name__.startswith("visada."):
                modules.add(Path(str(imported.__file__)))
        return super()._index_key(sig, codegen), tuple(module.stat().st_mtime for module in sorted(modules))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except (OSError, EOFError, UnpicklingError):
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except (OSError, EOFError, UnpicklingError):
            self._forget()  # the index is written first, and may now name an older version's code

    def _forget(self) -> None:
        with suppress(OSError):
            self.flush()


def part(function: _Function) -> _Function:
    """Compile `function` as a piece of other kernels. Python cannot call it, so it compiles sooner."""
    return cast(_Function, _njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def compile_too(*modules: ModuleType) -> None:
    """Let kernels call the plain functions of these modules, which Python can still run without numba."""
    for module in modules:
        for function in vars(module).values():
            if isinstance(function, FunctionType) and function.__module__ == module.__name__:
                _register(forceinline=True, **_OPTIONS)(function)


def compiled_for(plain: Callable[..., Any]) -> Callable[[_Function], _Function]:
    """Have kernels run the decorated function wherever they call `plain`."""

    def register(function: _Function) -> _Function:
        options = {"forceinline": True, **_OPTIONS}
        _overload(plain, jit_options=options, strict=False)(lambda *_: function)
        return function

    return register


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
