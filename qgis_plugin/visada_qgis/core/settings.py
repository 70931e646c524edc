"""What the plugin keeps in the user's QGIS profile."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication, QgsSettings

#: Where the engine is: a program or an environment. Empty until it is set up.
ENGINE = "engine"


def recall(key: str, default: str = "") -> str:
    """A setting. All are kept as text, which every version and system reads back alike."""
    return str(QgsSettings().value(f"visada/{key}", default))


def remember(key: str, value: str) -> None:
    """Keep a setting for later sessions."""
    QgsSettings().setValue(f"visada/{key}", value)


def profile_folder() -> Path:
    """The plugin's folder for data. It is not the plugin's own, which an upgrade deletes."""
    return Path(QgsApplication.qgisSettingsDirPath()) / "visada"
