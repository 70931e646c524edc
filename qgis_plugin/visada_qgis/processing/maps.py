"""The algorithms that map the ground around sites."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterRasterDestination,
    QgsWkbTypes,
)

from ..core import analyses
from ..core.engine import Answer
from ..core.errors import Failure
from ..core.sites import Site
from ..core.styles import style_features, style_raster
from .base import Algorithm, Call
from .outputs import Row, read_rows, style_when_loaded, write_rows
from .parameters import Values, is_given

_POLYGONS = QgsWkbTypes.GeometryType.PolygonGeometry


def _optional_sink(
    name: str, label: str, kind: QgsProcessing.SourceType
) -> QgsProcessingParameterFeatureSink:
    return QgsProcessingParameterFeatureSink(name, label, kind, optional=True, createByDefault=False)


class _RasterAlgorithm(Algorithm):
    def map_cells(self, call: Call, *, with_areas: bool) -> tuple[Answer, Values, list[Row]]:
        """Write the raster. Returns the answer, the outputs so far, and the polygons if they are wanted."""
        raster = self.parameterAsOutputLayer(call.values, "OUTPUT", call.context)
        if Path(raster).suffix.lower() not in (".tif", ".tiff"):
            raise Failure(f"The raster is written as a GeoTIFF: end the name {raster} in .tif.")
        vectors = call.folder / "features.gpkg"
        outputs = ["-o", raster, *(["-o", str(vectors)] if with_areas else [])]
        answer = self.ask(call, [*self.arguments_for_all(call), *outputs])
        assert answer.legend
        style_when_loaded(call, raster, partial(style_raster, legend=answer.legend))
        areas = list(read_rows(vectors, _POLYGONS)) if with_areas else []
        return answer, {"OUTPUT": raster, "FAILED": len(answer.record.get("bad_sites", ()))}, areas


def _write_areas(algorithm: Algorithm, call: Call, name: str, rows: list[Row]) -> Values:
    return write_rows(algorithm, call, name, rows, QgsWkbTypes.Type.MultiPolygon, style_features)


class Viewshed(_RasterAlgorithm):
    analysis = analyses.VIEWSHED
    summary = "Maps what can be seen from a site, or from many."
    help_text = (
        "For one site, cells are 1 where visible, 0 where hidden, and 2 where visible unless missing terrain "
        "hides them; or they hold the height that a target would need. For a layer of sites, each cell holds "
        "how many of them see it, and there is a polygon for each site."
    )

    def add_outputs(self) -> None:
        self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", "Viewshed"))
        self.addParameter(
            _optional_sink("AREAS", "Visible areas", QgsProcessing.SourceType.TypeVectorPolygon)
        )
        self.addOutput(QgsProcessingOutputNumber("VISIBLE_AREA_KM2", "Visible area (km²)"))

    def work(self, call: Call) -> Values:
        answer, outputs, areas = self.map_cells(call, with_areas=is_given(call.values, "AREAS"))
        outputs["VISIBLE_AREA_KM2"] = answer.record["visible_area_km2"]
        return outputs | _write_areas(self, call, "AREAS", areas)


class Coverage(_RasterAlgorithm):
    analysis = analyses.COVERAGE
    summary = "Maps the signal of a transmitter, or the strongest of many, by ITU-R P.1812."
    help_text = (
        "Choose a preset, or give a frequency and a power. Each service level gives the area that is served "
        "and, for one site, a contour at the farthest point served in each azimuth. These are predictions, "
        "not a regulator's official contours."
    )

    def add_outputs(self) -> None:
        polygons = QgsProcessing.SourceType.TypeVectorPolygon
        self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", "Coverage"))
        self.addParameter(_optional_sink("AREAS", "Served areas", polygons))
        self.addParameter(_optional_sink("CONTOURS", "Service contours", polygons))

    def work(self, call: Call) -> Values:
        wanted = is_given(call.values, "AREAS") or is_given(call.values, "CONTOURS")
        _, outputs, rows = self.map_cells(call, with_areas=wanted)
        contours = [row for row in rows if "max_distance_m" in row.attributes]
        areas = [row for row in rows if "max_distance_m" not in row.attributes]
        return (
            outputs
            | _write_areas(self, call, "AREAS", areas)
            | _write_areas(self, call, "CONTOURS", contours)
        )


class Contours(Algorithm):
    analysis = analyses.ANY_CONTOURS
    summary = "Draws range contours from terrain, or from a table of distances by azimuth."
    help_text = (
        "With a DEM alone, each target height gives a contour of how far it is seen. With a table alone, its "
        "contours are drawn round the site, or round the table's own position. With both, each tabulated "
        "point is tested against the terrain, and the points say which are clear and what blocks the others."
    )

    def add_outputs(self) -> None:
        types = QgsProcessing.SourceType
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", "Contours", types.TypeVectorPolygon))
        self.addParameter(
            _optional_sink("POINTS", "Antennas, tested points and obstacles", types.TypeVectorPoint)
        )

    def work(self, call: Call) -> Values:
        # With no site, a table gives its own position.
        sites: Sequence[Site | None] = self.places(call, required=not is_given(call.values, "TABLE")) or (
            None,
        )
        names = [site.name if site else "" for site in sites]
        files = [call.folder / f"contours{number}.gpkg" for number in range(len(sites))]
        lines = [[*self.arguments(call, site), "-o", str(file)] for site, file in zip(sites, files)]
        answers = self.ask_each(call, list(zip(names, lines)))
        areas: list[Row] = []
        points: list[Row] = []
        for name, file, answer in zip(names, files, answers):
            if isinstance(answer, Answer):
                areas += read_rows(file, _POLYGONS, site=name)
                points += read_rows(file, QgsWkbTypes.GeometryType.PointGeometry, site=name)
        return {
            **_write_areas(self, call, "OUTPUT", areas),
            **write_rows(self, call, "POINTS", points, QgsWkbTypes.Type.Point, style_features),
            "FAILED": sum(isinstance(answer, Failure) for answer in answers),
        }
