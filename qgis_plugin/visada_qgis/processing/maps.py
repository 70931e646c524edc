"""The algorithms that map the ground around sites."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..core.engine import Answer
from ..core.errors import Failure
from ..core.jobs import output_arguments
from ..core.sites import Site
from ..core.styles import style_raster
from .base import Algorithm, Call
from .outputs import SHAPES, Row, read_rows, style_when_loaded, with_columns, write_rows
from .parameters import Values, is_given


class MapAlgorithm(Algorithm):
    """With a raster or a picture, all the sites are one job. Without, each is a job of its own."""

    def work(self, call: Call) -> Values:
        is_one_job = self.tool.raster or self.tool.files
        outputs, rows = self._map_together(call) if is_one_job else self._map_each(call)
        for sink in self.tool.sinks:
            shaped = (row for row in rows if row.geometry.type() == SHAPES[sink.shape][0])
            outputs |= write_rows(self, call, sink, [row for row in shaped if sink.takes(row.attributes)])
        return outputs

    def _map_together(self, call: Call) -> tuple[Values, list[Row]]:
        session, files = call.session, self._files(call)
        places = self.places(call, required=not self.analysis.around_with)
        if places.layer:
            arguments = [*session.arguments(None), *session.together(places).arguments]
        else:
            arguments = session.arguments(next(iter(session.each(places)), None))
        vectors = session.folder / "features.gpkg"
        wanted = any(is_given(call.values, sink.name) for sink in self.tool.sinks)
        paths = [*files.values(), *[str(vectors)] * wanted]
        answer = self.ask(call, [*arguments, *output_arguments(paths)])
        if legend := answer.legend:
            style_when_loaded(
                call, "OUTPUT", files["OUTPUT"], lambda layer, turn: style_raster(layer, legend, turn)
            )
        outputs = {key.upper(): answer.record[key] for key, _ in self.tool.numbers}
        outputs |= {**files, "FAILED": len(answer.record.get("bad_sites", ()))}
        rows = read_rows(session, vectors) if wanted else []
        return outputs, list(map(_marked, rows)) if places.layer else rows

    def _files(self, call: Call) -> dict[str, str]:
        """The outputs that the engine writes itself, by name."""
        files = {}
        if self.tool.raster:
            raster = files["OUTPUT"] = self.parameterAsOutputLayer(call.values, "OUTPUT", call.context)
            if Path(raster).suffix.lower() not in (".tif", ".tiff"):
                raise Failure(f"The raster is written as a GeoTIFF: end the name {raster} in .tif.")
        for file in self.tool.files:
            if is_given(call.values, file.name):
                path = files[file.name] = self.parameterAsFileOutput(call.values, file.name, call.context)
                if Path(path).suffix.lower()[1:] not in file.extensions:
                    raise Failure(f"{file.label}: end the name {path} in .{' or .'.join(file.extensions)}.")
        return files

    def _map_each(self, call: Call) -> tuple[Values, list[Row]]:
        # With no site, a table gives its own position.
        session, places = call.session, self.places(call, required=not is_given(call.values, "TABLE"))
        sites: Sequence[Site | None] = session.each(places) or (None,)
        names = [site.name if site else "" for site in sites]
        files = [session.folder / f"features{number}.gpkg" for number in range(len(sites))]
        answers = self.ask_each(call, names, lambda at: [*session.arguments(sites[at]), "-o", str(files[at])])
        rows = [
            Row(row.geometry, with_columns({"site": name, **row.attributes}, site))
            for site, name, file, answer in zip(sites, names, files, answers)
            if isinstance(answer, Answer)
            for row in read_rows(session, file)
        ]
        return {"FAILED": sum(isinstance(answer, Failure) for answer in answers)}, rows


def _marked(row: Row) -> Row:
    """Of the features of many sites, those that are of no one site are of all."""
    return row if "number" in row.attributes else Row(row.geometry, {**row.attributes, "of_all_sites": True})
