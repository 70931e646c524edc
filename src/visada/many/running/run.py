"""Work out every site that a checkpoint lacks."""

import logging
import time
import warnings
from collections.abc import Sequence
from contextlib import closing
from typing import Any, NamedTuple

from visada.errors import InputError, SiteWarning, TerrainWarning
from visada.geodesy.sites import BadSite, Sites
from visada.many.maps.common_map import CommonMap
from visada.many.running.checkpoint import Checkpoint
from visada.many.running.cluster import on_cluster
from visada.many.running.job import Answer, Job, Task
from visada.many.running.threads import on_threads
from visada.workers import Progress

# Commits are this far apart, and farther where they would take over a twentieth of the time.
_SECONDS_BETWEEN_COMMITS, _WORK_PER_COMMIT = 2.0, 20


class Crew(NamedTuple):
    """Who does the work: a Dask `client`, or else threads for so many sites `at_once`."""

    client: Any
    at_once: int


class _Ledger:
    """Takes answers into the checkpoint and the map, and commits only when the two agree."""

    def __init__(self, store: Checkpoint, common_map: CommonMap | None) -> None:
        self._store, self._common_map = store, common_map
        self._is_whole, self._due = True, time.monotonic() + _SECONDS_BETWEEN_COMMITS

    def enter(self, place: int, answer: Answer) -> None:
        self._is_whole = False
        if self._common_map and answer.patch:
            self._common_map.add(answer.patch, place)
        self._store.add(place, answer.record, answer.mask)
        self._is_whole = True

    def commit_if_due(self) -> None:
        if (started := time.monotonic()) >= self._due:
            self.commit()
            now = time.monotonic()
            self._due = now + max(_SECONDS_BETWEEN_COMMITS, _WORK_PER_COMMIT * (now - started))

    def commit(self) -> None:
        if self._is_whole and self._store.path:
            self._is_whole = False
            if self._common_map:
                self._common_map.flush()
            self._store.commit()
            self._is_whole = True


def run_tasks(
    job: Job,
    tasks: Sequence[Task],
    crew: Crew,
    store: Checkpoint,
    common_map: CommonMap | None,
    progress: Progress | None,
) -> dict[int, str]:
    """Do the tasks that are not yet done. Returns why each bad one failed, by its place in the list.

    Failures are not kept, so a resumed run tries them again.
    """
    done = set(store.done())
    left = [task for task in tasks if task.place not in done]
    finished, failures, doubts = len(done), dict[int, str](), dict[str, None]()
    if done:
        logging.getLogger("visada").info(f"Resuming: {len(done)} of {len(tasks)} sites are done.")
    ledger = _Ledger(store, common_map)

    def tick(under_way: float) -> None:
        ledger.commit_if_due()
        if progress:
            progress((finished + under_way) / len(tasks))

    outcomes = (
        on_cluster(job, left, crew.client, tick) if crew.client else on_threads(job, left, crew.at_once, tick)
    )
    try:
        with closing(outcomes):
            for outcome in outcomes:
                if outcome.answer:
                    ledger.enter(outcome.place, outcome.answer)
                else:
                    failures[outcome.place] = outcome.error
                doubts |= dict.fromkeys(outcome.doubts)
                finished += 1
        tick(0)
        if len(failures) == len(tasks):
            first = min(tasks, key=lambda task: task.place)
            raise InputError(f"no site can be worked out; for {first.site.name!r}, {failures[first.place]}")
        ledger.commit()
    except BaseException:
        _wind_up(ledger, store)
        raise
    store.release()
    for message in doubts:
        warnings.warn(message, TerrainWarning, stacklevel=5)
    return failures


def _wind_up(ledger: _Ledger, store: Checkpoint) -> None:
    try:
        ledger.commit()
    finally:
        store.abandon()
        if store.path and store.path.exists():
            logging.getLogger("visada").info(
                f"The work so far is in {store.path}: run the same again to resume."
            )


def bad_sites(sites: Sites, failures: dict[int, str]) -> tuple[BadSite, ...]:
    """The sites that failed, of which it warns."""
    failed = [BadSite(sites[place].name, failures[place]) for place in sorted(failures)]
    if failed:
        which = repr(failed[0].name)
        which = (
            f"{len(failed)} of {len(sites)} sites, such as {which}," if failed[1:] else f"the site {which}"
        )
        warnings.warn(f"{which} could not be worked out: {failed[0].reason}", SiteWarning, stacklevel=5)
    return tuple(failed)
