"""Tell runs apart: by a name that says what differs, and by their colours."""

from __future__ import annotations

import itertools
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject

from .analysis import Analysis

#: The custom property of a layer that holds its `Run`.
RUN = "visada/run"
_MOST_DIFFERENCES = 3


@dataclass(frozen=True)
class Run:
    """What a result's layers remember of it. Those of a `family` look alike but for their `turn`."""

    family: str
    subject: str
    settings: Mapping[str, str]
    title: str
    turn: int

    def mark(self, layer: QgsMapLayer) -> None:
        """Note it on a layer, with which it is saved."""
        layer.setCustomProperty(RUN, json.dumps(asdict(self)))


def _describe(analysis: Analysis, texts: Mapping[str, str], terrain: str) -> dict[str, str]:
    """The fields that are filled in, by label, as the user sees them."""
    settings = {"Terrain": terrain}
    for field in analysis.fields:
        if text := texts.get(field.flag, "").strip():
            text = Path(text).name if field.kind == "file" else dict(field.choices).get(text, text)
            settings[field.label] = f"{text} {field.unit}".strip() if text[-1:].isdigit() else text
    return settings


def new_run(
    analysis: Analysis, texts: Mapping[str, str], terrain: str, subject: str, output: str = ""
) -> Run:
    """A run whose title and turn no result in the project has. An algorithm gives its `output`'s name."""
    family = f"{analysis.command}/{output}" if output else analysis.command
    settings = _describe(analysis, texts, terrain)
    notes = {layer.customProperty(RUN) for layer in QgsProject.instance().mapLayers().values()}
    runs = [Run(**json.loads(note)) for note in notes if note]
    kin = [run for run in runs if run.family == family]
    earlier = [run.settings for run in kin if run.subject == subject]
    differences = [
        f"{label} {settings.get(label, 'not set')}"
        for label in dict.fromkeys(itertools.chain(settings, *earlier))
        if any(other.get(label) != settings.get(label) for other in earlier)
    ]
    base = title = f"{subject} ({', '.join(differences[:_MOST_DIFFERENCES])})" if differences else subject
    numbers = itertools.count(2)
    while any(run.title == title for run in runs):
        title = f"{base} ({next(numbers)})"
    # The colour of a path or of a skyline is its verdict, and so stays.
    taken = {run.turn for run in kin if analysis.has_map and not analysis.has_target}
    turn = min(set(range(len(taken) + 1)) - taken)
    return Run(family, subject, settings, title, turn)
