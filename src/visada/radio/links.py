"""Many links, of which a bad one spoils only its own row."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from visada.errors import InputError, VisadaWarning
from visada.geodesy.site import Site
from visada.geodesy.sites import BadSite
from visada.radio.link import link
from visada.radio.records import end_record, link_record
from visada.radio.settings import overridden
from visada.terrain.dem import Dem
from visada.workers import Progress

MAX_LINKS = 500_000

_MOST_WARNINGS = 5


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
    credit, files
        The terrain's notice, and the files that the links came from.
    bad
        The sites that were left out, each with the reason.
    """

    records: Sequence[Mapping[str, Any]] = field(repr=False)
    credit: str = ""
    files: Sequence[str | Path] = ()
    bad: tuple[BadSite, ...] = ()

    @property
    def failed(self) -> list[Mapping[str, Any]]:
        """The records that have an error."""
        return [record for record in self.records if record["error"]]


def run_links(
    dem: Dem, requests: Sequence[LinkRequest], options: Mapping[str, Any], progress: Progress | None = None
) -> Links:
    """Work out each request, under `options` (keywords of `link`) and its own, and its sites' heights.

    A link is too short a job for threads to share. Each row keeps its own warnings, and the commonest are
    given once more at the end.
    """
    records, warned = [], Counter[tuple[str, type[Warning]]]()
    for done, request in enumerate(requests, 1):
        with warnings.catch_warnings(record=True, action="always", category=VisadaWarning) as caught:
            record = link_row(dem, request, options)
        ours = {
            (str(each.message), each.category): 1
            for each in caught
            if issubclass(each.category, VisadaWarning)
        }
        warned.update(ours)
        records.append(record | {"warnings": "; ".join(message for message, _ in ours)})
        if progress:
            progress(done / len(requests))
    for (message, category), count in warned.most_common(_MOST_WARNINGS):
        warnings.warn(f"for {count} of {len(requests)} links, {message}", category, stacklevel=2)
    return Links(records, dem.credit, dem.files)


def link_row(dem: Dem, request: LinkRequest, options: Mapping[str, Any]) -> dict[str, Any]:
    """One request's record, without its warnings."""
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
