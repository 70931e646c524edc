"""From a table and its places to named sites."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from visada.errors import InputError, TableWarning
from visada.geodesy.site import LineSite, Site
from visada.geodesy.sites import BadSite, Sites, note_of_bad
from visada.inputs.sites.columns import Overrides
from visada.inputs.sites.heights import HeightColumns
from visada.inputs.sites.names import NAMES_OF_NAMES
from visada.inputs.sites.places import Place
from visada.inputs.table.carried import carried
from visada.inputs.table.columns import as_name, unique_names
from visada.inputs.table.reader import (
    Column,
    Row,
    Table,
)
from visada.inputs.table.rows import Stored


class _Attributes(Mapping[str, Any]):
    """A row's cells by title, without a dict for each of 500 000 rows."""

    __slots__ = ("_indices", "_row")

    def __init__(self, indices: dict[str, int], row: Row) -> None:
        self._indices, self._row = indices, row

    def __getitem__(self, title: str) -> Any:
        cell = self._row.cell(self._indices[title])
        if isinstance(cell, Stored):
            return int(cell) if cell.lstrip("-").isdigit() else float(cell)
        return str(cell) or None

    def __iter__(self) -> Iterator[str]:
        return iter(self._indices)

    def __len__(self) -> int:
        return len(self._indices)

    def __repr__(self) -> str:
        return repr(dict(self))


def gather(
    table: Table,
    places: list[Place],
    heights: HeightColumns,
    overrides: Overrides,
    sidecars: tuple[Path, ...],
    own: list[Column],
    originals: Sequence[Iterable[object]] | None,
) -> Sites:
    """A site for each place, with its row's overrides and `own` columns. A bad one stops no other."""
    named = [column for key in NAMES_OF_NAMES for column in table.columns if column.key == key]
    name_columns = [column.index for column in sorted(named, key=lambda each: not each.picked)]
    numbers = {row.number: number for number, row in enumerate(table.rows, 1)}
    titles = unique_names(column.title for column in table.columns)
    indices = {title: column.index for title, column in zip(titles, table.columns, strict=True)}

    def name_of(row: Row) -> str:
        return as_name(next(filter(None, map(row.cell, name_columns)), f"Site {numbers[row.number]}"))

    sites, options, attributes, bad = [], [], [], []
    names = list(unique_names(name_of(each.row) + each.suffix for each in places))
    for place, name in zip(places, names, strict=True):
        try:
            with table.blame(place.row):
                site, given = _site(place, heights, name), overrides.of(place.row)
        except InputError as error:
            bad.append(BadSite(name, str(error)))
        else:
            sites.append(site)
            options.append(given)
            attributes.append(_Attributes(indices, place.row))
    if not sites:
        raise InputError(bad[0].reason if bad else f"{table.path} has no sites: add some points")
    if bad:
        warnings.warn(note_of_bad(bad, len(places)), TableWarning, stacklevel=4)
    files = (*table.files, *sidecars, *overrides.files)
    columns = carried(table, own, zip(names, (each.row for each in places), strict=True), originals)
    columns = replace(columns, titles_by_key=overrides.titles)
    return Sites(tuple(sites), tuple(options), tuple(bad), files, tuple(attributes), columns)


def _site(place: Place, heights: HeightColumns, name: str) -> Site:
    lat, lon = place.locate()
    given = heights.of(place.row) or ({place.z_is: place.z} if place.z_is else {})
    return (LineSite if place.is_on_line else Site)(lat, lon, name=name, **given)
