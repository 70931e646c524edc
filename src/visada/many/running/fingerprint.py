"""The parameters of a run as text that is the same in any process, to tell whether it may be resumed.

Users hold checkpoints, so the text of a released run must never change. An option therefore counts only if it
was given. A field that is added to a value (a site, an air, an antenna) has ``metadata={"added": True}``, and
counts only where it is not at its default.
"""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import Field, fields, is_dataclass
from numbers import Real
from typing import Any

import numpy as np

from visada.geodesy.sites import Sites
from visada.options import Options
from visada.terrain.dem import Dem

# These say where things come from and how much may be held, and change no answer.
_IMMATERIAL = ("max_memory", "copernicus_url", "worldcover_url", "files")


def fingerprint(dem: Dem, sites: Sites | None = None, **parameters: Any) -> dict[str, str]:
    """Numbers and words as they are, so that a refusal can quote them, and all else as ``#`` and a hash."""
    listed = None if sites is None else [digest(zip(sites, sites.overrides, strict=True))]
    named = {
        **parameters,
        "the list of sites": listed,
        "the DEM": _sources(dem),
        **stated(dem.internal.options, "voids"),
    }
    return {
        name: _short(value) for name, value in named.items() if value is not None and name not in _IMMATERIAL
    }


def stated(options: Options, *always: str) -> dict[str, Any]:
    """The checked values of the options that were given, and of those that have `always` counted."""
    return {name: getattr(options, name) for name in (*always, *options.given)}


def digest(values: Iterable[Any]) -> str:
    """One hash for any number of values."""
    summed = hashlib.sha256()
    for value in values:
        summed.update(f"{_text(value)};".encode(errors="backslashreplace"))
    return f"#{summed.hexdigest()[:32]}"


def _short(value: Any) -> str:
    if isinstance(value, str | Real):
        return _text(value)
    return (ascii(value.name) if hasattr(value, "name") else "") + digest([value])


def _sources(dem: Dem) -> list[Any]:
    """Files count by name, size and date and not by folder, so that a project may be moved.

    A raster in memory counts by the hash of its contents, which is its text.
    """
    files = [
        (path.name, (status := path.stat()).st_size, int(status.st_mtime)) for path in dem.internal.files
    ]
    return [
        dem.name,
        sorted(files) or list(map(str, dem.internal.names)),
        [str(name) for name in dem.internal.names if not isinstance(name, str) or "://" in name],
    ]


def _text(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return str(value)
    if isinstance(value, str):
        return ascii(value)
    if isinstance(value, Real):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, np.ndarray):
        return hashlib.sha256(value.astype("<f8").tobytes()).hexdigest()
    if isinstance(value, Dem):
        return _text(fingerprint(value))
    if is_dataclass(value):
        return _text([getattr(value, each.name) for each in fields(value) if _counts(value, each)])
    if isinstance(value, Mapping):
        return _text([(key, value[key]) for key in sorted(value) if key not in _IMMATERIAL])
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_text, value))}]"
    return str(value)


def _counts(value: Any, field: Field[Any]) -> bool:
    if field.metadata.get("added"):
        return _text(getattr(value, field.name)) != _text(field.default)
    return field.name not in _IMMATERIAL
