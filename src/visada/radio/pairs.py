"""The links between every pair of many sites."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

from visada import checks
from visada.checkpoint import Checkpoint, FileName
from visada.errors import InputError, TooLargeError
from visada.geodesy.site import Site, as_site
from visada.geodesy.sites import Sites, as_sites, keeping, standing
from visada.many.cluster import connected
from visada.many.fingerprint import fingerprint
from visada.many.job import Answer, Job, Task
from visada.many.run import Crew, bad_sites, run
from visada.radio.link import LOW_K_LIMITS
from visada.radio.links import MAX_LINKS, LinkRequest, Links, link_row, sum_up_warnings
from visada.radio.many import common_settings, with_clutter_open
from visada.radio.settings import DEFAULT_HEIGHT, RadioOptions
from visada.terrain.dem import Dem, DemSource, as_dem
from visada.terrain.placement import place
from visada.workers import Progress

# A map's columns mean nothing to a link, and both ends have heights of their own.
NOT_OF_LINKS = ("radius", "sector", "target_height")


def links(
    dem: Dem | DemSource,
    sites: Iterable[Site],
    target: Site | None = None,
    *,
    height: float | None = None,
    low_k: float | None = None,
    checkpoint: FileName | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **options: Unpack[RadioOptions],
) -> Links:
    """Work out the radio link between every pair of sites, or from each to one target.

    Of a pair, the site that comes first transmits, under its own overrides. The other receives, with its own
    gain if it has one.

    Parameters
    ----------
    dem
        The terrain, from `open_dem`.
    sites
        A list of `Site`, or what `read_sites` returned. Those that cannot be used end up in ``bad``.
    target
        The one receiver, in place of the other sites.
    height, checkpoint, scheduler, progress
        As for many sites in `viewshed`. The height is 10 m by default.
    low_k, **options
        As in `link`.

    Examples
    --------
    >>> masts = [Site(36.485, -84.2308, name="A"), Site(36.6, -84.14, name="B"), Site(36.65, -84.3, name="C")]
    >>> [row["link"] for row in links("sample_dem/jacksboro.tif", masts, preset="lora868").records]
    ['A – B', 'A – C', 'B – C']
    """
    dem, listed = as_dem(dem), keeping(as_sites(sites, height), lambda key: key not in NOT_OF_LINKS)
    settings, _ = common_settings(listed, options)
    keywords = with_clutter_open(options)
    if low_k is not None:
        keywords["low_k"] = checks.number("low_k", low_k, *LOW_K_LIMITS)
    if target is None:
        for name in keywords.keys() & {"target_height", "target_altitude"}:
            raise InputError(f"each site is both ends of links: give a target, or leave out {name}")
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

    work = _Work(() if target else ends, target, keywords)
    with connected(scheduler) as client:
        store = Checkpoint(checkpoint, fingerprint(dem, listed, analysis="link", target=target, **keywords))
        # A link is too short a job for threads to share.
        run(Job(dem, work, 0), ends if target else ends[:-1], Crew(client, 1), store, None, progress)
    rows = [row for index in store.done() for row in store.record(index)["links"]]
    sum_up_warnings(rows)
    store.close()
    return Links(rows, listed.bad + bad_sites(listed, failures), dem, [*listed._files, *settings.files])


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
    options: Mapping[str, Any]

    def __call__(self, dem: Dem, task: Task, progress: Progress | None) -> Answer:
        far_ends = (
            [Task(0, self.target, {})]
            if self.target
            else [end for end in self.ends if end.place > task.place]
        )
        rows = []
        for end in far_ends:
            name = f"{task.site.name} – {end.site.name or end.site.position}"
            overrides = {**task.overrides, "target_gain_dbi": end.overrides.get("gain_dbi")}
            rows.append(link_row(dem, LinkRequest(name, task.site, end.site, overrides), self.options))
            if progress:
                progress(len(rows) / len(far_ends))
        return Answer({"links": rows})
