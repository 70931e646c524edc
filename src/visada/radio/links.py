"""Many links, of which a bad one spoils only its own row."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from visada.errors import InputError
from visada.geodesy.site import Site
from visada.geodesy.sites import BadSite
from visada.many.notes import collected, warn_once_for_each_kind
from visada.radio.link import link
from visada.radio.records import end_record, link_record
from visada.radio.settings import overridden
from visada.terrain.dem import Dem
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


@dataclass(frozen=True, eq=False)
class Links:
    """Many links.

    Attributes
    ----------
    records
        For each link, its row of the CSV table as a dictionary. ``error`` is empty unless it has no answers.
    bad
        The sites that were left out, each with the reason.
    """

    records: Sequence[Mapping[str, Any]] = field(repr=False)
    bad: tuple[BadSite, ...]
    _dem: Dem = field(repr=False)
    #: What was read besides the terrain, so that no output replaces it.
    _files: Sequence[str | Path] = field(default=(), repr=False)


def run_links(
    dem: Dem, requests: Sequence[LinkRequest], options: Mapping[str, Any], progress: Progress | None = None
) -> Links:
    """Work out each request, under `options` (keywords of `link`) and its own, and its sites' heights.

    A link is too short a job for threads to share.
    """
    records = []
    for request in requests:
        records.append(link_row(dem, request, options))
        if progress:
            progress(len(records) / len(requests))
    sum_up_warnings(records)
    return Links(records, (), dem)


def link_row(dem: Dem, request: LinkRequest, options: Mapping[str, Any]) -> dict[str, Any]:
    """One request's record. Its warnings are notes still, for `sum_up_warnings`."""
    with collected() as notes:
        return _record(dem, request, options) | {"warnings": notes}


def sum_up_warnings(rows: Sequence[dict[str, Any]]) -> None:
    """Warn once of each kind of thing, and leave each row its own warnings as text."""
    warn_once_for_each_kind(((row["link"], row["warnings"]) for row in rows), "links")
    for row in rows:
        row["warnings"] = "; ".join(message for _, message in row["warnings"])


def _record(dem: Dem, request: LinkRequest, options: Mapping[str, Any]) -> dict[str, Any]:
    record = {"link": request.name, "error": request.error}
    record |= end_record(request.site) | end_record(request.target, "target_")
    if request.error:
        return record
    keywords = overridden(options, request.options)
    for prefix, end in (("", request.site), ("target_", request.target)):
        if end and (end.height, end.altitude) != (None, None):
            keywords |= {f"{prefix}height": None, f"{prefix}altitude": None}
    try:
        result = link(dem, request.site, request.target, **keywords)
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
        }
    )
