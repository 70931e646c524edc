"""Write a result to files."""

import inspect
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from visada import checks
from visada.errors import InputError
from visada.export.files import FileName, check_paths, refuse_inputs, write_scene
from visada.export.scene import Scene
from visada.report.kinds import KINDS, reporter
from visada.workers import Progress


def save(
    result: object, path: FileName, *, value: str | None = None, screen_legend: bool = True, **display: Any
) -> None:
    """Write a result to a file, in the format that its extension names.

    Parameters
    ----------
    result
        What an analysis returned.
    path
        Ends in ``.tif``, ``.kml``, ``.kmz``, ``.geojson``, ``.gpkg``, ``.shp``, ``.csv``, ``.png``,
        ``.svg`` or ``.pdf``. An earlier file is replaced all at once, and stays intact if writing fails.
    value
        What the raster holds, in a GeoTIFF, a KMZ or a map: ``"visible"`` (default), ``"needed-height"``,
        ``"exposed"`` or ``"angle"`` for a viewshed;
        ``"field"`` (default), ``"power"`` or ``"loss"`` for a coverage.
    screen_legend
        False keeps a KMZ's legend only in its balloon, for Google Earth on the web.
    **display
        Options that change only how this kind of result is drawn, named as on the command line.

    Raises
    ------
    InputError
        If the format does not suit the result, or `path` cannot be written or is one of the result's inputs.
    OutputError
        If writing fails, as on a full disk.
    """
    save_all(result, [path], value=value, screen_legend=screen_legend, **display)


def save_all(
    result: object,
    paths: Sequence[FileName],
    *,
    value: str | None = None,
    screen_legend: bool = True,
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
    scene = make_scene(result, value, display)
    scene = replace(scene, screen_legend=screen_legend)
    refuse_inputs(outputs, scene.inputs)
    for done, path in enumerate(outputs, 1):
        write_scene(scene, path)
        if progress:
            progress(done / len(outputs))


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
    return check_paths(paths, extensions, inputs)


def make_scene(result: object, value: str | None, display: dict[str, Any]) -> Scene:
    """A result's scene, each part of which is worked out only once."""
    make = reporter(result, "scene")
    options = list(inspect.signature(make).parameters)[1:]
    for name in display:
        if name not in options:
            raise InputError(f"there is no option {name!r} for this result: it takes {', '.join(options)}")
    scene: Scene = make(result, value=value, **display)
    parts = ("raster", "layers", "table", "charts", "backdrop", "painted", "view")
    shared: dict[str, Any] = {name: cache(part) for name in parts if (part := getattr(scene, name))}
    return replace(scene, **shared)
