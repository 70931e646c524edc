"""The sights between many sites and many targets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from visada.arrays import Floats
from visada.checks import as_flag
from visada.errors import InputError, TooLargeError
from visada.geodesy import inverse
from visada.geodesy.own_columns import EndColumns
from visada.geodesy.sites import BadSite, Sites, keeping, standing
from visada.many.running.checkpoint import Checkpoint
from visada.many.running.cluster import connected
from visada.many.running.fingerprint import digest, fingerprint, stated
from visada.many.running.job import Answer, Job, Task
from visada.many.running.notes import warn_once_for_each_kind
from visada.many.running.options import Running
from visada.many.running.run import Crew, bad_sites, run_tasks
from visada.many.sight_lines import Pair, brief_alone, briefs_over, common_window
from visada.terrain.dem import Dem
from visada.terrain.result import Result
from visada.terrain.sampling.options import RangeOptions
from visada.terrain.sampling.placement import Placement, place
from visada.terrain.sampling.window import Terrain
from visada.visibility.sight.brief import Brief
from visada.visibility.sight.options import SightOptions
from visada.visibility.viewpoint import EYE_HEIGHT
from visada.workers import Progress

MAX_PAIRS = 1_000_000
#: The columns of a list of sites that count.
OVERRIDES = ("radius", "sector")
COLUMNS = (
    *("name", "target_name", "distance_m", "azimuth_deg"),
    *Brief._fields[2:],
    *("lat", "lon", "altitude_m", "target_lat", "target_lon", "target_altitude_m"),
)

_PAIRS_AT_ONCE = 128
#: Metres. Ends that are nearer than this are one place, as when both lists hold the same site.
_SAME_PLACE = 0.1


#: A start's pairs, how many were left out, and the sights of those that were quick.
_Looked: TypeAlias = tuple[list[Pair], int, list[Brief | None]]


class SightsInternals(NamedTuple):
    """What sights were worked out from."""

    dem: Dem
    options: SightOptions
    files: Sequence[Path]  #: of the lists
    left_out: int  #: the pairs beyond the radius or the sector, or at one place
    has_targets: bool
    own: EndColumns


@dataclass(frozen=True, eq=False)
class Sights(Result):
    """Many sights.

    Attributes
    ----------
    records
        For each pair, its row of the CSV table as a dictionary.
    bad
        The sites and targets that were left out, each with the reason.
    """

    records: Sequence[Mapping[str, Any]]
    bad: tuple[BadSite, ...]
    internal: SightsInternals

    def __repr__(self) -> str:
        seen = sum(record["visibility"] in ("full", "partial") for record in self.records)
        return f"<Sights: {len(self.records)}, of which {seen} visible>"


def many_sights(
    dem: Dem,
    sites: Sites,
    targets: Sites | None,
    options: SightOptions,
    reach: RangeOptions,
    running: Running,
) -> Sights:
    """From each site to each target in range; without targets, between each two sites once."""
    _check(options, targets)
    sites = keeping(sites, OVERRIDES.__contains__)
    starts, bad = _stand(dem, sites, EYE_HEIGHT, "site")
    ends = starts
    if targets is not None:
        raised = (standing(each, options.target_height, options.target_altitude) for each in targets)
        ends, bad_targets = _stand(dem, replace(targets, members=tuple(raised)), 0.0, "target")
        bad += bad_targets
    if not starts or len(ends) < (1 if targets else 2):
        raise InputError(
            f"there is no pair: {bad[0].reason if bad else 'give two sites or more, or targets'}"
        )
    if lower := [end for end in ends.values() if end.altitude - end.elevation < options.target_base - 1e-6]:
        raise InputError(
            f"--target-base is above the top of {lower[0].site.name!r}: give less, or raise that"
        )

    tasks = [Task(index, start.site, sites.overrides[index]) for index, start in starts.items()]
    work = _Work(
        dem,
        starts,
        ends,
        targets is None,
        options.but(target_height=None, target_altitude=None),
        reach,
        sites.overrides,
    )
    pairs = 0
    for task in tasks if len(starts) * len(ends) > MAX_PAIRS else ():
        if (pairs := pairs + len(work.pairs_of([task.place])[0][0])) > MAX_PAIRS:
            raise TooLargeError(f"there are over {MAX_PAIRS} pairs: give fewer sites, or a smaller --radius")
    named = stated(options) | stated(reach) | options.clutter_parameters()
    named |= {"analysis": "sight", "the list of targets": None if targets is None else [digest(targets)]}
    with connected(running.scheduler) as client:
        store = Checkpoint(running.checkpoint, fingerprint(dem, sites, **named))
        # A sight is too short a job for threads to share.
        failures = run_tasks(Job(dem, work, 0), tasks, Crew(client, 1), store, None, running.progress)
    answers = {index: store.record(index) for index in sorted(store.done())}
    store.close()
    warn_once_for_each_kind((sites[index].name, answer["warnings"]) for index, answer in answers.items())
    rows = [dict(zip(COLUMNS, row, strict=True)) for answer in answers.values() for row in answer["rows"]]
    left_out = sum(answer["left_out"] for answer in answers.values())
    own = EndColumns(sites.internal, (targets or sites).internal)
    internal = SightsInternals(
        dem, options, [*sites.files, *(targets.files if targets else ())], left_out, bool(targets), own
    )
    return Sights(rows, bad + bad_sites(sites, failures), internal)


def _check(options: SightOptions, targets: Sites | None) -> None:
    if len(options.earth) * len(options.air) > 1:
        raise InputError("a table of sights has one Earth and one air: compare models on one pair at a time")
    if options.distance is not None:
        raise InputError("--distance is for one sight over a smooth sea: leave it out")
    for name in sorted(options.given.keys() & {"target_height", "target_altitude"}) if not targets else ():
        raise InputError(f"each site is both ends of sights: give targets, or leave out {as_flag(name)}")


def _stand(
    dem: Dem, sites: Sites, height: float, role: str
) -> tuple[dict[int, Placement], tuple[BadSite, ...]]:
    """A site off the terrain is one bad site, and not a failure of each of its sights."""
    placed, failures = {}, {}
    for index, site in enumerate(sites):
        try:
            placed[index] = place(dem, site, default_height=height, role=role)
        except InputError as error:
            failures[index] = str(error)
    return placed, sites.bad + bad_sites(sites, failures)


@dataclass(frozen=True)
class _Work:
    """The sights from one of the `starts` to the `ends`; if they are `one_list`, to those after it."""

    dem: Dem
    starts: Mapping[int, Placement]
    ends: Mapping[int, Placement]
    one_list: bool
    options: SightOptions
    reach: RangeOptions
    overrides: Sequence[Mapping[str, Any]]
    _ahead: dict[int, _Looked] = field(default_factory=dict)

    @cached_property
    def _window(self) -> Terrain | None:
        places = [each.site for each in (*self.starts.values(), *self.ends.values())]
        return common_window(self.dem, places, len(self.starts) * len(self.ends), self.options)

    @cached_property
    def _places(self) -> Floats:
        return np.array([(index, end.site.lat, end.site.lon) for index, end in self.ends.items()]).T

    def pairs_of(self, places: Sequence[int]) -> list[tuple[list[Pair], int]]:
        """For each of some starts, the pairs that are in range, and how many others there are."""
        index, lat, lon = self._places
        near = np.array([(self.starts[each].site.lat, self.starts[each].site.lon) for each in places])
        distances, azimuths, _ = inverse(near[:, :1], near[:, 1:], lat, lon)
        found = []
        for own, distance, azimuth in zip(places, distances, azimuths, strict=True):
            reach, is_due = self.reach.but(**self.overrides[own]), index > (own if self.one_list else -1)
            kept = is_due & (distance > _SAME_PLACE) & (distance <= (reach.radius or np.inf))
            kept &= reach.sector.contains(azimuth) if reach.sector else True
            lines = zip(index[kept].tolist(), azimuth[kept].tolist(), distance[kept].tolist(), strict=True)
            pairs = [Pair(self.starts[own], self.ends[int(end)], *line) for end, *line in lines]
            found.append((pairs, int(is_due.sum()) - len(pairs)))
        return found

    def __call__(self, dem: Dem, task: Task, progress: Progress | None) -> Answer:
        pairs, left_out, briefs = (
            self._ahead.pop(task.place)
            if task.place in self._ahead
            else self._look_ahead(task.place, progress)
        )
        rows = []
        for (start, end, azimuth, distance), quick in zip(pairs, briefs, strict=True):
            near, far = start.site, end.site
            brief = quick or brief_alone(dem, near, far, self.options)
            places = near.lat, near.lon, brief.altitude_m, far.lat, far.lon, brief.target_altitude_m
            rows.append([near.name, far.name, distance, azimuth, *brief[2:], *places])
            if progress and not quick:
                progress(len(rows) / len(pairs))
        return Answer({"rows": rows, "left_out": left_out})

    def _look_ahead(self, first: int, progress: Progress | None) -> _Looked:
        """Work out what is quick of one start; and with few ends, of the next too, since arrays save time."""
        following = range(first, first + max(_PAIRS_AT_ONCE // len(self.ends), 1))
        places = [each for each in following if each in self.starts]
        found = self.pairs_of(places)
        every, briefs = [pair for pairs, _ in found for pair in pairs], list[Brief | None]()
        for start in range(0, len(every), _PAIRS_AT_ONCE):
            part = every[start : start + _PAIRS_AT_ONCE]
            briefs += briefs_over(self._window, part, self.options) if self._window else [None] * len(part)
            if progress:
                progress(0)  # so that it can be cancelled
        in_turn = iter(briefs)
        looked = [(pairs, left_out, list(islice(in_turn, len(pairs)))) for pairs, left_out in found]
        self._ahead.update(zip(places[1:], looked[1:], strict=True))
        return looked[0]
