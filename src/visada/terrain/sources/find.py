"""Turn files, folders, globs and URLs into a list of rasters."""

import glob
import os
import re
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from visada.errors import InputError, TooLargeError
from visada.terrain.sources.tile import Doubts, Source, unreadable

#: Files looked at under the folders and globs of one DEM.
MAX_FILES = 500_000

_TERRAIN = re.compile(
    r"\.(tiff?|hgt|dt[0-2]|asc|dem|img|bil|flt|bt|sdat|grd|nc)(\.gz)?$|(^|[/\\])w001001\.adf$", re.IGNORECASE
)
# The quality layers that come beside Copernicus, ASTER, ALOS and SRTM tiles, on the very same grid.
_COMPANION = re.compile(
    r"_(edm|flm|hem|wbm|acm|src|ql|ql_abs|dem_abs_ql|num|msk|stk|att)\.tiff?$", re.IGNORECASE
)
_URL = re.compile(r"[a-z][a-z0-9+]+://", re.IGNORECASE)
_GDAL_NAME = re.compile(r"/vsi[a-z0-9_]+[/?]|[A-Za-z][A-Za-z0-9_]+:[^ ]")


def is_local(name: str) -> bool:
    """Whether a name is a path or a glob, as against a URL or one of GDAL's own spellings."""
    return os.path.lexists(name) or not (_URL.match(name) or _GDAL_NAME.match(name))


def find_rasters(names: Sequence[str], doubts: Doubts) -> list[Source]:
    """The rasters that `names` stand for, each once, in the order given and then by name."""
    found: dict[tuple[str, str], Source] = {}
    for name in names:
        for source in _expand(name, doubts):
            found.setdefault((source.location, source.member), source)
    return list(found.values())


def _expand(name: str, doubts: Doubts) -> list[Source]:
    if not is_local(name):
        return [Source(name, is_file=False)]
    if os.path.isdir(name):  # noqa: PTH112 (pathlib raises for a name that is too long)
        files = _limited(name, _walk(name))
    elif os.path.isfile(name):  # noqa: PTH113
        if not name.lower().endswith(".zip"):
            return [Source(name)]
        if members := _members(name):
            return members
        files = []
    elif any(mark in name for mark in "*?["):
        files = _limited(name, _matches(name))
        if not files:
            raise InputError(f"no file matches the DEM pattern {name}: check the path")
    else:
        raise InputError(f"the DEM {name} is not a file or a folder: give one, a glob, a URL or copernicus")
    sources = [source for file in files for source in _rasters_in(file, doubts)]
    if not sources:
        # A last resort, since a VRT beside its own tiles would repeat them. A glob may name any format.
        ending = ".vrt" if Path(name).is_dir() else ""
        sources = [Source(file, found=True) for file in files if file.lower().endswith(ending)]
    if not sources:
        raise InputError(f"{name} holds no DEM (.tif, .hgt, .dt1, .asc and the like): name the file itself")
    return sources


def _limited(name: str, files: Iterator[str]) -> list[str]:
    listed = [file for _, file in zip(range(MAX_FILES + 1), files, strict=False)]
    if len(listed) > MAX_FILES:
        raise TooLargeError(f"{name} holds over {MAX_FILES} files: name the folder of the tiles itself")
    return sorted(listed)


def _walk(folder: str) -> Iterator[str]:
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if not _is_hidden(name)]
        yield from (os.path.join(parent, name) for name in files if not _is_hidden(name))  # noqa: PTH118


def _matches(pattern: str) -> Iterator[str]:
    # Brackets in the name of a folder that exists, the working folder included, are no wildcards.
    folder = next(filter(os.path.isdir, Path(pattern).parents))
    pattern = str(Path(glob.escape(str(folder)), Path(pattern).relative_to(folder)))
    for match in glob.iglob(pattern, recursive=True):  # noqa: PTH207 (pathlib takes no absolute pattern)
        yield from _walk(match) if Path(match).is_dir() else [match]


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "__MACOSX"))


def _looks_like_terrain(name: str) -> bool:
    return bool(_TERRAIN.search(name)) and not _COMPANION.search(name)


def _rasters_in(file: str, doubts: Doubts) -> list[Source]:
    if not file.lower().endswith(".zip"):
        return [Source(file, found=True)] if _looks_like_terrain(file) else []
    try:
        return _members(file)
    except InputError as error:
        doubts.note(file, f"{error}; it is left out")
        return []


def _members(archive: str) -> list[Source]:
    try:
        with zipfile.ZipFile(archive) as opened:
            names = sorted(opened.namelist())
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile) as error:
        if archive.lower().endswith(".hgt.zip"):
            # Its name gives its place, so it need stop only the jobs that reach it.
            return [Source(archive, Path(archive).stem, found=True)]
        raise unreadable(Source(archive), error) from None
    return [
        Source(archive, name, found=True)
        for name in names
        if _looks_like_terrain(name) and not any(_is_hidden(part) for part in name.split("/"))
    ]
