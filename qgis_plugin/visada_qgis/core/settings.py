"""What the plugin keeps in the user's QGIS profile, and in the project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication, QgsProject, QgsSettings

#: Where the engine is: a program or an environment. Empty until it is set up.
ENGINE = "engine"


def recall(key: str, default: str = "") -> str:
    """A setting. All are kept as text, which every version and system reads back alike."""
    return str(QgsSettings().value(f"visada/{key}", default))


def remember(key: str, value: str) -> None:
    """Keep a setting for later sessions."""
    QgsSettings().setValue(f"visada/{key}", value)


def recall_in_project(key: str) -> str:
    """What the open project keeps, or nothing."""
    return str(QgsProject.instance().readEntry("visada", key)[0])


def remember_in_project(key: str, value: str) -> None:
    """Keep something with the open project."""
    if value != recall_in_project(key):
        QgsProject.instance().writeEntry("visada", key, value)


def profile_folder() -> Path:
    """The plugin's folder for data. It is not the plugin's own, which an upgrade deletes."""
    return Path(QgsApplication.qgisSettingsDirPath()) / "visada"
