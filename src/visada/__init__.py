"""Terrain-aware viewsheds and radio coverage.

The names in ``__all__`` and those of ``visada.geodesy`` are the public interface; all else is private.
Each is imported on first use, which keeps ``import visada`` and ``visada --help`` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from visada import geodesy as geodesy
    from visada.errors import InputError as InputError
    from visada.errors import VisadaError as VisadaError
    from visada.errors import VisadaWarning as VisadaWarning
    from visada.export.save import save as save
    from visada.geodesy.site import Site as Site

_HOMES = {
    "InputError": "errors",
    "Site": "geodesy.site",
    "VisadaError": "errors",
    "VisadaWarning": "errors",
    "save": "export.save",
}

__all__ = ["geodesy", *_HOMES]


def __getattr__(name: str) -> Any:
    if name == "geodesy":
        return import_module("visada.geodesy")
    if name not in _HOMES:
        raise AttributeError(f"module 'visada' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"visada.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
