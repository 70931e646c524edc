"""Check the names of outputs, and write a scene in the format that an extension names."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TypeAlias

from visada.errors import InputError
from visada.export.atomic import draft_in, replacing
from visada.export.scene import Scene
from visada.export.vector import shapefile_parts

FileName: TypeAlias = str | os.PathLike[str]

#: The module and the function ``(scene, binary file)`` for each extension. Each is imported only when used.
_WRITERS = {
    ".tif": ("raster.geotiff", "write_geotiff"),
    ".kml": ("kml.writer", "write_kml"),
    ".kmz": ("kml.writer", "write_kmz"),
    ".geojson": ("vector.geojson", "write_geojson"),
    ".gpkg": ("vector.geopackage", "write_geopackage"),
    ".shp": ("vector.shapefile", "write_shapefile"),  # which is many files, and so takes the path
    ".csv": ("table", "write_csv"),
    ".hor": ("horizon_file", "write_hor"),
    ".png": ("pictures.page", "write_png"),
    ".svg": ("pictures.page", "write_svg"),
    ".pdf": ("pictures.page", "write_pdf"),
}
_SPELLINGS = {".tiff": ".tif"}
#: GIS programs keep statistics, overviews and journals beside a file, and would apply them to its successor.
_STALE_SIDECARS = {".tif": (".aux.xml", ".ovr"), ".gpkg": (".aux.xml", "-wal", "-shm")}


def write_scene(scene: Scene, path: Path) -> None:
    """Write one file."""
    extension = _extension(path)
    module, function = _WRITERS[extension]
    write = getattr(import_module(f"visada.export.{module}"), function)
    if extension == ".shp":
        write(scene, path)
        return
    with replacing(path) as file:
        write(scene, file)
    for suffix in _STALE_SIDECARS.get(extension, ()):
        with suppress(OSError):
            Path(f"{path}{suffix}").unlink()


def written_as(path: Path) -> list[Path]:
    """The files to open once `path` is written: a Shapefile has a further one for each kind of shape."""
    return [path, *shapefile_parts.written_beside(path)] if _extension(path) == ".shp" else [path]


def check_paths(
    paths: Iterable[FileName], extensions: Sequence[str], inputs: Iterable[FileName | None]
) -> list[Path]:
    """Refuse what has none of the `extensions`, is an input or cannot be written. Returns each path once."""
    outputs = list(dict.fromkeys(map(_as_path, paths)))
    for path in outputs:
        if _extension(path) not in extensions:
            known = _extension(path) in _WRITERS
            problem = f"{path.suffix} does not suit this result" if known else "its extension names no format"
            raise InputError(f"cannot write {path}: {problem}; use one of {' '.join(extensions)}")
    refuse_inputs(outputs, inputs)
    for path in outputs:
        _refuse_unwritable(path)
        for part in filter(os.path.isfile, _touched(path)):
            _refuse_open(part)
        if _extension(path) == ".shp":
            shapefile_parts.refuse_strangers(path)
            for other in set(outputs).intersection(_touched(path)[1:]):
                raise InputError(f"the output {other} would be a part of {path}: give it another name")
    return outputs


def _touched(path: Path) -> list[Path]:
    """An output, and all else that writing it may replace or remove."""
    if _extension(path) == ".shp":
        return shapefile_parts.all_parts(path)
    return [path, *(Path(f"{path}{suffix}") for suffix in _STALE_SIDECARS.get(_extension(path), ()))]


def _as_path(name: FileName) -> Path:
    if not isinstance(name, str | os.PathLike) or "\0" in str(name):
        raise InputError(f"the output is {name!r}: give a file's name, such as view.kmz")
    return Path(os.path.expanduser(name))  # noqa: PTH111 (pathlib raises on "~draft.png")


def _extension(path: Path) -> str:
    suffix = path.suffix.lower()
    return _SPELLINGS.get(suffix, suffix)


def _identity(name: FileName) -> tuple[int, int] | None:
    """What is the same for every name of one file: links, relative paths, other letter cases."""
    try:
        status = Path(name).stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def refuse_inputs(outputs: Sequence[Path], inputs: Iterable[FileName | None]) -> None:
    """Refuse to replace or remove an input under any of its names, or any file that an input draws on."""
    doomed = [part for path in outputs for part in _touched(path)]
    if not (existing := {identity: path for path in doomed if (identity := _identity(path))}):
        return
    from visada.terrain.sources.dependencies import drawn_on

    for name in drawn_on(os.fspath(name) for name in inputs if name is not None):
        if (identity := _identity(name)) in existing:
            raise InputError(f"the output {existing[identity]} is also an input: give it another name")


def _refuse_unwritable(path: Path) -> None:
    try:
        target = path.resolve()
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}; make it first")
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is a folder or a device; give a file's name")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only; give another name")
        # Only trying tells: permissions say nothing of access lists or read-only mounts.
        with draft_in(target.parent):
            pass
    except (OSError, RuntimeError) as error:  # RuntimeError is a loop of links
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot write {path}: {reason}; choose another folder or name") from None


def _refuse_open(path: Path) -> None:
    """Windows replaces no file that a program has open. Renaming one to itself tells, and changes nothing."""
    try:
        path.rename(path)
    except PermissionError:
        raise InputError(
            f"cannot write {path}: it is open in another program; close it there, or give another name"
        ) from None
    except OSError:
        pass
