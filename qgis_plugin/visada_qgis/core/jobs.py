"""One run from the panel: its command line, its files and its answer. All of this runs in the background."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from .analyses import Analysis
from .engine import Answer, Engine
from .errors import Failure
from .fields import form_arguments
from .sites import Site, place_arguments, write_sites
from .watcher import Watcher

#: Reads the sites of an input, or None where there is no such input.
SiteReader = Optional[Callable[[Watcher], list[Site]]]


@dataclass(frozen=True)
class Job:
    """What the panel held when the user asked. `folder` does not exist yet."""

    analysis: Analysis
    terrain: Sequence[str]
    texts: Mapping[str, str]
    read_sites: SiteReader
    read_targets: SiteReader
    extensions: Sequence[str]
    folder: Path
    plot_inches: tuple[float, float]


@dataclass(frozen=True)
class Result:
    """`inputs` is the command line without its outputs, and `files` are those by extension."""

    title: str
    inputs: Sequence[str]
    files: Mapping[str, Path]
    answer: Answer
    folder: Path

    @property
    def arguments(self) -> list[str]:
        """The command line that ran, but writing to the working folder, where it cannot alter a layer."""
        return [*self.inputs, *_output_arguments(Path(path.name) for path in self.files.values())]


def run_job(engine: Engine, job: Job, watcher: Watcher) -> Result:
    """Run it. Its folder is left only if there is a result."""
    try:
        job.folder.mkdir(parents=True)
    except OSError as error:
        raise Failure(f"Cannot make {job.folder} for the results: {error.strerror}.") from error
    try:
        return _run(engine, job, watcher)
    except BaseException:
        shutil.rmtree(job.folder, ignore_errors=True)
        raise


def _run(engine: Engine, job: Job, watcher: Watcher) -> Result:
    analysis = job.analysis
    sites = job.read_sites(watcher) if job.read_sites else []
    targets = job.read_targets(watcher) if job.read_targets else []
    many = len(sites) > 1
    if len(targets) > 1 or (many and not analysis.takes_sites):
        raise Failure(
            f"That layer has {len(targets) if len(targets) > 1 else len(sites)} points, and this takes one: "
            "select one and tick 'Selected only', or use the algorithm in the Processing toolbox."
        )
    if analysis.has_target and not (targets or many):
        raise Failure("Place the target: press Map beside it and click on the map, or type its position.")
    site, target = next(iter(sites), None), next(iter(targets), None)
    places, texts = place_arguments(None if many else site, target, job.texts)
    if many:
        places += write_sites(sites, job.folder / "sites.csv")
    inputs = [analysis.command, *job.terrain, *places, *form_arguments(analysis.fields, texts)]
    extensions = set(job.extensions) - ({".png"} if many else set())
    if analysis.drawn_with and not set(analysis.drawn_with).intersection(inputs):
        extensions.discard(".gpkg")
    files = {extension: job.folder / f"{analysis.command}{extension}" for extension in sorted(extensions)}
    extras = {"plot_inches": job.plot_inches} if ".png" in files else {}
    answer = engine.run([*inputs, *_output_arguments(files.values())], watcher, **extras)
    subject = f"{len(sites)} sites" if many else site.label if site else Path(texts["table"]).stem
    return Result(f"{analysis.command.capitalize()}: {subject}", inputs, files, answer, job.folder)


def _output_arguments(files: Iterable[Path]) -> list[str]:
    return [word for path in files for word in ("-o", str(path))]
