"""Many links, of which a bad one spoils only its own row."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from visada.errors import InputError, TableWarning
from visada.geodesy.own_columns import EndColumns, OwnColumns
from visada.geodesy.site import Site
from visada.geodesy.sites import BadSite
from visada.many.running.notes import collected, warn_once_for_each_kind
from visada.radio.link.analysis import link
from visada.radio.link.measured import Measured, compared, errors_of
from visada.radio.link.options import LinkOptions
from visada.radio.link.row import end_record, link_record
from visada.radio.settings import model_title
from visada.terrain.clutter.model import Clutter
from visada.terrain.dem import Dem
from visada.terrain.result import Result
from visada.workers import Progress

MAX_LINKS = 500_000


@dataclass(frozen=True)
class LinkRequest:
    """One link to work out, with the keywords of `link` that it overrides; or the `error` that stops it."""

    name: str
    site: Site | None = None
    target: Site | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    error: str = ""
    measured: Measured | None = None


@dataclass(frozen=True)
class LinkTable:
    """What `read_links` returns: a request for each row, and the files that they came from."""

    requests: list[LinkRequest] = field(repr=False)
    files: list[Path]
    internal: OwnColumns = field(default_factory=OwnColumns, repr=False)


class LinksInternals(NamedTuple):
    """What links were worked out from."""

    dem: Dem
    model_title: str
    files: Sequence[str | Path] = ()  #: what was read besides the terrain
    clutter: Clutter | None = None
    own: OwnColumns = OwnColumns()  #: of a table of links, by the link's place in it
    ends: EndColumns = EndColumns()  #: of a list of sites


@dataclass(frozen=True, eq=False)
class Links(Result):
    """Many links.

    Attributes
    ----------
    records
        For each link, its row of the CSV table as a dictionary. ``error`` is empty unless it has no answers.
    bad
        The sites that were left out, each with the reason.
    """

    records: Sequence[Mapping[str, Any]]
    bad: tuple[BadSite, ...]
    internal: LinksInternals

    def __repr__(self) -> str:
        clear = sum(record.get("line_of_sight") is True for record in self.records)
        return f"<Links: {len(self.records)}, of which {clear} in line of sight>"

    @property
    def bias_db(self) -> float:
        """The mean predicted less measured loss: negative is optimistic. NaN without measurements."""
        return errors_of(self.records).bias_db

    @property
    def rms_db(self) -> float:
        """The root mean square of those errors."""
        return errors_of(self.records).rms_db


def run_links(dem: Dem, table: LinkTable, options: LinkOptions, progress: Progress | None = None) -> Links:
    """Work out each request, under `options` and its own, and its sites' heights.

    A link is too short a job for threads to share.
    """
    records = []
    for request in table.requests:
        records.append(link_row(dem, request, options))
        if progress:
            progress(len(records) / len(table.requests))
    sum_up_warnings(records)
    files = [*table.files, *(options.clutter.files if options.clutter else ())]
    return Links(
        records, (), LinksInternals(dem, model_title(options), files, options.clutter, table.internal)
    )


def link_row(dem: Dem, request: LinkRequest, options: LinkOptions) -> dict[str, Any]:
    """One request's record. Its warnings are notes still, for `sum_up_warnings`."""
    with collected() as notes:
        return _record(dem, request, options) | {"warnings": notes}


def sum_up_warnings(rows: Sequence[dict[str, Any]]) -> None:
    """Warn once of each kind of thing, and leave each row its own warnings as text."""
    warn_once_for_each_kind(((row["link"], row["warnings"]) for row in rows), "links")
    for row in rows:
        row["warnings"] = "; ".join(message for _, message in row["warnings"])


def _record(dem: Dem, request: LinkRequest, options: LinkOptions) -> dict[str, Any]:
    record = {"link": request.name, "error": request.error}
    record |= end_record(request.site) | end_record(request.target, "target_")
    if request.error:
        return record
    ends = {"": request.site, "target_": request.target}
    own = [prefix for prefix, end in ends.items() if end and (end.height, end.altitude) != (None, None)]
    heights = dict.fromkeys(prefix + name for prefix in own for name in ("height", "altitude"))
    try:
        result = link(dem, request.site, request.target, options.overridden(request.options).but(**heights))
        against = compared(result, request.measured) if request.measured else {}
    except InputError as error:
        return record | {"error": str(error)}
    _, customary, _ = result.clearance.masts
    return (
        record
        | {"frequency_hz": result.frequency, **link_record(result)}
        | {
            "obstacle_distance_m": result.clearance.distance,
            "height_for_60_percent_m": customary.site,
            "target_height_for_60_percent_m": customary.target,
            "low_k_height_for_30_percent_m": result.low_k_clearance.masts_for_30_percent.site,
            "low_k_target_height_for_30_percent_m": result.low_k_clearance.masts_for_30_percent.target,
        }
        | against
    )


def warn_of_failures(result: Links) -> None:
    """Say how many links failed, for a caller that may not read every row."""
    if failed := [row for row in result.records if row["error"]]:
        example = f"such as {failed[0]['link']!r}: {failed[0]['error']}"
        warnings.warn(
            f"{len(failed)} of {len(result.records)} links failed, {example}", TableWarning, stacklevel=1
        )
