"""The algorithms that map the ground around sites."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ..core.engine import Answer
from ..core.errors import Failure
from ..core.sites import Site
from ..core.styles import style_raster
from .base import Algorithm, Call
from .outputs import SHAPES, Row, read_rows, style_when_loaded, with_columns, write_rows
from .parameters import Values, is_given


class MapAlgorithm(Algorithm):
    """With a raster, all the sites are one job. Without, each is a job of its own."""

    def work(self, call: Call) -> Values:
        outputs, rows = self._map_together(call) if self.tool.raster else self._map_each(call)
        for sink in self.tool.sinks:
            shaped = (row for row in rows if row.geometry.type() == SHAPES[sink.shape][0])
            outputs |= write_rows(self, call, sink, [row for row in shaped if sink.takes(row.attributes)])
        return outputs

    def _map_together(self, call: Call) -> tuple[Values, list[Row]]:
        raster = self.parameterAsOutputLayer(call.values, "OUTPUT", call.context)
        if Path(raster).suffix.lower() not in (".tif", ".tiff"):
            raise Failure(f"The raster is written as a GeoTIFF: end the name {raster} in .tif.")
        session, places = call.session, self.places(call)
        sites, listing = session.together(places) if places.layer else (session.each(places), [])
        vectors = session.folder / "features.gpkg"
        wanted = any(is_given(call.values, sink.name) for sink in self.tool.sinks)
        files = ["-o", raster, *(["-o", str(vectors)] if wanted else [])]
        answer = self.ask(call, [*session.arguments(None if listing else sites[0]), *listing, *files])
        legend = answer.legend
        assert legend
        style_when_loaded(call, "OUTPUT", raster, lambda layer, turn: style_raster(layer, legend, turn))
        outputs = {key.upper(): answer.record[key] for key, _ in self.tool.numbers}
        outputs |= {"OUTPUT": raster, "FAILED": len(answer.record.get("bad_sites", ()))}
        rows = read_rows(session, vectors) if wanted else []
        return outputs, _of_their_sites(rows, sites) if listing else rows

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


def _of_their_sites(rows: Sequence[Row], sites: Sequence[Site]) -> list[Row]:
    """Each site's own features get its columns, and the others are marked as those of all."""
    by_name = {site.name: site for site in sites}
    return [
        Row(geometry, with_columns(values, by_name.get(values["name"])))
        if "number" in values
        else Row(geometry, {**values, "of_all_sites": True})
        for geometry, values in rows
    ]
