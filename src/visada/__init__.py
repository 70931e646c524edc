"""Terrain-aware viewsheds and radio coverage.

The names in ``__all__`` and those of ``visada.geodesy`` are the public interface; all else is private.
``__init__.pyi`` lists them. Each is imported on first use,
which keeps ``import visada`` and ``visada --help`` quick.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, _, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
