"""One run from the panel: its command line, its files and its answer. All of this runs in the background."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from qgis.core import QgsPointXY

from .analysis import Analysis
from .engine import Answer, Engine
from .errors import Failure
from .session import Session
from .sites import Places, Site
from .terrain import WGS84, Terrain
from .watcher import Watcher

#: Reads the sites of an input, or None where there is no such input.
SiteReader = Optional[Callable[[Watcher], Places]]


@dataclass(frozen=True)
class Job:
    """What the panel held when the user asked. `folder` does not exist yet."""

    analysis: Analysis
    terrain: Terrain
    texts: Mapping[str, str]
    read_sites: SiteReader
    read_targets: SiteReader
    extensions: Sequence[str]
    folder: Path
    plot_inches: tuple[float, float]


@dataclass(frozen=True)
class Result:
    """`inputs` is the command line without its outputs, and `files` are those by extension."""

    job: Job
    title: str
    inputs: Sequence[str]
    files: Mapping[str, Path]
    answer: Answer
    #: These two are in the form's words.
    summary: Sequence[str]
    warnings: Sequence[str]
    #: The site and the target as the engine was given them, where there was one of each.
    site: Site | None
    target: Site | None
    #: The two ends of a path, on QGIS's WGS 84.
    ends: Sequence[QgsPointXY]

    @property
    def folder(self) -> Path:
        """Where its files are."""
        return self.job.folder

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
    session = Session(engine, analysis, job.terrain, job.texts, job.folder, watcher)
    sites, targets = (read(session) if read else Places([]) for read in (job.read_sites, job.read_targets))
    many = len(sites.sites) > 1
    if len(targets.sites) > 1 or (many and not analysis.takes_sites):
        raise Failure(
            f"That layer has {len((targets if len(targets.sites) > 1 else sites).sites)} points, and this "
            "takes one: select one and tick 'Selected only', or use the algorithm in the Processing toolbox."
        )
    if analysis.has_target and not (targets.sites or many):
        raise Failure("Place the target: press Map beside it and click on the map, or type its position.")
    site = None if many else next(iter(session.each(sites)), None)
    target = next(iter(session.each(targets, "target")), None)
    inputs = session.arguments(site, target) + (session.together(sites)[1] if many else [])
    extensions = set(job.extensions) - ({".png"} if many else set())
    if analysis.drawn_with and not set(analysis.drawn_with).intersection(inputs):
        extensions.discard(".gpkg")
    files = {extension: job.folder / f"{analysis.command}{extension}" for extension in sorted(extensions)}
    extras = {"plot_inches": job.plot_inches} if ".png" in files else {}
    answer = session.ask([*inputs, *_output_arguments(files.values())], **extras)
    if ".gpkg" in files and job.terrain.crs != WGS84:
        session.reproject(files[".gpkg"])
    subject = f"{len(sites.sites)} sites" if many else site.label if site else Path(job.texts["table"]).stem
    title = f"{analysis.command.capitalize()}: {subject}" + (f" to {target.label}" if target else "")
    summary = [*map(session.reword, answer.summary), *session.notes]
    ends = session.on_the_map(session.ends(site, target, answer)) if site and target else []
    return Result(job, title, inputs, files, answer, summary, session.warnings, site, target, ends)


def _output_arguments(files: Iterable[Path]) -> list[str]:
    return [word for path in files for word in ("-o", str(path))]
