"""Turn files, folders, globs and URLs into a list of rasters."""

import glob
import os
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import IO, TypeVar

from visada.errors import InputError, TooLargeError
from visada.terrain.sources.in_memory import ArrayRaster
from visada.terrain.sources.tile import DAMAGE, Doubts, Source, unreadable
from visada.wording import first_few

#: Files looked at under the folders and globs of one DEM.
MAX_FILES = 500_000

#: Zip files within zip files.
MAX_DEPTH = 4

_Item = TypeVar("_Item")

_TERRAIN = re.compile(
    r"\.(tiff?|hgt|dt[0-2]|asc|xyz|dem|img|bil|flt|bt|sdat|rst|grd|nc|jp2|gpkg|bag)(\.gz)?$"
    r"|(^|[/\\])w001001\.adf$",
    re.IGNORECASE,
)
# These may well hold terrain, but are either not read at all or only when they are named.
_UNREAD = re.compile(
    r"\.(tar|tgz|tar\.gz|bz2|xz|7z|rar|la[sz]|ecw|sid|e00|ers|bsq|bip|hdf5?|h5|nc4|gri?b2?|hf[2z]|ter|kea|pix)$",
    re.IGNORECASE,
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


def find_rasters(names: Sequence[str | ArrayRaster], doubts: Doubts) -> list[Source]:
    """The rasters that `names` stand for, each once, in the order given and then by name."""
    found: dict[tuple[str, ...], Source] = {}
    for name in names:
        if isinstance(name, ArrayRaster):
            found[name.digest,] = Source(name.name, is_file=False, raster=name)
            continue
        for source in _expand(name, doubts):
            found.setdefault((source.location, *source.inner, source.member), replace(source, origin=name))
    return list(found.values())


def _expand(name: str, doubts: Doubts) -> list[Source]:
    if not is_local(name):
        return [Source(name, is_file=False)]
    if os.path.isdir(name):  # noqa: PTH112 (pathlib raises for a name that is too long)
        files = sorted(_limited(name, _walk(name)))
    elif os.path.isfile(name):  # noqa: PTH113
        if not name.lower().endswith(".zip"):
            return [Source(name)]
        files = [name]
    elif any(mark in name for mark in "*?["):
        files = sorted(_limited(name, _matches(name)))
        if not files:
            raise InputError(f"no file matches the DEM pattern {name}: check the path")
    else:
        raise InputError(f"the DEM {name} is not a file or a folder: give one, a glob, a URL or copernicus")
    met = _limited(name, (source for file in files for source in _files_in(file, file == name, doubts)))
    sources = [source for source in met if _looks_like_terrain(source.member or source.location)]
    unread = [source.name for source in met if _UNREAD.search(source.name)]
    if not sources:
        # A last resort, since a VRT beside its own tiles would repeat them. A glob may name any format.
        ending = ".vrt" if Path(name).exists() else ""
        sources, unread = [each for each in met if each.name.lower().endswith(ending)], unread * bool(ending)
    else:
        others = (each.name for each in met if _COMPANION.search(each.name) or each.name.endswith(".vrt"))
        doubts.passed_over += others
    advice = 'unpack archives, grid point clouds, and name other rasters with a glob, as "tiles/*.ext"'
    if not sources:
        raise InputError(f"{name} holds no DEM (.tif, .hgt, .asc, .xyz and the like): {advice}")
    if unread:
        doubts.note(f"unread {name}", f"{name} also holds {first_few(unread)}, which is not used: {advice}")
    return sources


def _limited(name: str, files: Iterator[_Item]) -> list[_Item]:
    if len(first := list(islice(files, MAX_FILES + 1))) > MAX_FILES:
        raise TooLargeError(f"{name} holds over {MAX_FILES} files: name the folder of the tiles itself")
    return first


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


def _files_in(file: str, is_named: bool, doubts: Doubts) -> Iterator[Source]:
    """A file itself, or what it holds if it is a zip file."""
    source = Source(file, found=True)
    if not file.lower().endswith(".zip"):
        yield source
        return
    try:
        with source.open() as opened:
            yield from _members(source, opened, doubts)
    except DAMAGE as error:
        if file.lower().endswith(".hgt.zip"):
            # Its name gives its place, so it need stop only the jobs that reach it.
            yield replace(source, member=Path(file).stem)
        elif is_named:
            raise unreadable(source, error) from None
        else:
            doubts.note(file, f"{unreadable(source, error)}; it is left out")


def _members(archive: Source, file: IO[bytes], doubts: Doubts) -> Iterator[Source]:
    with zipfile.ZipFile(file) as opened:
        for name in sorted(opened.namelist()):
            if any(_is_hidden(part) for part in name.split("/") if part != "."):
                continue
            member = replace(archive, member=name)
            yield member
            if not name.lower().endswith(".zip"):
                continue
            if len(archive.inner) + 1 >= MAX_DEPTH:
                doubts.note(
                    "deep", f"{member.label} is left out, being over {MAX_DEPTH} zip files deep: unpack it"
                )
                continue
            try:
                with opened.open(name) as inner:
                    yield from _members(replace(archive, inner=(*archive.inner, name)), inner, doubts)
            except DAMAGE as error:
                doubts.note("inner", f"{unreadable(member, error)}; it is left out")
