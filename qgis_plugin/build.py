"""Build the zip that QGIS installs: ``python qgis_plugin/build.py [ZIP]``. It needs only Python."""

from __future__ import annotations

import re
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PLUGIN = ROOT / "qgis_plugin" / "visada_qgis"

# Listing what goes in keeps out every cache and binary, whatever lies in the checkout.
_SOURCE_SUFFIXES = {".py", ".pyi", ".svg", ".txt", ".typed"}


def _sources(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.rglob("*"), key=Path.as_posix):
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if path.suffix in _SOURCE_SUFFIXES and not hidden:
            yield path


def _contents() -> dict[str, bytes]:
    """Each file of the plugin's folder, which carries the engine's source for the set-up to install."""
    files = {path.relative_to(PLUGIN).as_posix(): path for path in _sources(PLUGIN)}
    engine = [
        ROOT / "pyproject.toml",
        ROOT / "README.md",
        ROOT / "LICENSE",
        *_sources(ROOT / "src" / "visada"),
    ]
    files |= {f"engine/{path.relative_to(ROOT).as_posix()}": path for path in engine}
    files["LICENSE"] = ROOT / "LICENSE"
    contents = {name: path.read_bytes() for name, path in files.items()}
    for page in sorted((ROOT / "docs").rglob("*.md")):  # for the Help button, without the weight of pictures
        name = page.relative_to(ROOT / "docs").as_posix()
        contents[f"help/{name}"] = re.sub(rb"(?ms)^!\[.*?\]\(.*?\)|^<!--.*?-->", b"", page.read_bytes())
    (version,) = re.findall(
        rb'^__version__ = "(.+)"', contents["engine/src/visada/__init__.py"], re.MULTILINE
    )
    contents["metadata.txt"] = re.sub(
        rb"(?m)^version=[^\r\n]*", b"version=" + version, contents["metadata.txt"]
    )
    return contents


def build(target: Path) -> None:
    """Write the zip. The same sources always give the same bytes."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for name, content in _contents().items():
            entry = zipfile.ZipInfo(f"{PLUGIN.name}/{name}")
            entry.create_system = 3  # Unix, on Windows too, since the mode below is Unix's
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    zip_path = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "dist" / "visada-qgis.zip"
    build(zip_path)
    print(f"{zip_path}: {zip_path.stat().st_size / 1000:.0f} kB")
