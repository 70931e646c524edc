"""Turn QGIS's points, in any CRS, into sites that the engine reads."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsPointXY,
)

from .errors import Cancelled, Failure
from .watcher import Watcher

WGS84 = QgsCoordinateReferenceSystem("EPSG:4326")


@dataclass(frozen=True)
class Site:
    """A site as text, which the engine alone interprets. An empty height leaves it to the form's."""

    position: str
    name: str = ""
    height: str = ""

    @property
    def label(self) -> str:
        """Its name, or else its position in short."""
        return self.name or re.sub(r"\d+\.\d{5,}", lambda long: f"{float(long[0]):.4f}", self.position)


def place_arguments(
    site: Site | None, target: Site | None, texts: Mapping[str, str]
) -> tuple[list[str], dict[str, str]]:
    """The options that place and name the two ends, and a form's `texts` with their own heights put in."""
    arguments, texts = [], dict(texts)
    for end, flag, prefix in ((site, "--site", ""), (target, "--target", "target-")):
        if end:
            arguments += [flag, end.position, *([f"--{prefix}name", end.name] if end.name else [])]
            if end.height:
                texts |= {f"{prefix}height": end.height, f"{prefix}altitude": ""}
    return arguments, texts


class Locator:
    """Writes the points of one CRS as ``LAT,LON``."""

    def __init__(self, crs: QgsCoordinateReferenceSystem, context: QgsCoordinateTransformContext, of: str):
        if not crs.isValid():
            raise Failure(f"{of} has no CRS, so its points could be anywhere: set one.")
        self._transform = QgsCoordinateTransform(crs, WGS84, context)

    def position(self, x: float, y: float) -> str:
        """The position to a centimetre."""
        try:
            point = self._transform.transform(QgsPointXY(x, y))
            lat, lon = point.y(), point.x()
        except QgsCsException:
            lat = lon = math.nan
        if not (abs(lat) <= 90 and math.isfinite(lon)):
            crs = self._transform.sourceCrs().userFriendlyIdentifier()
            raise Failure(f"The point {x:.10g}, {y:.10g} is not on the Earth in {crs}: check the CRS.")
        return f"{lat:.7f},{(lon + 180) % 360 - 180:.7f}"


def read_sites(
    features: Iterable[QgsFeature], locator: Locator, name_field: str, height_field: str, watcher: Watcher
) -> list[Site]:
    """A site for each point, those of a multipoint included. Either field's name may be empty."""
    sites, empty = [], []
    for feature in features:
        if watcher.cancelled():
            raise Cancelled
        name = field_text(feature, name_field) or f"Point {feature.id()}"
        points = list(feature.geometry().vertices()) if feature.hasGeometry() else []
        if not points:
            empty.append(name)
        for number, point in enumerate(points, 1):
            label = name if len(points) == 1 else f"{name} ({number})"
            sites.append(
                Site(locator.position(point.x(), point.y()), label, field_text(feature, height_field))
            )
    if not sites:
        raise Failure("There are no points in that layer, or none is selected.")
    if empty:
        watcher.warning(f"Left out for want of a geometry: {', '.join(empty[:5])}{', …' * (len(empty) > 5)}")
    return sites


def field_text(feature: QgsFeature, field: str) -> str:
    """A value as a command line would have it. It is empty if the value is null or no field is named."""
    if not field:
        return ""
    if feature.fields().lookupField(field) < 0:
        raise Failure(
            f"The point layer has no field {field!r}: it has {', '.join(feature.fields().names())}."
        )
    value = feature[field]
    if value is None or value == NULL:
        return ""
    return format_number(value) if isinstance(value, float) else str(value).strip()


def format_number(value: float) -> str:
    """A number as a command line would have it: no trailing zeros, whatever the locale."""
    return f"{value:.12g}"


def write_sites(sites: Sequence[Site], path: Path) -> list[str]:
    """Write the table for ``--sites``, and return that option."""
    with path.open("w", encoding="utf-8", newline="") as stream:
        table = csv.writer(stream)
        # A row that began with a name such as "# 2" or "Total" would be passed over.
        table.writerow(["lat", "lon", "name", "height"])
        table.writerows([*site.position.split(","), site.name, site.height] for site in sites)
    return ["--sites", str(path)]
