"""What every algorithm shares: the terrain, the sites, the fields, and talking to the engine."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp

from qgis.core import (
    QgsProcessing,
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
from ..core.engine import Answer, Engine
from ..core.errors import Cancelled, Failure, NeedsSetUp
from ..core.quoting import command_line
from ..core.session import Session
from ..core.sites import Places, PointLayer, Site, folder_of, read_places
from ..core.terrain import WGS84, Locator, Terrain, copernicus, no_terrain, terrain_of
from ..core.watcher import Watcher
from .parameters import Values, is_given, make_parameter, make_sink, read_text

# A log of thousands of summaries would slow the dialog to a halt.
_MOST_RUNS_LOGGED = 20
_SHARED_HELP = (
    "The DEM may be in any CRS. Give one point, or a layer of points or multipoints in any CRS. Its columns, "
    "such as height, radius, power or bearing, take the place of the parameters where they are filled in, "
    "and are copied to the results. The log says which were recognised. A site that fails is named in "
    "the log and counted in FAILED, and the others finish.\n"
    "Parameters left unset take the command line's defaults, and the log shows the command that ran."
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
        self._terrain: Terrain | Failure | None = None
        self._folders: dict[str, str] = {}

    def work(self, call: Call) -> Values:
        """Run the engine, and return the outputs."""
        raise NotImplementedError

    def createInstance(self) -> Algorithm:
        return type(self)(self._engine, self.analysis)

    def name(self) -> str:
        return self.analysis.command

    def displayName(self) -> str:
        return self.analysis.title

    def shortDescription(self) -> str:
        return self.tool.summary

    def shortHelpString(self) -> str:
        return f"{self.tool.summary}\n{self.tool.help}\n{_SHARED_HELP}"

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
        for field in self.analysis.fields:
            self.addParameter(make_parameter(field))
        if self.tool.raster:
            self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", self.tool.raster))
        for sink in self.tool.sinks:
            self.addParameter(make_sink(sink, by_default=self.analysis.has_target))
        for key, label in self.tool.numbers:
            self.addOutput(QgsProcessingOutputNumber(key.upper(), label))
        self.addOutput(QgsProcessingOutputNumber("FAILED", "Sites or paths that failed"))

    def _add_places(self, name: str, prefix: str, label: str) -> None:
        points = [QgsProcessing.SourceType.TypeVectorPoint]
        self.addParameter(QgsProcessingParameterPoint(name, label, optional=True))
        layer = f"{name}S"
        self.addParameter(
            QgsProcessingParameterFeatureSource(
                layer, f"Or {label.lower()}s from a layer", points, optional=True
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
            self._terrain = self._read_terrain(values, context)
        except Failure as failure:
            self._terrain = failure  # raised here, its words would not reach a script
        home = context.project().absolutePath() if context.project() else ""
        for name in filter(values.get, ("SITES", "TARGETS")):
            given = values[name]
            source = given.source if isinstance(given, QgsProcessingFeatureSourceDefinition) else given
            self._folders[name] = folder_of(self.parameterAsVectorLayer({name: source}, name, context), home)
        return True

    def _read_terrain(self, values: Values, context: QgsProcessingContext) -> Terrain:
        if self.parameterAsBoolean(values, "COPERNICUS", context):
            return copernicus(context.transformContext())
        if is_given(values, "DEM"):
            layer = self.parameterAsRasterLayer(values, "DEM", context)
            if layer is None:
                raise Failure(self.invalidRasterError(values, "DEM"))
            return terrain_of(layer, context.transformContext())
        if self.analysis.needs_terrain:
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
            assert self._terrain
            if isinstance(self._terrain, Failure):
                raise self._terrain
            texts = {field.flag: read_text(self, field, values, context) for field in self.analysis.fields}
            for field in self.analysis.fields:
                if doubt := field.doubt(texts[field.flag]):
                    watcher.warning(f"{doubt} If you meant metres, divide it by 1000.")
            session = Session(self._engine, self.analysis, self._terrain, texts, folder, watcher)
            return self.work(Call(values, context, feedback, watcher, session))
        except Failure as failure:
            raise QgsProcessingException(str(failure)) from None
        except Cancelled:
            raise QgsProcessingException("Cancelled.") from None

    def places(self, call: Call, name: str = "SITE", *, required: bool = True) -> Places:
        """The one point or the layer's points that were given as the "SITE" or the "TARGET"."""
        values, context, layer = call.values, call.context, f"{name}S"
        if is_given(values, name) and is_given(values, layer):
            raise Failure(f"Both a {name.lower()} and a layer of them are given: keep one.")
        if is_given(values, name):
            point, crs = (
                self.parameterAsPoint(values, name, context),
                self.parameterAsPointCrs(values, name, context),
            )
            locator = Locator(crs if crs.isValid() else WGS84, call.session.terrain, "The point")
            return Places([Site(*locator.locate(point.x(), point.y()))])
        if is_given(values, layer):
            return self._read_layer(call, layer, "" if name == "SITE" else f"{name}_")
        if required:
            raise Failure(f"Give a {name.lower()}, or a layer of them.")
        return Places([])

    def _read_layer(self, call: Call, name: str, prefix: str) -> Places:
        source = self.parameterAsSource(call.values, name, call.context)
        if source is None:
            raise Failure(self.invalidSourceError(call.values, name))
        locator = Locator(source.sourceCrs(), call.session.terrain, f"The layer {source.sourceName()!r}")
        names = self.parameterAsString(call.values, f"{prefix}NAME_FIELD", call.context)
        heights = self.parameterAsString(call.values, f"{prefix}HEIGHT_FIELD", call.context)
        layer = PointLayer(source.sourceName(), names, heights, self._folders.get(name, ""))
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
