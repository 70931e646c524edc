"""The links between every pair of many sites."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from visada.checks import as_flag
from visada.errors import InputError, TooLargeError
from visada.geodesy.own_columns import EndColumns, OwnColumns
from visada.geodesy.site import Site, as_site
from visada.geodesy.sites import Sites, keeping, standing, without
from visada.many.links import MAX_LINKS, LinkRequest, Links, LinksInternals, link_row, sum_up_warnings
from visada.many.pair_budget import pair_overrides, warn_if_order_matters
from visada.many.radio import corrected_in_radio, in_common, parameters_of
from visada.many.running.checkpoint import Checkpoint
from visada.many.running.cluster import connected
from visada.many.running.corrections import warn_of_corrections
from visada.many.running.fingerprint import digest, fingerprint
from visada.many.running.job import Answer, Job, Task
from visada.many.running.notes import collected
from visada.many.running.options import Running
from visada.many.running.run import Crew, bad_sites, run_tasks
from visada.radio.link.analysis import link_settings
from visada.radio.link.clearance import ENOUGH_RATIO, LOW_K_RATIO
from visada.radio.link.options import LinkOptions
from visada.radio.options import DEFAULT_HEIGHT
from visada.radio.settings import Settings
from visada.terrain.dem import Dem
from visada.terrain.sampling.placement import place
from visada.workers import Progress

# A map's columns mean nothing to a link, and both ends have heights of their own.
NOT_OF_LINKS = ("radius", "min_radius", "sector", "vertical_sector", "target_height", "target_surroundings")
_OF_ONE_PATH = ("latitude", "coast_distance", "target_coast_distance")
# Checkpoints of format 1 were first made without these, so they are checked apart from the fingerprint.
_ADDED_COLUMNS = ("sensitivity_dbm", "rain", "dn1", "roughness")


def pair_links(dem: Dem, sites: Sites, target: Site | None, options: LinkOptions, running: Running) -> Links:
    """The links between every pair of sites, or from each to the `target`."""
    idle = (*NOT_OF_LINKS, "target_altitude") if target is None else NOT_OF_LINKS
    listed = keeping(sites, lambda key: key not in idle)
    settings = in_common(link_settings, listed, options)
    for name in options.given.keys() & _OF_ONE_PATH:
        raise InputError(f"{as_flag(name)} describes one path: leave it out with --sites")
    if target is None:
        for name in options.given.keys() & {"target_height", "target_altitude"}:
            raise InputError(f"each site is both ends of links: give a target, or leave out {as_flag(name)}")
    else:
        target = as_site("target", target)
        place(dem, target, default_height=settings.target_height, role="target")
    _check_count(len(listed) if target else len(listed) * (len(listed) - 1) // 2)
    failures = _unplaceable(dem, listed)
    ends = [
        Task(index, site if target else standing(site, DEFAULT_HEIGHT), listed.overrides[index])
        for index, site in enumerate(listed)
        if index not in failures
    ]
    if len(ends) < (1 if target else 2):
        reasons = [*failures.values(), *(bad.reason for bad in listed.bad), "give at least two sites"]
        raise InputError(f"there is no pair to link: {reasons[0]}")

    is_alike = target is None and options.target_surroundings is None
    of_pairs = options.but(target_surroundings=options.surroundings) if is_alike else options
    work = _Work(() if target else ends, target, of_pairs, digest(listed.overrides))
    released = without(listed, _ADDED_COLUMNS)
    with connected(running.scheduler) as client:
        store = Checkpoint(
            running.checkpoint, fingerprint(dem, released, target=target, **parameters_of("link", options))
        )
        _check_resumable(store, work.columns)
        ends_of_all = [*listed, *filter(None, [target])]
        warn_of_corrections(store, dem, ends_of_all, _corrected(store, listed, settings))
        # A link is too short a job for threads to share.
        run_tasks(
            Job(dem, work, 0), ends if target else ends[:-1], Crew(client, 1), store, None, running.progress
        )
    rows = [row for index in store.done() for row in store.record(index)["links"]]
    sum_up_warnings(rows)
    store.close()
    own = EndColumns(sites.internal, OwnColumns() if target else sites.internal)
    return Links(
        rows,
        listed.bad + bad_sites(listed, failures),
        LinksInternals(
            dem, settings.model.title, [*listed.files, *settings.files], options.clutter, ends=own
        ),
    )


def _check_resumable(store: Checkpoint, columns: str) -> None:
    stored = {store.record(index).get("columns") for index in store.done()}
    if stored - {None, columns}:
        store.abandon()
        raise InputError(
            f"the checkpoint {store.path} is of a run with other parameters (the list of sites has changed): "
            "put that back to resume, or delete it to start afresh"
        )


def _corrected(store: Checkpoint, sites: Sites, settings: Settings) -> Iterator[str]:
    """What the first release did wrong with these links."""
    yield from corrected_in_radio(settings, sites)
    if any(sites.overrides):
        yield "took only the gain from the receiving site's row"
    if settings.antenna and settings.antenna.bearing is None:
        yield "did not aim an antenna's peak at the target"
    rows = (row for index in store.done() for row in store.record(index)["links"])
    ratios = ((row.get("clearance_ratio", 0), row.get("low_k_clearance_ratio", 1)) for row in rows)
    if any(usual >= ENOUGH_RATIO and low < LOW_K_RATIO for usual, low in ratios):
        yield "left the low k out of its verdicts"


def _check_count(count: int) -> None:
    if count > MAX_LINKS:
        raise TooLargeError(
            f"these sites make {count} pairs, over the limit of {MAX_LINKS}: give fewer sites"
        )


def _unplaceable(dem: Dem, sites: Sites) -> dict[int, str]:
    """A site off the terrain is one bad site, and not a failure of each of its links."""
    failures = {}
    for index, site in enumerate(sites):
        try:
            place(dem, site, default_height=DEFAULT_HEIGHT)
        except InputError as error:
            failures[index] = str(error)
    return failures


@dataclass(frozen=True)
class _Work:
    """The links from one site to the `target`, or else to each of the `ends` after it."""

    ends: Sequence[Task]
    target: Site | None
    options: LinkOptions
    columns: str  #: the digest of all the sites' columns

    def __call__(self, dem: Dem, task: Task, progress: Progress | None) -> Answer:
        far_ends = (
            [Task(0, self.target, {})]
            if self.target
            else [end for end in self.ends if end.place > task.place]
        )
        rows = []
        for end in far_ends:
            name = f"{task.site.name} – {end.site.name or end.site.position}"
            with collected() as notes:
                overrides = pair_overrides(task.overrides, end.overrides, self.options)
                if not self.target:
                    warn_if_order_matters(task.overrides, end.overrides, self.options)
            rows.append(link_row(dem, LinkRequest(name, task.site, end.site, overrides), self.options))
            rows[-1]["warnings"] += notes
            if progress:
                progress(len(rows) / len(far_ends))
        return Answer({"links": rows, "columns": self.columns})
