"""``visada engine``: the private process in which the QGIS plugin runs its command lines.

Requests come on stdin and events go to stdout, one JSON object a line.

- ``{"run": ID, "arguments": [...]}`` runs an ordinary command line, after any that came before it. With
  ``"plot_inches": [WIDTH, HEIGHT]`` its charts are drawn to fit the plugin's panel.
- ``{"cancel": ID}`` stops that run at its next report of progress.

Besides the public commands, it has those of `plugin_commands`.

The first event is ``{"event": "hello", "version": ...}``, which must keep that form in every release: it is
how a plugin notices an engine of another version. The others carry their run's ``id``: any number of
``progress``, ``notice`` and ``warning``, then one ``done``, ``error`` or ``cancelled``.
"""

import gc
import json
import os
import queue
import threading
import time
import traceback
from contextvars import copy_context
from itertools import pairwise
from typing import Any, TextIO

import click

from visada import __version__
from visada.cli.invoke import Listener, Reply, describe_failure, invoke
from visada.cli.plugin_commands import plugin

_SECONDS_BETWEEN_PROGRESS = 0.05
_SECONDS_TO_WIND_UP = 2.0
_TIFF = (".tif", ".tiff")


class _Cancelled(BaseException):
    """Like Ctrl-C, it must pass through code that catches errors to carry on with the next site."""


class _Channel:
    """The two streams, and the requests that have come in."""

    def __init__(self) -> None:
        incoming, self._outgoing = _claim_streams()
        self._sending = threading.Lock()
        self.requests: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
        self.cancelled: set[int] = set()
        self.closed = False
        threading.Thread(target=self._listen, args=(incoming,), daemon=True).start()

    def send(self, event: str, **fields: Any) -> None:
        with self._sending:
            print(json.dumps({"event": event, **fields}), file=self._outgoing, flush=True)

    def _listen(self, incoming: TextIO) -> None:
        try:
            for request in map(json.loads, incoming):
                if "cancel" in request:
                    self.cancelled.add(request["cancel"])
                else:
                    self.requests.put(request)
        finally:
            # QGIS has gone, perhaps by crashing. No work may outlive it.
            self.closed = True
            self.requests.put(None)
            time.sleep(_SECONDS_TO_WIND_UP)
            os._exit(0)


def _claim_streams() -> tuple[TextIO, TextIO]:
    """Move stdin and stdout to descriptors that no library knows of.

    A stray ``printf`` would garble the events, and on Windows a DLL that inspects stdin while it loads
    waits for ever behind the thread that is reading it.
    """
    incoming, outgoing = os.dup(0), os.dup(1)
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    os.dup2(2, 1)
    return os.fdopen(incoming, encoding="utf-8"), os.fdopen(outgoing, "w", encoding="utf-8")


class _Run(Listener):
    """The listener of one command."""

    def __init__(self, channel: _Channel, number: int) -> None:
        self._channel, self._number = channel, number
        self._label, self._reported = "", 0.0

    def send(self, event: str, **fields: Any) -> None:
        self._channel.send(event, id=self._number, **fields)

    def stop_if_cancelled(self) -> None:
        if self._channel.closed or self._number in self._channel.cancelled:
            raise _Cancelled

    def progress(self, label: str, done: float) -> None:
        self.stop_if_cancelled()
        now = time.monotonic()
        if label != self._label or now - self._reported >= _SECONDS_BETWEEN_PROGRESS:
            self._label, self._reported = label, now
            self.send("progress", label=label, done=float(done))

    def notice(self, message: str) -> None:
        self.send("notice", message=message)

    def warning(self, message: str) -> None:
        self.send("warning", message=message)


def _answer(group: click.Group, request: dict[str, Any], run: _Run) -> None:
    try:
        run.stop_if_cancelled()
        reply = copy_context().run(_invoke, group, request, run)
        legend = _legend(request["arguments"])
        run.send("done", record=reply.record, summary=reply.summary, exit_code=reply.exit_code, legend=legend)
    except _Cancelled:
        run.send("cancelled")
    except Exception as error:
        message, code = describe_failure(error)
        run.send("error", message=message, details=traceback.format_exc() if code == 1 else "")


def _invoke(group: click.Group, request: dict[str, Any], run: _Run) -> Reply:
    if "plot_inches" in request:
        from visada.export.pictures.page import panel_size

        panel_size.set(tuple(request["plot_inches"]))
    reply = invoke(group, request["arguments"], run)
    if reply is None:
        raise click.UsageError("this command line gives no answer")
    return reply


def _legend(arguments: list[str]) -> dict[str, Any] | None:
    """The legend in the tags of the GeoTIFF that a command wrote, with any scale's colours spelled out."""
    rasters = [path for flag, path in pairwise(arguments) if flag == "-o" and path.lower().endswith(_TIFF)]
    if not rasters:
        return None
    import rasterio

    with rasterio.open(rasters[-1]) as raster:
        legend: dict[str, Any] = json.loads(raster.tags()["legend"])
    if scale := legend.get("scale"):
        from visada.export.raster.paint import scale_stops
        from visada.export.scene import ColorScale

        scale["stops"] = scale_stops(ColorScale(**scale))
    return legend


@click.command(hidden=True)
@click.pass_context
def engine(context: click.Context) -> None:
    """Serve the QGIS plugin. This is private, and changes without notice."""
    group = context.find_root().command
    assert isinstance(group, click.Group)
    group.add_command(plugin)
    gc.collect()  # ends the pause in collections, which suits only a process that ends soon
    channel = _Channel()
    channel.send("hello", version=__version__)
    while request := channel.requests.get():
        _answer(group, request, _Run(channel, request["run"]))
        channel.cancelled.discard(request["run"])
