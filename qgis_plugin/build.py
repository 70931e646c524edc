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
_PICTURE_OR_COMMENT = re.compile(r"^!\[.*?\]\(.*?\)|^<p>.*?</p>|^<!--.*?-->", re.MULTILINE | re.DOTALL)
_LINK = re.compile(r"(?<=\]\()(?!https?:)[^)#]+")


def _sources(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.rglob("*"), key=Path.as_posix):
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if path.suffix in _SOURCE_SUFFIXES and not hidden:
            yield path


def _page_name(path: str) -> str:
    return path if path.endswith(".md") else f"{path}.md"


def _manual() -> dict[str, str]:
    """The README and all that it leads to, for the Help button: as Markdown, and without pictures."""
    pages, waiting = {}, [ROOT / "README.md"]
    while waiting:
        path = waiting.pop()
        name = _page_name(path.relative_to(ROOT).as_posix())
        if name in pages:
            continue
        text = path.read_text(encoding="utf-8")
        if path.suffix == ".md":
            text = _PICTURE_OR_COMMENT.sub("", text)
            waiting += [(path.parent / file).resolve() for file in _LINK.findall(text)]
            pages[name] = _LINK.sub(lambda link: _page_name(link[0]), text)
        else:
            pages[name] = f"# {path.name}\n\n```\n{text}```\n"
    return pages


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
    contents |= {f"help/{name}": text.encode() for name, text in _manual().items()}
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
