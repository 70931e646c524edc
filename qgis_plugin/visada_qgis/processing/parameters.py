"""Fields as parameters of an algorithm, and their values as the texts of a form."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    NULL,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
)
from qgis.PyQt.QtCore import QLocale

from ..core.analysis import File, Sink
from ..core.fields import LAYER_KINDS, Field, format_number

Values = dict[str, Any]


def parameter_name(field: Field) -> str:
    """``--target-height`` is TARGET_HEIGHT."""
    return field.flag.replace("-", "_").upper()


def is_given(values: Values, name: str) -> bool:
    """Whether an optional parameter has a value. Dialogs, batches and models each say "no" differently."""
    value = values.get(name)
    return not (value is None or value == NULL or value == "")


def source_types(*shapes: str) -> list[Any]:
    """Processing's names for the kinds of features."""
    types = QgsProcessing.SourceType
    kind = {"polygon": types.TypeVectorPolygon, "line": types.TypeVectorLine, "point": types.TypeVectorPoint}
    return [kind[shape] for shape in shapes]


def make_parameter(field: Field, before: str = "") -> QgsProcessingParameterDefinition:
    """An optional parameter that starts empty, so that the defaults are the command line's.

    A column is one of the layer in the parameter `before`.
    """
    name, label = parameter_name(field), f"{field.label} ({field.unit})" if field.unit else field.label
    if field.kind == "number":
        parameter = QgsProcessingParameterNumber(
            name, label, QgsProcessingParameterNumber.Type.Double, optional=True
        )
    elif field.kind == "choice":
        parameter = QgsProcessingParameterEnum(
            name, label, [label for _, label in field.choices], defaultValue=0
        )
    elif field.kind == "switch":
        parameter = QgsProcessingParameterBoolean(name, label, defaultValue=False)
    elif field.kind == "raster":
        parameter = QgsProcessingParameterRasterLayer(name, label, optional=True)
    elif field.kind in LAYER_KINDS:
        shapes = ["point"] if field.kind == "points" else ["polygon", "line"]
        parameter = QgsProcessingParameterVectorLayer(name, label, source_types(*shapes), optional=True)
    elif field.kind == "column":
        parameter = QgsProcessingParameterField(name, label, None, before, optional=True)
    elif field.kind == "file":
        parameter = QgsProcessingParameterFile(name, label, optional=True)
    else:
        parameter = QgsProcessingParameterString(name, label, optional=True)
    parameter.setHelp(field.help + (f" If not set: {field.hint}." if field.hint else ""))
    if field.folded:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def make_sink(sink: Sink, *, by_default: bool) -> QgsProcessingParameterFeatureSink:
    """A vector output. An optional one is skipped unless it is made `by_default`."""
    wanted = by_default or not sink.optional
    return QgsProcessingParameterFeatureSink(
        sink.name, sink.label, *source_types(sink.shape), optional=sink.optional, createByDefault=wanted
    )


def make_file(file: File) -> QgsProcessingParameterFileDestination:
    """An output that is no layer."""
    formats = ";;".join(f"{each.upper()} (*.{each})" for each in file.extensions)
    return QgsProcessingParameterFileDestination(
        file.name, file.label, formats, optional=True, createByDefault=file.by_default
    )


def read_text(
    algorithm: QgsProcessingAlgorithm, field: Field, values: Values, context: QgsProcessingContext
) -> str:
    """What the panel's form would hold for this value."""
    name = parameter_name(field)
    if not is_given(values, name):
        return ""
    if field.kind == "number":
        return format_number(algorithm.parameterAsDouble(values, name, context))
    if field.kind == "choice":
        return field.choices[int(algorithm.parameterAsEnum(values, name, context))][0]
    if field.kind == "switch":
        return "yes" if algorithm.parameterAsBoolean(values, name, context) else ""
    if isinstance(values[name], list):  # a script's natural way to give several numbers
        return "; ".join(map(str, values[name]))
    text = str(algorithm.parameterAsString(values, name, context))
    return field.read(text, QLocale().decimalPoint()) if isinstance(values[name], str) else text
