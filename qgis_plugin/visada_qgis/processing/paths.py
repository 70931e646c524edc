"""The algorithms that test the paths from sites to targets."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import Any, NamedTuple

from qgis.core import QgsGeometry, QgsPointXY

from ..core import ratings
from ..core.engine import Answer
from ..core.errors import Failure
from ..core.geodesics import geodesic
from ..core.sites import Places, Site
from .base import Algorithm, Call
from .outputs import Row, with_columns, write_rows
from .parameters import Values, is_given

Record = dict[str, Any]

_MOST_PATHS = 100_000


class _Path(NamedTuple):
    record: Record
    site: Site | None
    target: Site | None


class PathAlgorithm(Algorithm):
    """Each path is a line, and what is most in its way is a point."""

    def work(self, call: Call) -> Values:
        near, far = (
            self.places(call),
            self.places(call, "TARGET", required=not is_given(call.values, "SITES")),
        )
        is_table = not far.sites or (is_given(call.values, "WITHIN") and (near.layer or far.layer))
        paths = self._table(call, near, far) if is_table else self._to_targets(call, near, far)
        positions = list({position for path in paths for position in _positions(path.record)})
        places = dict(zip(positions, call.session.on_the_map(positions)))
        obstacles = [_obstacle(path.record, places) for path in paths if path.record.get("obstacle")]
        lines, points = self.tool.sinks
        return {
            **write_rows(self, call, lines, [_line(path, places) for path in paths]),
            **write_rows(self, call, points, obstacles),
            "FAILED": sum(bool(path.record.get("error")) for path in paths),
        }

    def _to_targets(self, call: Call, near: Places, far: Places) -> list[_Path]:
        session = call.session
        sites, targets = session.each(near), session.each(far, "target")
        if len(sites) * len(targets) > _MOST_PATHS:
            counts = f"{len(sites)} sites and {len(targets)} targets"
            raise Failure(f"{counts} make over {_MOST_PATHS} paths: use fewer.")
        every = itertools.product(sites, targets)
        # One layer may serve as both.
        pairs = [(site, target) for site, target in every if site.position != target.position]
        if not pairs:
            raise Failure("The site and the target are in the same place: move one.")
        names = [f"{site.label} to {target.label}" for site, target in pairs]
        answers, paths = self.ask_each(call, names, lambda at: session.arguments(*pairs[at])), []
        for name, pair, answer in zip(names, pairs, answers):
            record: Record = {"path": name}
            ends = session.ends(*pair, answer if isinstance(answer, Answer) else None)
            for prefix, end, (lat, lon) in zip(("", "target_"), pair, ends):
                record |= {f"{prefix}name": end.name or None, f"{prefix}lat": lat, f"{prefix}lon": lon}
            record |= _describe(answer) if isinstance(answer, Answer) else {"error": str(answer)}
            paths.append(_Path(record, *pair))
        return paths

    def _table(self, call: Call, near: Places, far: Places) -> list[_Path]:
        """All the paths from one command, which finds no obstacles."""
        session, ones, names = call.session, [], []
        listings: list[str] = []
        for places, role in ((near, "site"), (far, "target")):
            listing = session.together(places, role) if places.layer else None
            ones.append(None if listing else next(iter(session.each(places, role)), None))
            listings += listing.arguments if listing else []
            names.append({site.name: site for site in listing.sites()} if listing else {})
        record = self.ask(call, [*session.arguments(*ones), *listings]).record
        rows = record["links"] if "links" in record else record["pairs"]
        rows = [row if row.get("error") else _rated(row) for row in rows]
        rows += [
            {"link": bad["name"], "name": bad["name"], "error": session.reword(bad["reason"])}
            for bad in record["bad_sites"]
        ]
        sites, targets = names[0], names[1] if far.sites else names[0]
        return [
            _Path(
                {"path": row.pop("link", "") or f"{row['name']} to {row['target_name']}", **row},
                sites.get(row["name"]),
                targets.get(row.get("target_name", "")),
            )
            for row in rows
        ]


def _rated(path: Record) -> Record:
    return {"status": ratings.status(path), "rating": ratings.rating(path), **path}


def _describe(answer: Answer) -> Record:
    """The attributes of one path, with its `obstacle`."""
    if "results" not in answer.record:
        return _rated(answer.record)
    result, *others = answer.record["results"]
    if others:
        raise Failure("A path has room for one model: give one Earth and one air, and compare two runs.")
    obstacle = None if result["visibility"] == "full" else result["obstacle"]
    return _rated(
        {"verdict": answer.summary[0], **_scalars(result), **_scalars(answer.record), "obstacle": obstacle}
    )


def _scalars(record: Mapping[str, Any]) -> Record:
    return {key: value for key, value in record.items() if not isinstance(value, (list, dict))}


def _positions(record: Record) -> list[tuple[float, float]]:
    """Of the two ends, and of the obstacle if there is one."""
    if record.get("lat") is None or record.get("target_lat") is None:
        return []
    ends = [(record[f"{prefix}lat"], record[f"{prefix}lon"]) for prefix in ("", "target_")]
    return ends + ([(obstacle["lat"], obstacle["lon"])] if (obstacle := record.get("obstacle")) else [])


def _line(path: _Path, places: Mapping[tuple[float, float], QgsPointXY]) -> Row:
    record = path.record
    ends = [places[position] for position in _positions(record)[:2]]
    rating = record.get("rating", "Failed")
    first = {"name": record["path"], "site_name": record.get("name"), "status": "Failed", "rating": rating}
    rest = {key: value for key, value in _scalars(record).items() if key not in ("name", "path", "obstacle")}
    style = {"stroke": ratings.color_of(rating), "stroke-width": 2.0}
    values = {**first, **rest, "error": record.get("error") or None, **style}
    values = with_columns(with_columns(values, path.site, "site_"), path.target, "target_")
    return Row(geodesic(*ends) if ends else QgsGeometry(), values)


def _obstacle(record: Record, places: Mapping[tuple[float, float], QgsPointXY]) -> Row:
    obstacle = record["obstacle"]
    point = QgsGeometry.fromPointXY(places[obstacle["lat"], obstacle["lon"]])
    name = {"name": f"{obstacle['altitude_m']:.0f} m", "path": record["path"]}
    return Row(point, {**name, **obstacle, "marker-color": ratings.BAD, "marker-symbol": "cross"})
