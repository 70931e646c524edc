"""What every algorithm shares: the terrain, the sites, the fields, and talking to the engine."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import mkdtemp

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QIcon

from ..core.analysis import Analysis
from ..core.common_fields import SPACING
from ..core.engine import Answer, Engine
from ..core.errors import Cancelled, Failure, NeedsSetUp
from ..core.fields import LAYER_KINDS
from ..core.quoting import command_line
from ..core.session import Session
from ..core.sites import Places, PointLayer, Site, folder_of, read_places
from ..core.sources import Source, sources_of
from ..core.terrain import WGS84, Locator, Terrain, copernicus, no_terrain, terrain_of
from ..core.watcher import Watcher
from .parameters import (
    Values,
    is_given,
    make_file,
    make_parameter,
    make_sink,
    parameter_name,
    read_text,
    source_types,
)

# A log of thousands of summaries would slow the dialog to a halt.
_MOST_RUNS_LOGGED = 20
_LAYER_HELP = (
    "Give one point, or a layer in any CRS: of points, or of lines or polygons as routes. Its columns, "
    "such as height, radius, power or bearing, take the place of the parameters where they are filled in, "
    "and are copied to the results. The log says which were recognised. A site that fails is named in "
    "the log and counted in FAILED, and the others finish.\n"
)
_SHARED_HELP = (
    "The DEM may be in any CRS. Parameters left unset take the command line's defaults, and the log shows "
    "the command that ran."
)


class _Feedback(Watcher):
    """Reports on one of the `runs` command lines that an algorithm needs."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback = feedback
        self.done, self.runs = 0, 1

    def progress(self, label: str, done: float) -> None:
        self._feedback.setProgress(100 * (self.done + done) / self.runs)

    def notice(self, message: str) -> None:
        self._feedback.pushInfo(message)

    def warning(self, message: str) -> None:
        self._feedback.pushWarning(message)

    def cancelled(self) -> bool:
        return bool(self._feedback.isCanceled())


@dataclass
class Call:
    """One execution of an algorithm."""

    values: Values
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback
    watcher: _Feedback
    session: Session


class Algorithm(QgsProcessingAlgorithm):
    """Its parameters, outputs and help are those that `analysis` declares. A subclass does the `work`."""

    def __init__(self, engine: Engine, analysis: Analysis) -> None:
        super().__init__()
        assert analysis.tool
        self._engine, self.analysis, self.tool = engine, analysis, analysis.tool
        self._inputs: tuple[Terrain, dict[str, str], dict[str, Source]] | Failure | None = None
        self._folders: dict[str, str] = {}

    def work(self, call: Call) -> Values:
        """Run the engine, and return the outputs."""
        raise NotImplementedError

    def createInstance(self) -> Algorithm:
        return type(self)(self._engine, self.analysis)

    def name(self) -> str:
        return self.tool.name or self.analysis.command

    def displayName(self) -> str:
        return self.analysis.title

    def shortDescription(self) -> str:
        return self.tool.summary

    def shortHelpString(self) -> str:
        return f"{self.tool.summary}\n{self.tool.help}\n{_LAYER_HELP * self.tool.takes_layer}{_SHARED_HELP}"

    def tags(self) -> list[str]:
        return self.tool.tags.split(", ")

    def icon(self) -> QIcon:
        return self.provider().icon()

    def initAlgorithm(self, _: object = None) -> None:
        self.addParameter(QgsProcessingParameterRasterLayer("DEM", "DEM", optional=True))
        self.addParameter(
            QgsProcessingParameterBoolean("COPERNICUS", "Download Copernicus GLO-30 instead", False)
        )
        self._add_places("SITE", "", "Site")
        if self.analysis.has_target:
            self._add_places("TARGET", "TARGET_", "Target")
        before = ""
        for field in self.analysis.fields:
            self.addParameter(make_parameter(field, before))
            before = parameter_name(field)
        if self.tool.takes_layer:
            self.addParameter(make_parameter(replace(SPACING, folded="Sites")))
        if self.tool.raster:
            self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", self.tool.raster))
        for file in self.tool.files:
            self.addParameter(make_file(file))
        for sink in self.tool.sinks:
            self.addParameter(
                make_sink(sink, by_default=self.analysis.has_target or not self.tool.takes_layer)
            )
        for key, label in self.tool.numbers:
            self.addOutput(QgsProcessingOutputNumber(key.upper(), label))
        self.addOutput(QgsProcessingOutputNumber("FAILED", "Sites or paths that failed"))

    def _add_places(self, name: str, prefix: str, label: str) -> None:
        self.addParameter(QgsProcessingParameterPoint(name, label, optional=True))
        if not self.tool.takes_layer:
            return
        layer, shapes = f"{name}S", source_types("point", *("line", "polygon") * (name == "SITE"))
        self.addParameter(
            QgsProcessingParameterFeatureSource(
                layer, f"Or {label.lower()}s from a layer", shapes, optional=True
            )
        )
        for field, text in (
            ("HEIGHT_FIELD", "Field of their heights (m)"),
            ("NAME_FIELD", "Field of their names"),
        ):
            self.addParameter(QgsProcessingParameterField(prefix + field, text, None, layer, optional=True))

    def prepareAlgorithm(self, values: Values, context: QgsProcessingContext, _: object) -> bool:
        # A layer may be touched only here, on the thread that owns it.
        try:
            self._inputs = self._read_inputs(values, context)
        except Failure as failure:
            self._inputs = failure  # raised here, its words would not reach a script
        home = context.project().absolutePath() if context.project() else ""
        for name in filter(values.get, ("SITES", "TARGETS")):
            given = values[name]
            source = given.source if isinstance(given, QgsProcessingFeatureSourceDefinition) else given
            self._folders[name] = folder_of(self.parameterAsVectorLayer({name: source}, name, context), home)
        return True

    def _read_inputs(
        self, values: Values, context: QgsProcessingContext
    ) -> tuple[Terrain, dict[str, str], dict[str, Source]]:
        terrain, texts, layers = self._read_terrain(values, context), {}, {}
        for field in self.analysis.fields:
            name = parameter_name(field)
            if field.kind in LAYER_KINDS and is_given(values, name):
                read = self.parameterAsRasterLayer if field.kind == "raster" else self.parameterAsVectorLayer
                layer = layers[field.flag] = read(values, name, context)
                if layer is None:
                    raise Failure(f"{field.label}: cannot open the layer {values[name]}.")
                texts[field.flag] = layer.name()
            else:
                texts[field.flag] = read_text(self, field, values, context)
        return terrain, texts, sources_of(self.analysis.fields, layers, texts, terrain)

    def _read_terrain(self, values: Values, context: QgsProcessingContext) -> Terrain:
        if self.parameterAsBoolean(values, "COPERNICUS", context):
            return copernicus(context.transformContext())
        if is_given(values, "DEM"):
            layer = self.parameterAsRasterLayer(values, "DEM", context)
            if layer is None:
                raise Failure(self.invalidRasterError(values, "DEM"))
            return terrain_of(layer, context.transformContext())
        if self.analysis.needs_terrain and not is_given(values, self.analysis.in_place_of_terrain.upper()):
            raise Failure("Give a DEM, or tick Copernicus.")
        return no_terrain(context.transformContext())

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        # QGIS empties its temporary folder when it ends.
        folder, watcher = (
            Path(mkdtemp(prefix="visada-", dir=QgsProcessingUtils.tempFolder())),
            _Feedback(feedback),
        )
        try:
            assert self._inputs
            if isinstance(self._inputs, Failure):
                raise self._inputs
            terrain, texts, sources = self._inputs
            for field in self.analysis.fields:
                if doubt := field.doubt(texts[field.flag]):
                    watcher.warning(f"{doubt} If you meant metres, divide it by 1000.")
            session = Session(self._engine, self.analysis, terrain, texts, folder, watcher, sources)
            return self.work(Call(values, context, feedback, watcher, session))
        except Failure as failure:
            raise QgsProcessingException(str(failure)) from None
        except Cancelled:
            raise QgsProcessingException("Cancelled.") from None

    def places(self, call: Call, name: str = "SITE", *, required: bool = True) -> Places:
        """The one point or the layer's points that were given as the "SITE" or the "TARGET"."""
        values, context, layer = call.values, call.context, f"{name}S"
        has_layer = self.tool.takes_layer and is_given(values, layer)
        if name == "SITE" and is_given(values, "SPACING") and not has_layer:
            raise Failure("“Spacing” is for a layer of lines or polygons: give one, or leave it out.")
        if is_given(values, name) and has_layer:
            raise Failure(f"Both a {name.lower()} and a layer of them are given: keep one.")
        if is_given(values, name):
            point, crs = (
                self.parameterAsPoint(values, name, context),
                self.parameterAsPointCrs(values, name, context),
            )
            locator = Locator(crs if crs.isValid() else WGS84, call.session.terrain, "The point")
            return Places([Site(*locator.locate(point.x(), point.y()))])
        if has_layer:
            return self._read_layer(call, layer, "" if name == "SITE" else f"{name}_")
        if required:
            raise Failure(f"Give a {name.lower()}{', or a layer of them' * self.tool.takes_layer}.")
        return Places([])

    def _read_layer(self, call: Call, name: str, prefix: str) -> Places:
        source = self.parameterAsSource(call.values, name, call.context)
        if source is None:
            raise Failure(self.invalidSourceError(call.values, name))
        locator = Locator(source.sourceCrs(), call.session.terrain, f"The layer {source.sourceName()!r}")
        names = self.parameterAsString(call.values, f"{prefix}NAME_FIELD", call.context)
        heights = self.parameterAsString(call.values, f"{prefix}HEIGHT_FIELD", call.context)
        spacing = "" if prefix else read_text(self, SPACING, call.values, call.context)
        layer = PointLayer(source.sourceName(), names, heights, self._folders.get(name, ""), spacing)
        return read_places(source.getFeatures(), locator, layer, call.watcher)

    def ask(self, call: Call, arguments: Sequence[str]) -> Answer:
        """Run a command line, and put it and its summary in the log."""
        session, logged = call.session, call.watcher.done < _MOST_RUNS_LOGGED
        while session.notes:
            call.feedback.pushInfo(session.notes.pop(0))
        if logged:
            call.feedback.pushCommandInfo(command_line(["visada", *arguments]))
        answer = session.ask(arguments)
        if logged:
            call.feedback.pushConsoleInfo("\n".join(map(session.reword, answer.summary)))
        return answer

    def ask_each(
        self, call: Call, names: Sequence[str], arguments: Callable[[int], Sequence[str]]
    ) -> list[Answer | Failure]:
        """Run a command line for each name. One that fails is reported and the rest go on, unless all do."""
        answers: list[Answer | Failure] = []
        call.watcher.runs = len(names)
        for call.watcher.done, name in enumerate(names):
            try:
                answers.append(self.ask(call, arguments(call.watcher.done)))
            except Failure as failure:
                if len(names) == 1 or isinstance(failure, NeedsSetUp):
                    raise
                call.feedback.reportError(f"{name}: {failure}")
                answers.append(failure)
        if all(isinstance(answer, Failure) for answer in answers):
            raise Failure(f"All {len(names)} failed. The first, {names[0]}: {answers[0]}")
        return answers
