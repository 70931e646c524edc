"""Hand out tasks a few at a time, and take their outcomes as they come."""

import queue
import threading
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import nullcontext, suppress
from itertools import islice
from typing import Any, TypeAlias, TypeVar

from visada.many.running.job import Job, Outcome, Task
from visada.many.running.notes import hooked
from visada.workers import unthreaded

#: Called on the caller's thread, many times a second, with how many sites' worth of work is under way.
Tick: TypeAlias = Callable[[float], object]

_Item = TypeVar("_Item")

_SECONDS_BETWEEN_TICKS = 0.1


def as_they_come(
    submit: Callable[[_Item], Any],
    items: Iterable[_Item],
    ahead: Callable[[], int],
    tick: Callable[[], object],
) -> Generator[Any, None, None]:
    """Yield each item's future when it is done. Only `ahead` are out at once, which bounds the memory."""
    finished, waiting, out = queue.SimpleQueue[Any](), iter(items), set[Any]()
    try:
        while True:
            for item in islice(waiting, max(0, ahead() - len(out))):
                out.add(future := submit(item))
                future.add_done_callback(finished.put)
            if not out:
                return
            tick()
            try:
                future = finished.get(timeout=_SECONDS_BETWEEN_TICKS)
            except queue.Empty:
                continue
            out.remove(future)
            yield future
    finally:
        for future in out:
            with suppress(Exception):  # the cluster may be gone, and that error is already on its way
                future.cancel()


def on_threads(job: Job, tasks: Sequence[Task], at_once: int, tick: Tick) -> Generator[Outcome, None, None]:
    """Work out `at_once` sites side by side. One at a time, each has all the threads to itself."""
    stopping, under_way = threading.Event(), dict[int, float]()

    def do(task: Task) -> Outcome:
        def progress(done: float) -> None:
            if stopping.is_set():
                raise CancelledError
            under_way[task.place] = done

        progress(0)
        with unthreaded() if at_once > 1 else nullcontext():
            return job.do(task, progress)

    with hooked(), ThreadPoolExecutor(at_once) as pool:
        try:
            for future in as_they_come(
                lambda task: pool.submit(do, task),
                tasks,
                lambda: 2 * at_once,
                lambda: tick(sum(under_way.copy().values())),
            ):
                del under_way[(outcome := future.result()).place]
                yield outcome
        finally:
            stopping.set()
