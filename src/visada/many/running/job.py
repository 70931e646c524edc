"""The work for one site, which is the same on a thread and on a cluster's worker."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from visada.errors import InputError
from visada.geodesy.site import Site
from visada.geodesy.sites import Sites
from visada.many.maps.common_grid import Patch
from visada.many.running.corrections import REVISION
from visada.many.running.notes import collected
from visada.terrain.dem import Dem
from visada.terrain.mosaic.cache import shared_reads
from visada.workers import Progress


class Task(NamedTuple):
    """A site, its place in the list, and the options that it overrides."""

    place: int
    site: Site
    overrides: Mapping[str, Any]


_CURVE_BITS = 16


def tasks_of(sites: Sites) -> list[Task]:
    """A task for each site, along a Hilbert curve: neighbours follow each other, and share terrain."""
    lat, lon = np.array([(site.lat, site.lon) for site in sites]).T
    east = ((lon - lon[0] + 180) % 360) * np.cos(np.radians(np.median(lat)))
    scale = (2**_CURVE_BITS - 1) / max(np.ptp(east), np.ptp(lat), 1e-9)
    x, y = (((each - each.min()) * scale).astype(np.int64) for each in (east, lat))
    along = np.zeros(len(sites), np.int64)
    for half in 2 ** np.arange(_CURVE_BITS)[::-1]:
        right, up = x >= half, y >= half
        along = 4 * along + np.where(right, 3 - up, up)
        x, y = x % half, y % half
        # The curve runs through the two lower quarters mirrored, each in one of the diagonals.
        x, y = (
            np.where(up, one, np.where(right, half - 1 - other, other)) for one, other in ((x, y), (y, x))
        )
    order = np.argsort(along, kind="stable").tolist()
    return [Task(place, sites[place], sites.overrides[place]) for place in order]


class Answer(NamedTuple):
    """What is kept of a site: plain values, its part of the common map, and the cells that it covers."""

    record: dict[str, Any]
    patch: Patch | None = None
    mask: bytes = b""


@dataclass(frozen=True)
class Outcome:
    """A task's answer, or the `error` that stopped it. `doubts` are about the DEM, not the site."""

    place: int
    answer: Answer | None
    error: str = ""
    doubts: Sequence[str] = ()


class Job:
    """What all tasks share. `work` must pickle; `cache_bytes` is the room for terrain between sites."""

    def __init__(
        self, dem: Dem, work: Callable[[Dem, Task, Progress | None], Answer], cache_bytes: float
    ) -> None:
        self.dem, self._work, self._cache_bytes = dem, work, cache_bytes
        self._first, self._is_warm = threading.Lock(), False

    def __reduce__(self) -> tuple[Any, ...]:
        return Job, (self.dem, self._work, self._cache_bytes)

    def do(self, task: Task, progress: Progress | None = None) -> Outcome:
        """Work out one site. Bad input spoils only its own outcome; a lost network stops the run."""
        with self._first:
            # The first site imports numba, whose circular imports are not safe on two threads at once.
            if not self._is_warm:
                outcome = self._do(task, progress)
                self._is_warm = outcome.answer is not None
                return outcome
        return self._do(task, progress)

    def _do(self, task: Task, progress: Progress | None) -> Outcome:
        with collected() as notes, shared_reads(self._cache_bytes):
            try:
                answer, error = self._work(self.dem, task, progress), ""
            except InputError as refusal:
                answer, error = None, str(refusal)
        doubts = [message for _, message in notes if message in self.dem.internal.doubts]
        if answer:
            answer.record["warnings"] = [note for note in notes if note[1] not in doubts]
            answer.record["revision"] = REVISION
        return Outcome(task.place, answer, error, doubts)
