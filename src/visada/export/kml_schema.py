"""Serialise simplekml's objects as the KML 2.2 schema requires, which simplekml alone does not."""

import re
import threading
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

# simplekml keeps the document that it is serialising in a class variable.
_one_at_a_time = threading.Lock()

_FEATURE = "name visibility open Snippet description LookAt styleUrl Style ExtendedData"
_PLACING = "extrude tessellate altitudeMode"
#: The schema's order of children. Those not listed follow, in the order that they have.
_ORDER = {
    tag: {child: rank for rank, child in enumerate(children.split())}
    for tags, children in {
        "Document Folder Placemark GroundOverlay ScreenOverlay": _FEATURE,
        "Point LineString Polygon": _PLACING,
        "LookAt": "longitude latitude altitude heading tilt range altitudeMode",
        "LatLonBox": "north south east west",
        "IconStyle": "color colorMode scale heading",
    }.items()
    for tag in tags.split()
}


def valid_xml(kml: Any) -> bytes:
    """The document as UTF-8."""
    with _one_at_a_time:
        text = kml.kml(format=False)
    root = ElementTree.fromstring(re.sub(r"^<kml[^>]*>", "<kml>", text))
    _share_styles(root)
    for element in root.iter():
        if element.tag != "Style":
            element.attrib.pop("id", None)  # they are numbers, which an id may not be
        if ranks := _ORDER.get(element.tag):
            element[:] = sorted(element, key=lambda child: ranks.get(child.tag, len(ranks)))
        if element.tag in ("Placemark", "Folder", "Style", "Polygon"):
            element.tail = "\n"
    root.set("xmlns", "http://www.opengis.net/kml/2.2")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'.encode()


def _share_styles(root: Element) -> None:
    """Move the styles up to the document, the only place where they may be shared, and name them."""
    (document,) = root
    names: dict[str, str] = {}
    for folder in document.findall("Folder"):
        for style in folder.findall("Style"):
            name = names[f"#{style.get('id')}"] = f"style{len(names) + 1}"
            style.set("id", name)
            folder.remove(style)
            document.append(style)
    for reference in document.iter("styleUrl"):
        reference.text = f"#{names[reference.text or '']}"
