"""Compile kernels with numba. Importing this costs half a second, so only modules of kernels do.

Some of numba's internals make kernels quicker to compile and their cache safer. Each is used only if it is
found as expected, and numba's public options stand in otherwise.
"""

import inspect
import logging
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
from numba import extending

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _internal(module: str, name: str, *attributes: str) -> Any:
    """Something of ``numba.core``, or None if it has gone or lacks one of the `attributes`."""
    try:
        found = getattr(import_module(f"numba.core.{module}"), name)
    except (ImportError, AttributeError):
        return None
    return found if all(hasattr(found, each) for each in attributes) else None


def _if_known(**options: bool) -> dict[str, Any]:
    return {name: on for name, on in options.items() if _internal("cpu", "CPUTargetOptions", name)}


_njit: Any = numba.njit  # its stubs lack the options below
_register: Any = extending.register_jitable
_overload: Any = extending.overload
_FunctionCache: Any = _internal(
    "caching", "FunctionCache", "_index_key", "load_overload", "save_overload", "flush"
)
_Listener: Any = _internal("event", "Listener", "on_start", "on_end")
# Not the whole of fastmath, which would drop the NaN checks that mark missing terrain.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nsz"}} | _if_known(
    no_cfunc_wrapper=True
)


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use, and cache it on disk wherever numba finds a writable folder.

    The cache is renewed when any module in the function's folder changes, or one that its own file imports.
    """
    return _cached(function)


def lean_kernel(function: _Function) -> _Function:
    """A `kernel` that allocates nothing, and so needs no reference counts for threads to contend over."""
    return _cached(function, **_if_known(_nrt=False))


def _cached(function: _Function, **options: Any) -> _Function:
    compiled = _njit(**_OPTIONS, **options)(function)
    if _FunctionCache and hasattr(compiled, "_cache"):
        with suppress(RuntimeError, TypeError, AttributeError):
            compiled._cache = _Cache(function)  # noqa: SLF001 (as cache=True does with numba's own class)
            return cast(_Function, compiled)
    with suppress(RuntimeError):  # no writable folder at all
        compiled = _njit(cache=True, **_OPTIONS, **options)(function)
    return cast(_Function, compiled)


class _Cache(_FunctionCache or object):  # type: ignore[misc]
    """numba's cache, except that a full disk or a damaged file costs a compilation and not the run."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._kernel = function

    def _index_key(self, *key: Any, **more: Any) -> Any:
        # numba watches only the kernel's own file, and would go on running an older version of its parts.
        modules = set(Path(self._kernel.__code__.co_filename).parent.glob("*.py"))
        for imported in map(inspect.getmodule, self._kernel.__globals__.values()):
            if imported and imported.__name__.startswith("visada."):
                modules.add(Path(str(imported.__file__)))
        return super()._index_key(*key, **more), tuple(module.stat().st_mtime for module in sorted(modules))

    def load_overload(self, *what: Any, **more: Any) -> Any:
        try:
            return super().load_overload(*what, **more)
        except Exception:
            self._forget()
            return None

    def save_overload(self, *what: Any, **more: Any) -> None:
        try:
            super().save_overload(*what, **more)
        except Exception:
            self._forget()  # the index is written first, and may now name an older version's code

    def _forget(self) -> None:
        with suppress(Exception):
            self.flush()


def part(function: _Function) -> _Function:
    """Compile `function` as a piece of other kernels. Python cannot call it, so it compiles sooner."""
    return cast(
        _Function, _njit(**_if_known(no_cpython_wrapper=True), forceinline=True, **_OPTIONS)(function)
    )


def large_part(function: _Function) -> _Function:
    """A `part` with one caller and many parts of its own, which would else all be optimised once more."""
    return cast(_Function, _njit(inline="always")(function))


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


class _CompileNotice(_Listener or object):  # type: ignore[misc]
    """Explain, once, the wait while a kernel is compiled."""

    given = False

    def on_start(self, started: Any) -> None:
        with suppress(AttributeError, LookupError, TypeError):
            if not self.given and started.data["dispatcher"].py_func.__module__.startswith("visada."):
                self.given = True
                logging.getLogger("visada").info("Compiling kernels for this machine; later runs skip this.")

    def on_end(self, ended: Any) -> None:
        pass


with suppress(TypeError, ValueError):
    _internal("event", "register")("numba:compile", _CompileNotice())
