"""One analysis's dealings with the engine, for the panel and for Processing alike."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsPointXY

from .analysis import Analysis
from .common_fields import SPACING
from .engine import Answer, Engine
from .errors import Failure
from .fields import form_arguments
from .sites import Places, PointLayer, Site, named, write_sites
from .sources import Source
from .terrain import Terrain, position_text
from .watcher import Watcher
from .wording import reword

#: The rows that the engine sees in order to tell what a column holds.
_SAMPLE = 200


class Listing(NamedTuple):
    """The options that give a layer to a command, and what lists the sites that the command finds in it."""

    arguments: Sequence[str]
    sites: Callable[[], list[Site]]


class Session(Watcher):
    """`texts` are the form's, by flag. All that the engine says reaches `watcher` in the form's words."""

    def __init__(
        self,
        engine: Engine,
        analysis: Analysis,
        terrain: Terrain,
        texts: Mapping[str, str],
        folder: Path,
        watcher: Watcher,
        sources: Mapping[str, Source] | None = None,
    ) -> None:
        self.analysis, self.terrain, self.texts, self.folder = analysis, terrain, texts, folder
        self._engine, self._watcher = engine, watcher
        self._layers: dict[str, str] = {}
        self._sources = sources or {}
        self.warnings: list[str] = []
        #: Which columns of the point layers were recognised.
        self.notes: list[str] = []

    def progress(self, label: str, done: float) -> None:
        self._watcher.progress(label, done)

    def notice(self, message: str) -> None:
        self._watcher.notice(self.reword(message))

    def warning(self, message: str) -> None:
        if (message := self.reword(message)) not in self.warnings:
            self.warnings.append(message)
            self._watcher.warning(message)

    def cancelled(self) -> bool:
        return self._watcher.cancelled()

    def stale(self) -> bool:
        return self._watcher.stale()

    def reword(self, text: str) -> str:
        """`text` with fields in place of options, and layers in place of the files made from them."""
        for file, layer in self._layers.items():
            text = text.replace(file, f"Layer {layer!r}")
        return reword(text, self.analysis.fields)

    def ask(self, arguments: Sequence[str], **extras: Any) -> Answer:
        """Run a command line."""
        try:
            return self._engine.run(arguments, self, **extras)
        except Failure as failure:
            if type(failure) is not Failure:
                raise
            raise Failure(self.reword(str(failure)), failure.details) from None

    def each(self, places: Places, role: str = "site") -> list[Site]:
        """The sites, those along routes too, each ready for a command line of its own."""
        if places.layer is None or self.analysis.around_with:
            return self._settled(places.sites)
        # Another of the command's options could make it another analysis, as a power does for contours.
        only = [field.flag for field in self.analysis.fields]
        sites, file = self._listed(places.sites, places.layer, role, only)
        return self._read(sites, file, places.layer, self._use(role), only)

    def together(self, places: Places, role: str = "site") -> Listing:
        """The sites of a layer, for one command."""
        layer = places.layer
        assert layer
        sites, file = self._listed(places.sites, layer, role)
        arguments = [f"--{role}s", str(file), *SPACING.arguments(layer.spacing)]
        return Listing(arguments, lambda: self._read(sites, file, layer, "mast", ()))

    def _read(
        self, features: Sequence[Site], file: Path, layer: PointLayer, use: str, only: Sequence[str]
    ) -> list[Site]:
        spacing = SPACING.arguments(layer.spacing)
        record = self.ask(["plugin", "sites", self.analysis.command, use, str(file), *only, *spacing]).record
        found: dict[str, list[Any]] = {}
        for each in record["sites"]:
            found.setdefault(each["feature"], []).append(each)
        sites: list[Site] = []
        for feature in features:
            if feature.name not in found:
                errors = record["errors"]
                error = errors.get(feature.name) or errors.get(f"{feature.name} 1") or "It cannot be read."
                start = feature.route[0][0] if feature.route else feature
                sites.append(replace(feature, position=start.position, route=(), error=self.reword(error)))
            for each in found.get(feature.name, ()):
                position = "{!r},{!r}".format(*each["position"]) if feature.route else feature.position
                own = {"name": each["name"], "options": each["options"]}
                sites.append(replace(feature, position=position, route=(), **own))
        return sites

    def arguments(self, site: Site | None, target: Site | None = None) -> list[str]:
        """The command line for one site or one path, without outputs."""
        places: list[str] = []
        own: dict[str, str] = {}
        for end, flag, prefix in ((site, "--site", ""), (target, "--target", "target-")):
            if end:
                if end.error:
                    raise Failure(end.error)
                if self.analysis.around_with:
                    places += ["--around", end.position]
                    continue
                places += [flag, end.position, *([f"--{prefix}name", end.name] if end.name else [])]
                own |= end.options
        places += [word for flag, text in own.items() if text for word in (f"--{flag}", text)]
        texts = {flag: text for flag, text in {**self.texts, **self._files}.items() if flag not in own}
        if texts.get("nodata") and "--nodata" in self.terrain.arguments:
            raise Failure(
                "The terrain's layer has an additional no-data value: clear that or “No-data value”."
            )
        form = form_arguments(self.analysis.fields, texts)
        return [self.analysis.command, *self.terrain.arguments, *places, *form]

    def ends(self, site: Site, target: Site, answer: Answer | None) -> list[tuple[float, float]]:
        """The latitude and longitude of each end of a path, after any snapping."""
        ends = []
        for end, key in ((site, "snap"), (target, "target_snap")):
            if answer and (moved := answer.record.get(key)):
                lat, lon = moved["lat"], moved["lon"]
            elif end.point or end.name:
                lat, lon = map(float, end.position.split(","))
            else:  # only the engine reads every spelling
                lat, lon = self.ask(["plugin", "position", "--", end.position]).record["position"]
            ends.append((lat, lon))
        return ends

    def on_the_map(self, positions: Sequence[tuple[float, float]]) -> list[QgsPointXY]:
        """Where on QGIS's WGS 84 the ground is that the engine gives these latitudes and longitudes."""
        if not self.terrain.has_own_datum:
            return [QgsPointXY(lon, lat) for lat, lon in positions]
        transform = self.terrain.to_wgs84()
        return [transform.transform(QgsPointXY(x, y)) for x, y in self._convert("to-dem", positions)]

    def reproject(self, geopackage: Path) -> None:
        """Put the engine's features into the DEM's coordinates."""
        self.ask(["plugin", "reproject", *self.terrain.arguments, str(geopackage)])

    @cached_property
    def _files(self) -> dict[str, str]:
        return {flag: source(self.folder, self) for flag, source in self._sources.items()}

    def _convert(self, way: str, points: Sequence[Any]) -> Any:
        return self.ask(["plugin", way, *self.terrain.arguments, json.dumps(points)]).record["points"]

    def _settled(self, sites: Sequence[Site]) -> list[Site]:
        points = [each.point for site in sites for line in site.route or [[site]] for each in line]
        if not (self.terrain.has_own_datum and points and points[0]):
            return list(sites)
        positions = iter(self._convert("from-dem", points))

        def settled(site: Site) -> Site:
            if site.route:
                return replace(site, route=[list(map(settled, line)) for line in site.route])
            return replace(site, position=position_text(*next(positions)))

        return list(map(settled, sites))

    def _use(self, role: str) -> str:
        """A table of contours has its own distances, so of its site only the height counts."""
        return "mast" if self.texts.get("table") else role

    def _listed(
        self, sites: Sequence[Site], layer: PointLayer, role: str, only: Sequence[str] = ()
    ) -> tuple[list[Site], Path]:
        columns = [title for title in sites[0].attributes if title != "fid" or title == layer.name_field]
        sample = [columns, *([site.attributes[title] for title in columns] for site in sites[:_SAMPLE])]
        record = self.ask(
            ["plugin", "columns", self.analysis.command, self._use(role), json.dumps(sample), *only]
        ).record
        keys: dict[str, str] = record["columns"]
        titles = {
            title: title for title in columns if keys.get(title) != "name" and title != layer.name_field
        }
        # A field that the user chose takes the place of any that the engine would have chosen.
        if layer.height_field:
            titles = {title: title for title in titles if keys.get(title) not in ("height", "altitude")}
            titles[layer.height_field] = (
                layer.height_field if keys.get(layer.height_field) == "height" else "height"
            )
        names = [layer.name_field] if layer.name_field else [key for key in keys if keys[key] == "name"]
        used = dict.fromkeys(names, "name") | {title: keys[title] for title in titles if title in keys}
        used |= {layer.height_field: "height"} if layer.height_field else {}
        self._note(layer, columns, used)
        sites, file = named(self._settled(sites), names), self.folder / f"{role}s.geojson"
        write_sites(sites, titles, layer.folder, file)
        self._layers[str(file)] = layer.name
        return sites, file

    def _note(self, layer: PointLayer, columns: Sequence[str], used: Mapping[str, str]) -> None:
        labels = {field.flag: field.label for field in self.analysis.fields if field.flag != "height"}
        read = [f"{title} as {labels.get(key, key.replace('-', ' '))}" for title, key in used.items()]
        others = ", ".join(title for title in columns if title not in used)
        note = f"Columns read from {layer.name!r}: {', '.join(read) or 'none'}."
        self.notes.append(note + f" Not read: {others}." * bool(others))
