"""Run tasks on Dask distributed. Workers open the DEM themselves, and only answers travel."""

import logging
import math
import pickle
import threading
import time
import uuid
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager
from functools import lru_cache
from importlib import import_module
from typing import Any, NamedTuple

from visada import __version__
from visada.errors import InputError, VisadaError
from visada.many.running.job import Job, Outcome, Task
from visada.many.running.notes import collected
from visada.many.running.threads import Tick, as_they_come
from visada.terrain.dem import Dem
from visada.workers import unthreaded

_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_COUNTS = 2
# Neighbours travel together, to share a worker's terrain and the scheduler's overhead.
_LARGEST_BATCH, _FEWEST_BATCHES = 8, 32


_opening = threading.Lock()


class _Parcel(NamedTuple):
    """A pickled job, with what a worker must agree on. `run` keeps it from reusing an earlier run's DEM."""

    job: bytes
    version: str
    file_sizes: tuple[int, ...]
    run: str


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """The client for the `scheduler` option. One that was passed in stays open; None stays None."""
    if scheduler is None:
        yield None
        return
    try:
        client_class = import_module("distributed").Client
    except ImportError:
        raise InputError("a scheduler needs Dask: install it with pip install 'visada[dask]'") from None
    if isinstance(scheduler, client_class) and not scheduler.asynchronous and scheduler.status == "running":
        yield scheduler
        return
    hint = "give its address, as tcp://HOST:8786"
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(f"scheduler is {scheduler!r:.80}: {hint}, or a running Dask client")
    try:
        client = client_class(scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"cannot read the scheduler {scheduler!r} ({error}): {hint}") from None
    except OSError:
        raise VisadaError(
            f"no Dask scheduler answers at {scheduler}: start it, or check the address"
        ) from None
    with _quiet(), closing(client):
        yield client


@contextmanager
def _quiet() -> Iterator[None]:
    """A client logs each loss that it recovers from, and a traceback if it closes without its scheduler."""
    logger = logging.getLogger("distributed.client")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled


class _Slots:
    """How many batches keep the cluster busy. Workers come and go, so this is asked again and again."""

    def __init__(self, client: Any) -> None:
        self._client, self._asked, self._threads = client, -math.inf, -1

    def __call__(self) -> int:
        if self._client.status != "running":
            raise ConnectionError
        if time.monotonic() - self._asked > _SECONDS_BETWEEN_COUNTS:
            before, self._threads = self._threads, sum(self._client.nthreads().values())
            self._asked = time.monotonic()
            if before and not self._threads:
                logging.getLogger("visada").info("The cluster has no workers: waiting for one to join.")
        return 2 * max(1, self._threads)


def on_cluster(job: Job, tasks: Sequence[Task], client: Any, tick: Tick) -> Generator[Outcome, None, None]:
    """Work out the tasks. Dask repeats what a lost worker had, and each outcome is still yielded once."""
    from distributed import KilledWorker

    parcel = _Parcel(pickle.dumps(job), __version__, _file_sizes(job.dem), uuid.uuid4().hex)
    size = min(_LARGEST_BATCH, 1 + len(tasks) // _FEWEST_BATCHES)

    def submit(start: int) -> Any:
        # As bytes, since Dask would search plain containers for tasks of its own.
        batch = pickle.dumps((parcel, tasks[start : start + size]))
        return client.submit(_do_batch, batch, key=f"visada-{parcel.run}-{start}")

    starts = range(0, len(tasks), size)
    try:
        with closing(as_they_come(submit, starts, _Slots(client), lambda: tick(0))) as futures:
            for future in futures:
                yield from _result(future, tick)
    except KilledWorker as error:
        site = tasks[int(str(error.task).rpartition("-")[2])].site
        raise VisadaError(
            f"workers keep dying at or near the site {site.name!r}: give more memory or a smaller radius"
        ) from error
    except (CancelledError, OSError, RuntimeError) as error:
        if isinstance(error, VisadaError) or (client.status == "running" and isinstance(error, RuntimeError)):
            raise
        detail = f" ({error})" if isinstance(error, OSError) and str(error) else ""
        raise VisadaError(f"the cluster was lost{detail}: restart it, and run this again") from error


def _result(future: Any, tick: Tick) -> list[Outcome]:
    """A worker may die between finishing and handing over, and then the wait is for another."""
    while True:
        try:
            outcomes: list[Outcome] = future.result(timeout=0.5)
        except TimeoutError:
            if future.status == "error":
                raise
            tick(0)
        else:
            return outcomes


def _file_sizes(dem: Dem) -> tuple[int, ...]:
    return tuple(path.stat().st_size for path in dem.internal.files)


def _do_batch(batch: bytes) -> list[Outcome]:
    parcel, tasks = pickle.loads(batch)
    with _opening:
        job = _open(parcel)
    with unthreaded():
        return [job.do(task) for task in tasks]


@lru_cache(maxsize=2)
def _open(parcel: _Parcel) -> Job:
    """The job as this worker sees it. It is kept, and with it the terrain that was last read."""
    if parcel.version != __version__:
        raise VisadaError(f"a worker has Visada {__version__}: install {parcel.version} on all")
    fix = "every worker needs the same files under the same paths"
    try:
        with collected():  # the client has given these warnings
            job: Job = pickle.loads(parcel.job)
            here = Dem(job.dem.internal.names, job.dem.internal.options)
    except InputError as error:
        raise VisadaError(f"a worker cannot open the terrain ({error}): {fix}") from None
    job.dem = here
    if _file_sizes(here) != parcel.file_sizes:
        raise VisadaError(f"a worker has another {job.dem.name}: {fix}")
    return job
