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
from .sources import Source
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
    sources: Mapping[str, Source]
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
    #: The two ends of a path, or the site of a panorama, on QGIS's WGS 84.
    ends: Sequence[QgsPointXY]

    @property
    def folder(self) -> Path:
        """Where its files are."""
        return self.job.folder

    @property
    def raster(self) -> Path | None:
        """The one to put on the map, if there is one."""
        return self.files.get(".tif") if self.job.analysis.has_map else None

    @property
    def arguments(self) -> list[str]:
        """The command line that ran, but writing to the working folder, where it cannot alter a layer."""
        return [*self.inputs, *output_arguments(Path(path.name) for path in self.files.values())]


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
    session = Session(engine, analysis, job.terrain, job.texts, job.folder, watcher, job.sources)
    sites, targets = (read(session) if read else Places([]) for read in (job.read_sites, job.read_targets))
    for places, takes_many in ((sites, analysis.takes_sites), (targets, analysis.takes_targets)):
        if places.are_many and not takes_many:
            holds = "lines or outlines" if places.sites[0].route else f"{len(places.sites)} points"
            toolbox = ", or use the algorithm in the Processing toolbox"
            raise Failure(
                f"That layer has {holds}, and this takes one point: select one and tick 'Selected only'"
                f"{toolbox * (analysis.tool is None or analysis.tool.takes_layer)}."
            )
    if analysis.has_target and not (targets.sites or sites.are_many):
        raise Failure("Place the target: press Map beside it and click on the map, or type its position.")
    site = None if sites.are_many else next(iter(session.each(sites)), None)
    target = None if targets.are_many else next(iter(session.each(targets, "target")), None)
    inputs, extensions = session.arguments(site, target), set(job.extensions)
    for places, role in ((sites, "site"), (targets, "target")):
        if places.are_many:
            inputs += session.together(places, role).arguments
            extensions.discard(".png")
    if analysis.drawn_with and not set(analysis.drawn_with).intersection(inputs):
        extensions.discard(".gpkg")
    files = {extension: job.folder / f"{analysis.command}{extension}" for extension in sorted(extensions)}
    extras = {"plot_inches": job.plot_inches} if ".png" in files else {}
    answer = session.ask([*inputs, *output_arguments(files.values())], **extras)
    if ".gpkg" in files and job.terrain.crs != WGS84:
        session.reproject(files[".gpkg"])
    subject = _label(sites, site, "sites") or Path(job.texts.get("table", "")).stem or job.terrain.name
    title = f"{analysis.command.replace('-', ' ').capitalize()}: {subject}"
    title += f" to {_label(targets, target, 'targets')}" * bool(targets.sites)
    summary = [*map(session.reword, answer.summary), *session.notes]
    ends = session.on_the_map(session.ends(site, target, answer)) if site and target else []
    if not analysis.has_map:
        ends = session.on_the_map([(answer.record["lat"], answer.record["lon"])])
    return Result(job, title, inputs, files, answer, summary, session.warnings, site, target, ends)


def _label(places: Places, one: Site | None, plural: str) -> str:
    if not places.are_many:
        return one.label if one else ""
    return places.layer.name if places.layer and places.sites[0].route else f"{len(places.sites)} {plural}"


def output_arguments(files: Iterable[Path | str]) -> list[str]:
    """``-o`` for each of them."""
    return [word for path in files for word in ("-o", str(path))]
