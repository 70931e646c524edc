"""Write a result to files, in the format that each extension names."""

import inspect
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeAlias

from visada import checks
from visada.errors import InputError
from visada.export.atomic import open_draft, replacing
from visada.export.scene import Scene
from visada.export.scenes import KINDS
from visada.workers import Progress

FileName: TypeAlias = str | os.PathLike[str]

#: The module and the function ``(scene, binary file)`` for each extension. Each is imported only when used.
_WRITERS = {
    ".tif": ("geotiff", "write_geotiff"),
    ".kml": ("kml", "write_kml"),
    ".kmz": ("kml", "write_kmz"),
    ".geojson": ("geojson", "write_geojson"),
    ".gpkg": ("geopackage", "write_geopackage"),
    ".csv": ("table", "write_csv"),
    ".png": ("pictures.page", "write_png"),
    ".svg": ("pictures.page", "write_svg"),
    ".pdf": ("pictures.page", "write_pdf"),
}
_SPELLINGS = {".tiff": ".tif"}
#: GIS programs keep statistics, overviews and journals beside a file, and would apply them to its successor.
_STALE_SIDECARS = {".tif": (".aux.xml", ".ovr"), ".gpkg": (".aux.xml", "-wal", "-shm")}


def save(result: object, path: FileName, *, value: str | None = None, **display: Any) -> None:
    """Write a result to a file, in the format that its extension names.

    Parameters
    ----------
    result
        What an analysis returned.
    path
        Ends in ``.tif``, ``.kml``, ``.kmz``, ``.geojson``, ``.gpkg``, ``.csv``, ``.png``, ``.svg`` or
        ``.pdf``. An earlier file is replaced all at once, and stays intact if writing fails.
    value
        What the raster holds, in a GeoTIFF, a KMZ or a map: ``"visible"`` (default) or ``"needed-height"``
        for a viewshed; ``"field"`` (default), ``"power"`` or ``"loss"`` for a coverage.
    **display
        Options that change only how this kind of result is drawn, named as on the command line.

    Raises
    ------
    InputError
        If the format does not suit the result, or `path` cannot be written or is one of the result's inputs.
    OutputError
        If writing fails, as on a full disk.
    """
    save_all(result, [path], value=value, **display)


def save_all(
    result: object,
    paths: Sequence[FileName],
    *,
    value: str | None = None,
    progress: Progress | None = None,
    **display: Any,
) -> None:
    """Write a result to several files, working out only once what they share."""
    if not paths:
        return
    kind = type(result).__name__
    if kind not in KINDS:
        raise InputError(f"cannot save a {kind}: give the result of an analysis, and then the file's name")
    outputs = check_outputs(paths, kind, value=value)
    scene = _make_scene(result, kind, value, display)
    _refuse_inputs(outputs, scene.inputs)
    for done, path in enumerate(outputs, 1):
        write_scene(scene, path)
        if progress:
            progress(done / len(outputs))


def write_scene(scene: Scene, path: Path) -> None:
    """Write one file."""
    extension = _extension(path)
    module, function = _WRITERS[extension]
    write = getattr(import_module(f"visada.export.{module}"), function)
    with replacing(path) as file:
        write(scene, file)
    for suffix in _STALE_SIDECARS.get(extension, ()):
        with suppress(OSError):
            Path(f"{path}{suffix}").unlink()


def check_outputs(
    paths: Iterable[FileName], kind: str, *, inputs: Iterable[FileName | None] = (), value: str | None = None
) -> list[Path]:
    """Refuse outputs that could not be written, before any long work. Returns each path once.

    `kind` is the name of the result's class. `inputs` are the files that the job reads; None is skipped.
    """
    extensions, values = KINDS[kind].extensions, KINDS[kind].values
    if value is not None:
        if not values:
            raise InputError(f"value is {value!r}, but this result has no raster: leave it out")
        checks.choice("value", value, values)
    outputs = list(dict.fromkeys(map(_as_path, paths)))
    for path in outputs:
        if _extension(path) not in extensions:
            known = _extension(path) in _WRITERS
            problem = f"{path.suffix} does not suit this result" if known else "its extension names no format"
            raise InputError(f"cannot write {path}: {problem}; use one of {' '.join(extensions)}")
    _refuse_inputs(outputs, inputs)
    for path in outputs:
        _refuse_unwritable(path)
    return outputs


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


def _refuse_inputs(outputs: Sequence[Path], inputs: Iterable[FileName | None]) -> None:
    existing = {identity: path for path in outputs if (identity := _identity(path))}
    for name in inputs if existing else ():
        if name is not None and (identity := _identity(name)) in existing:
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
        with open_draft(target.parent) as probe:
            pass
        Path(probe.name).unlink()
    except (OSError, RuntimeError) as error:  # RuntimeError is a loop of links
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot write {path}: {reason}; choose another folder or name") from None


def _make_scene(result: object, kind: str, value: str | None, display: dict[str, Any]) -> Scene:
    make = import_module(f"visada.export.scenes.{KINDS[kind].module}").scene
    options = list(inspect.signature(make).parameters)[1:]
    for name in display:
        if name not in options:
            raise InputError(f"save has no option {name!r} for this result: it takes {', '.join(options)}")
    scene: Scene = make(result, value=value, **display)
    parts = ("raster", "layers", "table", "charts", "backdrop")
    shared: dict[str, Any] = {name: cache(part) for name in parts if (part := getattr(scene, name))}
    return replace(scene, **shared)
