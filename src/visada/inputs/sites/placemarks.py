"""Google Earth's placemarks. GDAL's reader in the wheels drops their data and their altitude modes."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from visada.errors import InputError
from visada.inputs.sites.features import Feature, Features, Part
from visada.inputs.table.rows import open_archive
from visada.inputs.text import decode, read_bytes

#: What a point's third number is. In the default mode, clamped to the ground, it is nothing.
_MEANING_OF_Z = {"relativeToGround": "height", "relativeToSeaFloor": "height", "absolute": "altitude"}


def read_placemarks(path: Path) -> Features:
    """Read the placemarks in every folder of a KML or KMZ file."""
    content = read_bytes(path)
    documents = _unpack(content, path) if content.startswith(b"PK") else [content]
    placemarks = [each for document in documents for each in _parse(document, path).iter("Placemark")]
    return Features(path, [_feature(placemark) for placemark in placemarks], "EPSG:4326")


def _unpack(content: bytes, path: Path) -> list[bytes]:
    """Every document in a KMZ: some programs keep each layer in a file of its own."""
    with open_archive(content, path) as archive:
        names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
        try:
            return [archive.read(name) for name in names if not name.startswith("__MACOSX")]
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError):
            raise InputError(f"{path} is damaged: save it again") from None


def _parse(content: bytes, path: Path) -> Element:
    try:
        return _tree(content, path)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError):
        pass  # an editor may have saved it in another encoding than it declares, or put a blank line first
    try:
        return _tree(decode(content, path).lstrip(), path)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        raise InputError(f"{path}, line {error.lineno}: not valid KML ({reason}); correct it") from None


def _tree(content: bytes | str, path: Path) -> Element:
    """The document without its prefixes, which real files often use undeclared."""

    def refuse_entities(*_: object) -> None:
        raise InputError(f"{path} declares XML entities, which KML has no use for: remove its DOCTYPE")

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: builder.start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse_entities
    parser.Parse(content, True)
    return builder.close()


def _feature(placemark: Element) -> Feature:
    attributes = {data.get("name", ""): data.findtext("value") for data in placemark.iter("Data")}
    attributes |= {data.get("name", ""): data.text for data in placemark.iter("SimpleData")}
    if name := (placemark.findtext("name") or "").strip():
        attributes = {key: value for key, value in attributes.items() if key.lower() != "name"} | {
            "name": name
        }
    try:
        return Feature(list(_parts(placemark, "")), attributes)
    except (ValueError, RecursionError):
        return Feature([], attributes)


def _parts(element: Element, mode: str) -> Iterator[Part]:
    """The shapes inside an element. A ring has the altitude mode of its polygon."""
    for child in element:
        own = (child.findtext("altitudeMode") or mode).strip()
        if child.tag == "Track":
            vertices = [(each.text or "").split() for each in child.iter("coord")]
        elif child.tag in ("Point", "LineString", "LinearRing"):
            text = re.sub(r"\s*,\s*", ",", child.findtext("coordinates") or "")
            vertices = [vertex.split(",") for vertex in text.split()]
        else:
            yield from _parts(child, own)
            continue
        # More numbers than that come of decimal commas.
        if (
            not vertices
            or any(len(each) not in (2, 3) for each in vertices)
            or (child.tag == "Point" and vertices[1:])
        ):
            raise ValueError
        z = [float(each[2]) if each[2:] else 0.0 for each in vertices]
        xy = [(float(each[0]), float(each[1])) for each in vertices]
        yield Part(xy, z, _MEANING_OF_Z.get(own, "") if any(z) else "")
