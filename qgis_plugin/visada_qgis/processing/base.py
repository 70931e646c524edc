"""What every algorithm shares: the terrain, the sites, the fields, and talking to the engine."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp
from typing import ClassVar

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QIcon

from ..core.analyses import Analysis
from ..core.engine import Answer, Engine
from ..core.errors import Cancelled, Failure, NeedsSetUp
from ..core.fields import form_arguments
from ..core.quoting import command_line
from ..core.sites import WGS84, Locator, Site, place_arguments, read_sites, write_sites
from ..core.terrain import COPERNICUS, dem_arguments
from ..core.watcher import Watcher
from .parameters import Values, is_given, make_parameter, read_text

# A log of thousands of summaries would slow the dialog to a halt.
_MOST_RUNS_LOGGED = 20
_SHARED_HELP = (
    "The DEM may be in any CRS. Give one point, or a layer of points or multipoints in any CRS; where a "
    "layer's height field is empty, the height parameter holds. A site that fails is named in the log and "
    "counted in FAILED, and the others finish.\n"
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
    folder: Path


class Algorithm(QgsProcessingAlgorithm):
    """A subclass gives its `analysis` and its help, adds its outputs, and does its `work`."""

    analysis: ClassVar[Analysis]
    summary: ClassVar[str]
    help_text: ClassVar[str]

    def __init__(self, engine: Engine) -> None:
        super().__init__()
        self._engine = engine
        self._terrain: list[str] = []
        self._unusable: Failure | None = None

    def add_outputs(self) -> None:
        """Declare the outputs."""
        raise NotImplementedError

    def work(self, call: Call) -> Values:
        """Run the engine, and return the outputs."""
        raise NotImplementedError

    def createInstance(self) -> Algorithm:
        return type(self)(self._engine)

    def name(self) -> str:
        return self.analysis.command

    def displayName(self) -> str:
        return self.analysis.title

    def shortDescription(self) -> str:
        return self.summary

    def shortHelpString(self) -> str:
        return f"{self.summary}\n{self.help_text}\n{_SHARED_HELP}"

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
        self.add_outputs()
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
            self._unusable = failure  # raised here, its words would not reach a script
        return True

    def _read_terrain(self, values: Values, context: QgsProcessingContext) -> list[str]:
        if self.parameterAsBoolean(values, "COPERNICUS", context):
            return COPERNICUS
        if is_given(values, "DEM"):
            layer = self.parameterAsRasterLayer(values, "DEM", context)
            if layer is None:
                raise Failure(self.invalidRasterError(values, "DEM"))
            return dem_arguments(layer)
        if self.analysis.needs_terrain:
            raise Failure("Give a DEM, or tick Copernicus.")
        return []

    def processAlgorithm(self, values: Values, context: QgsProcessingContext, feedback: object) -> Values:
        # QGIS empties its temporary folder when it ends.
        folder = Path(mkdtemp(prefix="visada-", dir=QgsProcessingUtils.tempFolder()))
        try:
            if self._unusable:
                raise self._unusable
            return self.work(Call(values, context, feedback, _Feedback(feedback), folder))
        except Failure as failure:
            raise QgsProcessingException(str(failure)) from None
        except Cancelled:
            raise QgsProcessingException("Cancelled.") from None

    def places(self, call: Call, name: str = "SITE", *, required: bool = True) -> list[Site]:
        """The one point or the layer's points that were given as the "SITE" or the "TARGET"."""
        values, context, layer = call.values, call.context, f"{name}S"
        if is_given(values, name) and is_given(values, layer):
            raise Failure(f"Both a {name.lower()} and a layer of them are given: keep one.")
        if is_given(values, name):
            point, crs = (
                self.parameterAsPoint(values, name, context),
                self.parameterAsPointCrs(values, name, context),
            )
            locator = Locator(crs if crs.isValid() else WGS84, context.transformContext(), "The point")
            return [Site(locator.position(point.x(), point.y()))]
        if is_given(values, layer):
            return self._read_layer(call, layer, "" if name == "SITE" else f"{name}_")
        if required:
            raise Failure(f"Give a {name.lower()}, or a layer of them.")
        return []

    def _read_layer(self, call: Call, name: str, prefix: str) -> list[Site]:
        source = self.parameterAsSource(call.values, name, call.context)
        if source is None:
            raise Failure(self.invalidSourceError(call.values, name))
        locator = Locator(
            source.sourceCrs(), call.context.transformContext(), f"The layer {source.sourceName()!r}"
        )
        names = self.parameterAsString(call.values, f"{prefix}NAME_FIELD", call.context)
        heights = self.parameterAsString(call.values, f"{prefix}HEIGHT_FIELD", call.context)
        return read_sites(source.getFeatures(), locator, names, heights, call.watcher)

    def arguments(self, call: Call, site: Site | None, target: Site | None = None) -> list[str]:
        """The command line for one site or one path, without outputs."""
        fields = self.analysis.fields
        texts = {field.flag: read_text(self, field, call.values, call.context) for field in fields}
        places, texts = place_arguments(site, target, texts)
        return [self.analysis.command, *self._terrain, *places, *form_arguments(fields, texts)]

    def arguments_for_all(self, call: Call) -> list[str]:
        """The command line that takes the one site, or all those of the layer at once."""
        sites = self.places(call)
        if is_given(call.values, "SITE"):
            return self.arguments(call, sites[0])
        return [*self.arguments(call, None), *write_sites(sites, call.folder / "sites.csv")]

    def ask(self, call: Call, arguments: Sequence[str]) -> Answer:
        """Run a command line, and put it and its summary in the log."""
        logged = call.watcher.done < _MOST_RUNS_LOGGED
        if logged:
            call.feedback.pushCommandInfo(command_line(["visada", *arguments]))
        answer = self._engine.run(arguments, call.watcher)
        if logged:
            call.feedback.pushConsoleInfo("\n".join(answer.summary))
        return answer

    def ask_each(self, call: Call, lines: Sequence[tuple[str, list[str]]]) -> list[Answer | Failure]:
        """Run named command lines. One that fails is reported and the rest go on, unless every one fails."""
        answers: list[Answer | Failure] = []
        call.watcher.runs = len(lines)
        for call.watcher.done, (name, arguments) in enumerate(lines):
            try:
                answers.append(self.ask(call, arguments))
            except Failure as failure:
                if len(lines) == 1 or isinstance(failure, NeedsSetUp):
                    raise
                call.feedback.reportError(f"{name}: {failure}")
                answers.append(failure)
        if all(isinstance(answer, Failure) for answer in answers):
            raise Failure(f"All {len(lines)} failed. The first, {lines[0][0]}: {answers[0]}")
        return answers
