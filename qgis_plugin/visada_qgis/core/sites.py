"""Turn QGIS's points and routes, in any CRS and with all their columns, into sites that the engine reads."""

from __future__ import annotations

import json
import os
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from qgis.core import NULL, QgsFeature, QgsGeometry, QgsMapLayer, QgsProviderRegistry, QgsWkbTypes
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from .errors import Cancelled, Failure
from .fields import format_number
from .terrain import Locator
from .watcher import Watcher


@dataclass(frozen=True)
class Site:
    """A site as text, which the engine alone interprets."""

    position: str
    #: Where it is in the DEM's coordinates, unless it was typed.
    point: tuple[float, float] | None = None
    name: str = ""
    #: Tells the points of a multipoint apart.
    part: str = ""
    attributes: Mapping[str, Any] = field(default_factory=dict)
    #: What its columns put in place of the form's fields, by flag. An empty text only clears the field.
    options: Mapping[str, str] = field(default_factory=dict)
    #: Why its columns cannot be used.
    error: str = ""
    #: If it stands for all the sites along lines or outlines, the vertices of each.
    route: Sequence[Sequence[Site]] = ()

    @property
    def label(self) -> str:
        """Its name, or else its position in short."""
        return self.name or re.sub(r"\d+\.\d{5,}", lambda long: f"{float(long[0]):.4f}", self.position)


@dataclass(frozen=True)
class PointLayer:
    """What the user said of a layer of sites. Either field's name may be empty."""

    name: str
    name_field: str
    height_field: str
    #: Files that its columns name, such as antenna patterns, are looked for from here.
    folder: str
    #: Between the sites along its lines and outlines.
    spacing: str = ""


@dataclass(frozen=True)
class Places:
    """The sites of one input, and the layer that they came from if any."""

    sites: Sequence[Site]
    layer: PointLayer | None = None

    @property
    def are_many(self) -> bool:
        """Whether they come to more than one site."""
        return len(self.sites) > 1 or any(site.route for site in self.sites)


def folder_of(layer: QgsMapLayer | None, otherwise: str) -> str:
    """The folder of a layer's file, if it has one."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()) if layer else {}
    return str(Path(parts["path"]).parent) if parts.get("path") else otherwise


def read_places(
    features: Iterable[QgsFeature], locator: Locator, layer: PointLayer, watcher: Watcher
) -> Places:
    """A site for each point, those of a multipoint included, and one for each route."""
    sites: list[Site] = []
    empty = []
    for feature in features:
        if watcher.cancelled():
            raise Cancelled
        attributes = attributes_of(feature)
        layer = layer if sites else _with_exact_titles(layer, feature)
        lines = _lines(feature.geometry())
        name = as_text(attributes.get(layer.name_field)) or f"{'Route' if lines else 'Point'} {feature.id()}"
        if lines:
            route = [[Site(*locator.locate(each.x(), each.y())) for each in line] for line in lines]
            sites.append(Site("", None, name, "", attributes, route=route))
            continue
        points = list(feature.geometry().vertices()) if feature.hasGeometry() else []
        if not points:
            empty.append(name)
        for number, point in enumerate(points, 1):
            part = f" ({number})" * (len(points) > 1)
            sites.append(Site(*locator.locate(point.x(), point.y()), name, part, attributes))
    if not sites:
        raise Failure("There are no points in that layer, or none is selected.")
    if empty:
        watcher.warning(f"Left out for want of a geometry: {', '.join(empty[:5])}{', …' * (len(empty) > 5)}")
    return Places(sites, layer)


def _lines(geometry: QgsGeometry) -> list[list[Any]]:
    """The vertices of each line, or of each ring of a polygon."""
    if geometry.isEmpty() or geometry.type() == QgsWkbTypes.GeometryType.PointGeometry:
        return []
    geometry.convertToStraightSegment()
    if geometry.type() == QgsWkbTypes.GeometryType.PolygonGeometry:
        geometry = QgsGeometry(geometry.constGet().boundary())
    return [list(part.vertices()) for part in geometry.constParts()]


def _with_exact_titles(layer: PointLayer, feature: QgsFeature) -> PointLayer:
    """QGIS finds a field by its alias too, and in any case."""
    fields = feature.fields()

    def exact(title: str) -> str:
        if title and fields.lookupField(title) < 0:
            raise Failure(f"The point layer has no field {title!r}: it has {', '.join(fields.names())}.")
        return title and str(fields.at(fields.lookupField(title)).name())

    return replace(layer, name_field=exact(layer.name_field), height_field=exact(layer.height_field))


def attributes_of(feature: QgsFeature) -> dict[str, Any]:
    """A feature's values in Python's plain types."""
    return dict(zip(feature.fields().names(), map(_plain, feature.attributes())))


def _plain(value: Any) -> Any:
    if value is None or value == NULL or value != value:
        return None
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate)
    return value if isinstance(value, (str, int, float)) else str(value)


def as_text(value: Any) -> str:
    """A value as a command line would have it."""
    if value is None:
        return ""
    return format_number(value) if isinstance(value, float) else str(value).strip()


def named(sites: Iterable[Site], titles: Sequence[str]) -> list[Site]:
    """The sites, named from the first of the columns that they fill in, and no two alike.

    The engine leaves such names as they are, so its results can be matched to the points.
    """
    result: dict[str, Site] = {}
    repeats: dict[str, int] = {}
    for site in sites:
        text = (
            next(filter(None, (as_text(site.attributes[title]) for title in titles)), site.name) + site.part
        )
        name = base = " ".join(re.sub("[\0-\x1f\x7f-\x9f]", " ", unicodedata.normalize("NFC", text)).split())
        while name in result:
            repeats[base] = repeats.get(base, 1) + 1
            name = f"{base} ({repeats[base]})"
        result[name] = replace(site, name=name)
    return list(result.values())


def write_sites(sites: Iterable[Site], titles: Mapping[str, str], folder: str, path: Path) -> None:
    """Write the file for ``--sites``. `titles` has the layer's columns, each with the title that it gets.

    In GeoJSON a number cannot be misread, nor a column of stale coordinates be taken for the position.
    """

    @cache
    def from_folder(text: str) -> str:
        file = Path(folder, text)
        return str(file) if file.suffix and os.path.isfile(file) else text  # noqa: PTH113 (it never raises)

    def coordinates(site: Site) -> list[float]:
        return [float(each) for each in reversed(site.position.split(","))]

    def feature(site: Site) -> dict[str, Any]:
        values = {title: site.attributes[column] for column, title in titles.items()}
        values = {key: from_folder(each) if isinstance(each, str) else each for key, each in values.items()}
        lines = [list(map(coordinates, line)) for line in site.route]
        geometry = {
            "type": "MultiLineString" if lines else "Point",
            "coordinates": lines or coordinates(site),
        }
        return {"type": "Feature", "geometry": geometry, "properties": {**values, "name": site.name}}

    features = {"type": "FeatureCollection", "features": list(map(feature, sites))}
    path.write_text(json.dumps(features), encoding="utf-8")
