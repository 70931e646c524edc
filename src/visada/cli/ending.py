"""What every command does with its outputs: check them before the work, and write them after it."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import click

from visada.cli.invoke import Reply, progress
from visada.cli.options.site import Located
from visada.report.kinds import reporter


def reads(*files: str | PathLike[str] | None) -> list[str | PathLike[str] | None]:
    """Note files that the running command reads, which no output may replace. Returns all so far."""
    noted: list[str | PathLike[str] | None] = click.get_current_context().meta.setdefault("inputs", [])
    noted.extend(files)
    return noted


def check(outputs: Sequence[Path], kind: str, value: str | None = None) -> None:
    """Refuse outputs that this kind of result could not be written to."""
    from visada.report.save import check_outputs

    check_outputs(outputs, kind, inputs=reads(), value=value)


def finish(
    result: object,
    outputs: Sequence[Path],
    *ends: Located,
    wording: Mapping[str, Any] | None = None,
    **display: Any,
) -> Reply:
    """Write the outputs, and reply. The exit code is 2 if some sites or links have no answer.

    `wording` holds the keywords of the result's summary, and `display` those of its scene.
    """
    from visada.export.files import written_as
    from visada.report.save import save_all

    screen_legend = not click.get_current_context().meta.get("no_screen_legend")
    save_all(result, outputs, screen_legend=screen_legend, progress=progress("Writing"), **display)
    record, summary = reporter(result, "record")(result), reporter(result, "summary")(result, **wording or {})
    for end in ends:
        record, summary = record | end.record, summary + end.summary
    record["outputs"] = list(map(str, outputs))
    names = [str(file) for path in outputs for file in written_as(path)]
    summary += [f"Wrote {', '.join(names)}"] * bool(names)
    return Reply(record, summary, 2 if record.get("bad_sites") or record.get("failed") else 0)
