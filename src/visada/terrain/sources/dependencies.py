"""Every local file that an input draws on, so that no output replaces one."""

import html
import os
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from visada.errors import VisadaError
from visada.terrain.sources.reader import open_dataset, using_gdal
from visada.terrain.sources.tile import DAMAGE, Source

_REMOTE = re.compile(
    r"/vsi(curl|s3|gs|az|adls|oss|swift|hdfs|webhdfs)|\b(https?|ftp|s3|gs|az|oss)://", re.IGNORECASE
)
_VIRTUAL = re.compile(rb"<(VRTDataset|OGRVRTDataSource|GDALTileIndexDataset)\b", re.IGNORECASE)
_ELEMENT = re.compile(r"<(\w+)([^<>]*)>([^<]+)")
# What GDAL and rasterio put before a path: /vsizip/, /vsisubfile/0_99, vrt://, zip+file:// and NETCDF:
_PREFIX = re.compile(r"/vsisubfile/[0-9_]+,|/vsi\w+[/?](file=)?|[\w+]{2,}://|\w{2,}:([0-9]+:)?|[{\"]")
# Formats that name no other file, and of which there may be thousands.
_PLAIN = re.compile(
    r"\.(tiff?|hgt|dt[0-2]|asc|xyz|jp2|zip|csv|txt|xlsx?|ods|shp|dbf|prj|geojson|gpx|km[lz])$"
)
_HOLDS_ITS_CRS = (
    ".tif",
    ".tiff",
    ".hgt",
    ".jp2",
    ".zip",
    ".gpkg",
    ".geojson",
    ".kml",
    ".kmz",
    ".gpx",
    ".vrt",
)


def drawn_on(names: Iterable[str]) -> Iterator[str]:
    """The files that `names` are or lie in, their sidecars, and the same for all that those refer to."""
    waiting, seen = list(names), set()
    while waiting:
        name = waiting.pop()
        if _REMOTE.search(name) or not (file := _file_of(name)):
            continue
        # A file that is reached through a link in another folder finds other neighbours there.
        key = os.path.realpath(Path(file).parent), name.replace(file, Path(file).name)
        if key not in seen:
            seen.add(key)
            yield file
            yield from filter(os.path.isfile, _sidecars(file))
            waiting += _referred_to(name, file)


def _file_of(name: str) -> str | None:
    """The file behind a path, a member of an archive, a subdataset or a ``file:`` URL."""
    while not os.path.isfile(name):  # noqa: PTH113 (pathlib raises for a name that is too long)
        ends = [match.start() for match in re.finditer(r'[/\\}"!?:]', name)]
        for path in (unquote(name), *(name[:end] for end in reversed(ends))):
            if os.path.isfile(path):  # noqa: PTH113
                return path
        if not (prefix := _PREFIX.match(name)):
            return None
        name = re.sub(r"^/(?=[A-Za-z]:)", "", name[prefix.end() :])
    return name


def _sidecars(file: str) -> list[str]:
    stem, suffix = os.path.splitext(file)  # noqa: PTH122
    endings = [".hdr", ".tfw", ".wld", ".csvt"] + [".prj"] * (suffix.lower() not in _HOLDS_ITS_CRS)
    endings += [".shp", ".shx", ".dbf", ".cpg"] * (suffix.lower() in (".shp", ".shx", ".dbf"))
    beside = [stem + spelling for ending in endings for spelling in (ending, ending.upper())]
    return [file + ending for ending in (".aux.xml", ".ovr", ".msk", ".xml")] + beside


def _referred_to(name: str, file: str) -> list[str]:
    source = Source(name, is_file=name == file)
    # A VRT is known by its content, whatever its name. It is read as text, since GDAL would contact the
    # servers that it names, and lists no sources of a vector one.
    with suppress(*DAMAGE), Source(file).open() as opened:
        if _VIRTUAL.search(start := opened.read(4096)):
            return _named_in(os.fsdecode(start + opened.read()), Path(file))
    if _PLAIN.search(name.lower()) and not name.startswith("GTI:"):
        return []
    with (
        suppress(VisadaError),
        warnings.catch_warnings(action="ignore"),
        using_gdal(source),
        open_dataset(source) as dataset,
    ):
        return [*dataset.files, *(_indexed(file) if dataset.driver == "GTI" else ())]
    return []


def _named_in(xml: str, file: Path) -> list[str]:
    names = []
    for tag, attributes, text in set(_ELEMENT.findall(re.sub(r"<!\[CDATA\[|\]\]>", "", xml))):
        if not re.search(r"[^-+.,0-9\s]", text) and "source" not in tag.lower():
            continue
        name = html.unescape(text.strip())
        flag = re.search(r"""relativeToVRT\s*=\s*["']?(\w+)""", attributes, re.IGNORECASE)
        is_relative = flag and flag[1].lower() in ("1", "true", "yes", "on")
        paths = [name] * (not is_relative) + (_beside(name, file) if is_relative or not flag else [])
        for path in paths:
            if tag.lower() == "srcdatasource" and Path(path).is_dir():  # whose layers are its files
                names += [str(layer) for layer in Path(path).iterdir() if layer.stem in xml]
            names += [path, *(_indexed(path) if tag.lower() == "indexdataset" else ())]
    return names


def _beside(name: str, file: Path) -> list[str]:
    """A name as seen from a file's folder, and from its true one if it is a link."""
    start = 0
    while prefix := _PREFIX.match(name, start):
        start = prefix.end()
    return [name[:start] + str(folder / name[start:]) for folder in {file.parent, file.resolve().parent}]


def _indexed(index: str) -> list[str]:
    """The tiles of a GDAL tile index, whichever of its columns names them."""
    import pyogrio

    if not _REMOTE.search(index):
        with suppress(RuntimeError, ValueError):
            columns = pyogrio.raw.read(index, read_geometry=False)[3]
            names = {str(name) for column in columns if column.dtype == object for name in column}
            return [path for name in names for path in (name, *_beside(name, Path(index)))]
    return []
