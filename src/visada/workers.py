"""Run chunks of work on threads, with progress and cancellation."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import TypeAlias, TypeVar

from visada.errors import InputError

#: Called on the caller's thread with the fraction done, from 0 to 1. Raising in it cancels the work.
Progress: TypeAlias = Callable[[float], object]

_Chunk = TypeVar("_Chunk")
_Result = TypeVar("_Result")

_SECONDS_BETWEEN_TICKS = 0.1
_this_thread = threading.local()


def thread_count() -> int:
    """How many threads work may use: ``VISADA_THREADS``, else every core. One inside a worker."""
    if getattr(_this_thread, "is_worker", False):
        return 1
    if text := os.environ.get("VISADA_THREADS"):
        if not (text.isdecimal() and len(text) < 5 and int(text) > 0):
            raise InputError(f"VISADA_THREADS is {text!r}: set it to a whole number from 1 to 9999")
        return int(text)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def unthreaded() -> Iterator[None]:
    """Keep this thread's work on this thread, since the other cores have work of their own."""
    before, _this_thread.is_worker = getattr(_this_thread, "is_worker", False), True
    try:
        yield
    finally:
        _this_thread.is_worker = before


def stage(progress: Progress | None, start: float, end: float) -> Progress | None:
    """The callback for a stage that takes the whole job from `start` to `end`."""
    if progress is None:
        return None
    return lambda done: progress(start + (end - start) * done)


@lru_cache(maxsize=2)
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """Threads are kept, since GDAL and PROJ set each one up anew. A forked `process` inherits none."""
    return ThreadPoolExecutor(threads, initializer=setattr, initargs=(_this_thread, "is_worker", True))


def stream(work: Callable[[_Chunk], _Result], chunks: Sequence[_Chunk]) -> Iterator[_Result]:
    """Yield ``work(chunk)`` for each chunk in order, computing only a few ahead, on threads.

    An error or Ctrl-C waits for the running chunks alone, so keep each well under a second.
    """
    threads = min(thread_count(), len(chunks))
    if threads <= 1:
        yield from map(work, chunks)
        return
    pool = _pool(thread_count(), os.getpid())
    pending: deque[Future[_Result]] = deque()
    try:
        for chunk in chunks:
            pending.append(pool.submit(work, chunk))
            if len(pending) >= 4 * threads:
                yield pending[0].result()
                pending.popleft()
        while pending:
            yield pending[0].result()
            pending.popleft()
    finally:
        wait([future for future in reversed(pending) if not future.cancel()])


def run_chunks(
    work: Callable[[_Chunk], _Result], chunks: Sequence[_Chunk], progress: Progress | None = None
) -> list[_Result]:
    """Return ``work(chunk)`` for each chunk, in order, reporting progress after each."""
    results = []
    for result in stream(work, chunks):
        results.append(result)
        if progress:
            progress(len(results) / len(chunks))
    return results


def interruptibly(call: Callable[[], _Result], tick: Callable[[], object] | None = None) -> _Result:
    """Return ``call()``, calling `tick` meanwhile. If interrupted, the call is left to end alone."""
    outcome: Future[_Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not wait([outcome], _SECONDS_BETWEEN_TICKS).done:
        if tick:
            tick()
    return outcome.result()


@contextmanager
def meanwhile(prepare: Callable[[], object], progress: Progress | None) -> Iterator[Progress]:
    """A callback for some work, whose first report starts `prepare` beside it. The block waits for both.

    Work that is refused at once has reported nothing, and so waits for nothing. `prepare` may only save
    later work some time: its errors are left for that work to meet.
    """

    def run() -> None:
        with suppress(Exception):
            prepare()

    thread = threading.Thread(target=run)

    def report(done: float) -> None:
        if progress:
            progress(done)
        if thread.ident is None:
            thread.start()

    try:
        yield report
    finally:
        if thread.ident is not None:
            thread.join()
