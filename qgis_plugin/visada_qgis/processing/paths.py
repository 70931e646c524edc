"""The algorithms that test the paths from sites to targets."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from functools import partial
from typing import Any

from qgis.core import (
    QgsDistanceArea,
    QgsGeometry,
    QgsPointXY,
    QgsProcessing,
    QgsProcessingParameterFeatureSink,
    QgsWkbTypes,
)

from ..core import analyses
from ..core.engine import Answer
from ..core.errors import Failure
from ..core.sites import WGS84, Site
from ..core.styles import style_features
from .base import Algorithm, Call
from .outputs import Row, write_rows
from .parameters import Values, is_given

Record = dict[str, Any]

_MOST_PATHS = 100_000
_METRES_BETWEEN_VERTICES = 5000
_GOOD, _MIDDLING, _BAD, _UNKNOWN = "#1a9641", "#e69500", "#b2182b", "#777777"
_STATUS_COLORS = {
    "Fully visible": _GOOD,
    "Partly visible": _MIDDLING,
    "Hidden": _BAD,
    "Enough signal": _GOOD,
    "Too weak": _BAD,
    "Line of sight": _GOOD,
    "Blocked": _BAD,
}


class _PathAlgorithm(Algorithm):
    def add_outputs(self) -> None:
        types = QgsProcessing.SourceType
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", "Paths", types.TypeVectorLine))
        self.addParameter(
            QgsProcessingParameterFeatureSink("OBSTACLES", "Obstacles", types.TypeVectorPoint, optional=True)
        )

    def describe(self, answer: Answer) -> Record:
        """The attributes of one path, with its `status` and its `obstacle`."""
        raise NotImplementedError

    def records(self, call: Call) -> list[Record]:
        """A record for the path from each site to each target."""
        sites, targets = self.places(call), self.places(call, "TARGET")
        if len(sites) * len(targets) > _MOST_PATHS:
            raise Failure(
                f"{len(sites)} sites and {len(targets)} targets make over {_MOST_PATHS} paths: use fewer."
            )
        # One layer may serve as both.
        pairs = [pair for pair in itertools.product(sites, targets) if pair[0].position != pair[1].position]
        if not pairs:
            raise Failure("The site and the target are in the same place: move one.")
        lines = [
            (f"{site.label} to {target.label}", self.arguments(call, site, target)) for site, target in pairs
        ]
        return [
            _ends(name, *pair)
            | ({"error": str(answer)} if isinstance(answer, Failure) else self._moved(answer))
            for (name, _), pair, answer in zip(lines, pairs, self.ask_each(call, lines))
        ]

    def _moved(self, answer: Answer) -> Record:
        record = self.describe(answer)
        for key, prefix in (("snap", ""), ("target_snap", "target_")):
            if moved := answer.record.get(key):
                record |= {f"{prefix}lat": moved["lat"], f"{prefix}lon": moved["lon"]}
        return record

    def work(self, call: Call) -> Values:
        records = self.records(call)
        ellipsoid = QgsDistanceArea()
        ellipsoid.setSourceCrs(WGS84, call.context.transformContext())
        ellipsoid.setEllipsoid("EPSG:7030")
        paths = [_path(record, ellipsoid) for record in records]
        obstacles = [_obstacle(record) for record in records if record.get("obstacle")]
        by_status = partial(style_features, label_field="status")
        return {
            **write_rows(self, call, "OUTPUT", paths, QgsWkbTypes.Type.MultiLineString, by_status),
            **write_rows(self, call, "OBSTACLES", obstacles, QgsWkbTypes.Type.Point, style_features),
            "FAILED": sum(bool(record.get("error")) for record in records),
        }


def _ends(name: str, site: Site, target: Site) -> Record:
    record: Record = {"path": name}
    for prefix, end in (("", site), ("target_", target)):
        lat, lon = map(float, end.position.split(","))
        record |= {f"{prefix}name": end.name or None, f"{prefix}lat": lat, f"{prefix}lon": lon}
    return record


def _scalars(record: Mapping[str, Any]) -> Record:
    return {key: value for key, value in record.items() if not isinstance(value, (list, dict))}


def _path(record: Record, ellipsoid: QgsDistanceArea) -> Row:
    geometry = QgsGeometry()
    if record.get("lat") is not None and record.get("target_lat") is not None:
        start, end = (
            QgsPointXY(record[f"{prefix}lon"], record[f"{prefix}lat"]) for prefix in ("", "target_")
        )
        geometry = QgsGeometry.fromMultiPolylineXY(
            ellipsoid.geodesicLine(start, end, _METRES_BETWEEN_VERTICES, True)
        )
    status = record.get("status", "Failed")
    first = {"name": record["path"], "site_name": record.get("name"), "status": status}
    rest = {key: value for key, value in _scalars(record).items() if key not in ("name", "path", "obstacle")}
    style = {"stroke": _STATUS_COLORS.get(status, _UNKNOWN), "stroke-width": 2.0}
    return Row(geometry, {**first, **rest, "error": record.get("error") or None, **style})


def _obstacle(record: Record) -> Row:
    obstacle = record["obstacle"]
    point = QgsGeometry.fromPointXY(QgsPointXY(obstacle["lon"], obstacle["lat"]))
    name = {"name": f"{obstacle['altitude_m']:.0f} m", "path": record["path"]}
    return Row(point, {**name, **obstacle, "marker-color": _BAD, "marker-symbol": "cross"})


class Sight(_PathAlgorithm):
    analysis = analyses.SIGHT
    summary = "Works out how much of each target can be seen from each site."
    help_text = (
        "Each path is a line that holds the verdict, the visible fraction of the target and the height "
        "that it would need. The ridge that hides a target, wholly or in part, is a point."
    )

    def describe(self, answer: Answer) -> Record:
        result, *others = answer.record["results"]
        if others:
            raise Failure("A path has room for one model: give one Earth and one air, and compare two runs.")
        words = {"full": "Fully visible", "partial": "Partly visible", "hidden": "Hidden"}
        status = words.get(result["visibility"], "Unknown")
        obstacle = None if result["visibility"] == "full" else result["obstacle"]
        verdict = {"status": status, "verdict": answer.summary[0]}
        return {**verdict, **_scalars(result), **_scalars(answer.record), "obstacle": obstacle}


class Link(_PathAlgorithm):
    analysis = analyses.LINK
    summary = "Works out the clearance, path loss and margin of radio links."
    help_text = (
        "Choose a preset, or give a frequency and a power. Each link from a site to a target is a line that "
        "holds the verdict and the figures, and its worst obstacle is a point. With a layer of sites and no "
        "target, every pair of the sites is tested, and no obstacles are written."
    )

    def describe(self, answer: Answer) -> Record:
        return _with_status(answer.record)

    def records(self, call: Call) -> list[Record]:
        if (
            is_given(call.values, "SITE")
            or is_given(call.values, "TARGET")
            or is_given(call.values, "TARGETS")
        ):
            return super().records(call)
        record = self.ask(call, self.arguments_for_all(call)).record
        links = [link if link["error"] else _with_status(link) for link in record["links"]]
        bad_sites = [
            {"link": bad["name"], "name": bad["name"], "error": bad["reason"]} for bad in record["bad_sites"]
        ]
        return [{"path": link.pop("link"), **link} for link in links + bad_sites]


def _with_status(link: Record) -> Record:
    if link["margin_db"] is not None:
        return {"status": "Enough signal" if link["margin_db"] >= 0 else "Too weak", **link}
    return {
        "status": {True: "Line of sight", False: "Blocked", None: "Unknown"}[link["line_of_sight"]],
        **link,
    }
