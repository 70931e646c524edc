"""Tables of radio links."""

import warnings
from dataclasses import dataclass
from pathlib import Path

from visada.errors import InputError, TableWarning, TooLargeError
from visada.geodesy.coordinates import parse_latitude, parse_longitude, parse_position
from visada.geodesy.site import Site
from visada.inputs.sites.columns import LINK_OVERRIDES, Overrides, override_titles
from visada.inputs.sites.positions import POSITION_NAMES, read_angle
from visada.inputs.table.numbers import read_number
from visada.inputs.table.reader import Row, Table, read_table
from visada.inputs.text import FilePath
from visada.many.links import MAX_LINKS, LinkRequest

_END_WORDS = {"": ("site", "tx", "from", "a", "1"), "target_": ("target", "rx", "receiver", "to", "b", "2")}
_END_NAMES = {
    "latitude": ["latitude", "lat"],
    "longitude": ["longitude", "lon", "long", "lng"],
    "position": ["position", *POSITION_NAMES["position"]],
    "height": ["height", "altura"],
    "altitude": ["altitude"],
}


@dataclass(frozen=True)
class LinkTable:
    """A request for each row, and the files that they came from."""

    requests: list[LinkRequest]
    files: list[Path]


def _names() -> dict[str, list[str]]:
    """Each end's titles have its word before or after them, as in tx_lat and lat2; the site's need none."""
    names = {"link": ["name", "link name", "id", "nome", "enlace"]}
    for prefix, words in _END_WORDS.items():
        names[f"{prefix}label"] = [title for word in words[:-2] for title in (word, f"{word} name")]
        for key, titles in _END_NAMES.items():
            marked = [
                text for title in titles for word in words for text in (f"{word} {title}", f"{title} {word}")
            ]
            names[prefix + key] = marked if prefix else marked + titles
    return names | override_titles(LINK_OVERRIDES)


def read_links(path: FilePath, site: Site | None = None) -> LinkTable:
    """Read a table with the two ends of a link on each row. A row that is bad carries its error.

    `site` stands in where a row has no position for its first end.
    """
    ends = ["target_"] if site else ["", "target_"]
    required = [(f"{end}latitude", f"{end}position", f"{end}label") for end in ends]
    names = _names()
    table = read_table(path, names, required=required)
    if len(table.rows) > MAX_LINKS:
        raise TooLargeError(
            f"{table.path} has {len(table.rows)} links, and the limit is {MAX_LINKS}: split it"
        )
    for key in names:
        table.column(key)  # a doubled column is the file's fault, not each row's
    _check_columns(table, ends)
    overrides = Overrides(table, LINK_OVERRIDES)
    requests = [_request(table, row, number, overrides, site) for number, row in enumerate(table.rows, 1)]
    return LinkTable(requests, [table.path, *overrides.files])


def _check_columns(table: Table, ends: list[str]) -> None:
    for end in ends:
        if (f"{end}latitude" in table) != (f"{end}longitude" in table):
            raise InputError(f"{table.path} has only half a position: give both {end}lat and {end}lon")
    # A misspelt title would otherwise leave every link silently at the default.
    numeric = {index for row in table.rows[:20] for index, cell in enumerate(row.cells) if read_number(cell)}
    if unused := [repr(each.title) for each in table.columns if not each.key and each.index in numeric]:
        message = f"{table.path}: these columns of numbers were not used: {', '.join(unused[:10])}"
        warnings.warn(message, TableWarning, stacklevel=3)


def _request(table: Table, row: Row, number: int, overrides: Overrides, site: Site | None) -> LinkRequest:
    column = table.column("link")
    name = "".join(row.cells[column.index : column.index + 1]) if column else ""
    try:
        with table.blame(row):
            ends = _end(table, row, "", site), _end(table, row, "target_", None)
        named = " to ".join(end.name for end in ends) if all(end.name for end in ends) else ""
        return LinkRequest(name or named or f"Link {number}", *ends, overrides.of(row))
    except InputError as error:
        return LinkRequest(name or f"Link {number}", error=str(error))


def _end(table: Table, row: Row, prefix: str, default: Site | None) -> Site:
    name = table.text(row, f"{prefix}label")
    if position := table.parse(row, f"{prefix}position", parse_position):
        lat, lon = position
    elif default and not table.text(row, f"{prefix}latitude") + table.text(row, f"{prefix}longitude"):
        lat, lon, name = default.lat, default.lon, name or default.name
    elif f"{prefix}latitude" not in table and f"{prefix}position" not in table:
        (lat, lon), name = parse_position(name), ""  # "site" and "target" as on the command line
    else:
        lat = read_angle(table, row, f"{prefix}latitude", "latitude", parse_latitude)
        lon = read_angle(table, row, f"{prefix}longitude", "longitude", parse_longitude)
    height, altitude = (table.length(row, prefix + key) for key in ("height", "altitude"))
    return Site(lat, lon, height=height, altitude=altitude, name=name)
