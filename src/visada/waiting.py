"""Wait for a call that may block in C or on a socket, without blocking Ctrl-C."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

_Result = TypeVar("_Result")

_SECONDS_BETWEEN_TICKS = 0.1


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
