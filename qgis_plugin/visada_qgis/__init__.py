"""Visada for QGIS. It holds no physics: every answer comes from the engine, which is another process."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS's entry point. `iface` is None under ``qgis_process``."""
    from .plugin import Plugin

    return Plugin(iface)
