"""Tables of radio links."""

import warnings
from collections.abc import Callable
from typing import Any

from visada.errors import InputError, TableWarning, TooLargeError
from visada.geodesy.coordinates import parse_position
from visada.geodesy.projections import as_crs, to_latlon
from visada.geodesy.site import Site, as_site
from visada.inputs import frames
from visada.inputs.measured import MEASURED_TITLES, read_measured
from visada.inputs.sites.angles import Angles
from visada.inputs.sites.columns import LINK_OVERRIDES, Overrides, override_titles
from visada.inputs.sites.common_options import note_common_options
from visada.inputs.sites.heights import HeightColumns
from visada.inputs.sites.names import GROUND_TITLES
from visada.inputs.sites.positions import POSITION_NAMES
from visada.inputs.table.carried import carried
from visada.inputs.table.columns import as_name
from visada.inputs.table.reader import Picks, Row, Rows, Table, read_table, unused_columns, warn_of_unused
from visada.inputs.table.unused import is_own, last_of_ours
from visada.inputs.text import FilePath
from visada.many.links import MAX_LINKS, LinkRequest, LinkTable

_END_WORDS = {"": ("site", "tx", "from", "a", "1"), "target_": ("target", "rx", "receiver", "to", "b", "2")}
_END_NAMES = {
    "latitude": ["latitude", "lat"],
    "longitude": ["longitude", "lon", "long", "lng"],
    "position": ["position", *POSITION_NAMES["position"]],
    "height": ["height", "altura"],
    "altitude": ["altitude"],
    "elevation": ["elevation", *GROUND_TITLES],
}


def _names() -> dict[str, list[str]]:
    """Each end's titles have its word before or after them, as in tx_lat and lat2; the site's need none."""
    names = {"link": ["name", "link name", "id", "nome", "enlace"], "measured": MEASURED_TITLES}
    for prefix, words in _END_WORDS.items():
        names[f"{prefix}label"] = [title for word in words[:-2] for title in (word, f"{word} name")]
        for key, titles in _END_NAMES.items():
            marked = [
                text for title in titles for word in words for text in (f"{word} {title}", f"{title} {word}")
            ]
            names[prefix + key] = marked if prefix else marked + titles
    return names | override_titles(LINK_OVERRIDES)


def read_links(
    source: FilePath | Any,
    site: Site | Any = None,
    *,
    column: Picks | None = None,
    layer: str | None = None,
) -> LinkTable:
    """Read a file or a data frame with the two ends of a link on each row. A bad row carries its error.

    `site` stands in where a row has no position for its first end. Give the table to `links`.
    """
    site = None if site is None else as_site("site", site)
    if frames.is_frame(source):
        source = _rows_of(source)
    prefixes = ["target_"] if site else ["", "target_"]
    required = [(f"{end}latitude", f"{end}position", f"{end}label") for end in prefixes]
    names = _names()
    table = read_table(source, names, required=required, column=column, layer=layer)
    if len(table.rows) > MAX_LINKS:
        raise TooLargeError(
            f"{table.path} has {len(table.rows)} links, and the limit is {MAX_LINKS}: split it"
        )
    if is_own(table):
        _as_our_results(table)
    for key in names:
        if not key.endswith("elevation"):
            table.column(key)  # a doubled column is the file's fault, not each row's
    ends = _end_reader(table, "", site), _end_reader(table, "target_", None)
    absent = [key for key in ("target_height", "height", "measured", *LINK_OVERRIDES) if key not in table]
    note_common_options(table)
    warn_of_unused(table, unused_columns(table), absent)
    overrides = Overrides(table, LINK_OVERRIDES)

    def request(number: int, row: Row) -> LinkRequest:
        name = as_name(row.cell(named.index)) if (named := table.column("link")) else ""
        try:
            with table.blame(row):
                near, far = ends[0](row), ends[1](row)
                measured = read_measured(table, row)
            between = f"{near.name} to {far.name}" if near.name and far.name else ""
            name = name or between or f"Link {number}"
            return LinkRequest(name, near, far, overrides.of(row), measured=measured)
        except InputError as error:
            return LinkRequest(name or f"Link {number}", error=str(error))

    requests = [request(number, row) for number, row in enumerate(table.rows, 1)]
    unread = [
        each
        for each in table.columns
        if each.key.endswith("elevation") or not (each.key or each.index in table.claimed)
    ]
    own = carried(table, unread, enumerate(table.rows), source.values if isinstance(source, Rows) else None)
    return LinkTable(requests, [*table.files, *overrides.files], own)


def has_targets(source: FilePath | Any) -> bool:
    """Whether a file, a data frame or some rows have the position of a target on each row."""
    if frames.is_frame(source):
        source = Rows("the data frame", [str(title) for title in getattr(source, "columns", ())], [])
    try:
        read_table(source, _names(), required=[("target_latitude", "target_position")])
    except InputError:
        return False
    return True


def _rows_of(frame: Any) -> Rows:
    """A frame's geometry gives the ends that its columns do not: a line both, and a point the first."""
    held = frames.contents(frame)
    if isinstance(held, Rows):
        return held
    titles = list(held.features[0].attributes)
    table = read_table(Rows(held.source, titles, []), _names())
    open_ends = [end for end in _END_WORDS if f"{end}latitude" not in table and f"{end}position" not in table]
    if open_ends and held.crs is None:
        raise InputError(f"{held.source} has no CRS: give it one with set_crs()")
    rows = []
    for number, (parts, attributes) in enumerate(held.features, 1):
        ends = [parts[0].xy[0], parts[-1].xy[-1]] if parts else []
        if len(open_ends) == 2 and parts and (len(parts) > 1 or ends[0] == ends[1]):
            raise InputError(
                f"{held.source}, row {number}: give a line from site to target, or target_lat and target_lon"
            )
        picked = [ends[bool(end)] for end in open_ends] if parts else []
        places = [value for x, y in picked for value in to_latlon(x, y, as_crs(held.crs))]
        rows.append([*attributes.values(), *(places or [None] * 2 * len(open_ends))])
    return Rows(held.source, [*titles, *(end + key for end in open_ends for key in ("lat", "lon"))], rows)


def _as_our_results(table: Table) -> None:
    """In a table of results the name is the site's, and the angles and the pattern are the path's."""
    last = last_of_ours(table)
    patterns = [column.index for column in table.columns if column.title.endswith("pattern_db")]
    if not all(_is_all_zero(table, index) for index in patterns):
        message = f"{table.path} was worked out with antenna patterns that it does not hold: give them again"
        warnings.warn(message, TableWarning, stacklevel=3)
    for column in table.columns:
        if (
            column.index > last
            and column.title.startswith(("site_", "target_"))
            and column.key.endswith("label")
        ):
            table.drop(column)  # a site's own column
        elif column.title == "name":
            table.drop(column, "label")
        elif column.title.endswith(("azimuth_deg", "tilt_deg", "pattern_db")):
            table.drop(column)
        elif column.title == "extra_loss_db" and _is_all_zero(table, column.index):
            table.drop(column)  # none was given, so the option counts


def _is_all_zero(table: Table, index: int) -> bool:
    return not any(row.cell(index).strip("-0.,") for row in table.rows)


def _end_reader(table: Table, prefix: str, default: Site | None) -> Callable[[Row], Site]:
    north, east, position = (prefix + key for key in ("latitude", "longitude", "position"))
    if (north in table) != (east in table):
        raise InputError(f"{table.path} has only half a position: give both {prefix}lat and {prefix}lon")
    angles = Angles(table, north, east) if north in table else None
    heights = HeightColumns(table, prefix)

    def read(row: Row) -> Site:
        name, above = as_name(table.text(row, f"{prefix}label")), dict[str, Any](heights.of(row))
        if angles and (table.parse(row, north, str) or table.parse(row, east, str)):
            lat, lon = angles(row)
        elif typed := table.parse(row, position, parse_position):
            lat, lon = typed
        elif default:
            lat, lon, name = default.lat, default.lon, name or default.name
            above = above or {"height": default.height, "altitude": default.altitude}
        elif angles or position in table:
            raise InputError("the latitude is missing; fill it in")
        else:
            (lat, lon), name = parse_position(name), ""  # "site" and "target" as on the command line
        return Site(lat, lon, name=name, **above)

    return read
