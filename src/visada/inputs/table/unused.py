"""The one warning about all in a table that was not used."""

import difflib
import re
import warnings
from collections.abc import Collection

from visada.errors import TableWarning
from visada.inputs.table.columns import Column, fold
from visada.inputs.table.numbers import is_missing, read_number
from visada.inputs.table.table import Table
from visada.inputs.table.titles import PICK_PREFIX, quoted

#: Row numbers, dates, addresses and remarks, which nobody expects an analysis to use.
_BOOKKEEPING = re.compile(
    r"|n|no|nr|num|number|item|index|row|unnamed0|(?:f|g|object|ogcf|site|station)?id|shape(?:leng|length|area)"
    r"|date|time|timestamp|year|(?:note|comment|remark)s?|description|desc|obs"
    r"|address|street|housenumber|postcode|postalcode|zip|zipcode|(?:tele)?phone|tel|osmid"
)
#: Only Visada's own tables have one of these. Their results have titles like `_OWN_TITLES`.
_OWN_MARKS = re.compile(
    r"(?:.*: )?(?:ray_m|fresnel_radius_m|low_k_clearance_ratio|least_coefficient"
    r"|(?:computed|visible)_area_km2)"
)
#: The marker of a map's one site has no result, but these together.
_OWN_SITE = {"height_m", "altitude_m", "marker-symbol"}
_OWN_TITLES = re.compile(r"(?:.*: )?[a-z0-9]+(?:_[a-z0-9.-]+)+|lat|lon|rank")


def is_own(table: Table) -> bool:
    """Whether Visada wrote the table."""
    titles = {column.title for column in table.columns}
    return titles >= _OWN_SITE or any(map(_OWN_MARKS.fullmatch, titles))


def last_of_ours(table: Table) -> int:
    """In a table that Visada wrote, the index after which the user's own columns come."""
    last = [each.index for each in table.columns if each.title in ("error", "warnings", "target_altitude_m")]
    return max(last, default=max(each.index for each in table.columns))


def _holds_numbers(table: Table, index: int) -> bool:
    """Whether at least half of the filled cells in a column are numbers."""
    cells = [cell for row in table.rows if not is_missing(cell := row.cell(index))]
    cells = cells[:: len(cells) // 200 + 1]
    return 2 * sum(read_number(cell) is not None for cell in cells) >= len(cells) > 0


def unused_columns(table: Table, idle: Collection[str] = ()) -> list[Column]:
    """The unclaimed columns of numbers that have no key, an `idle` key, or that of an angle's part."""
    own = is_own(table)
    last = last_of_ours(table) if own else 0
    return [
        column
        for column in table.columns
        if (not column.key or column.key in idle or column.key.endswith((" minutes", " seconds")))
        and column.index not in table.claimed
        and not _is_bookkeeping(column)
        and not (own and (_OWN_TITLES.fullmatch(column.title) or column.index > last))
        and _holds_numbers(table, column.index)
    ]


def _is_bookkeeping(column: Column) -> bool:
    return not column.unit and _BOOKKEEPING.fullmatch(fold(column.title)) is not None


def warn_of_unused(table: Table, columns: Collection[Column] = (), absent: Collection[str] = ()) -> None:
    """Name `columns`, untitled numbers and the table's `left_out`. The `absent` keys give a hint."""
    notes = []
    columns = () if table.ignores_others else columns
    # These were understood, and to offer one as something else, as min_radius for radius, would mislead.
    idle = [each.title for each in columns if each.key and not each.guessed and " " not in each.key]
    if idle:
        notes.append(f"{_these(idle)} not used by this analysis")
    if titles := [column.title for column in columns if column.title not in idle]:
        key, title = _likeliest(titles, absent)
        rename = f"name it {key} if it is that, or give" if key and len(titles) == 1 else "to use one, give"
        pick = f'--column "{PICK_PREFIX.get()}{key or "KEY"}={title}"'
        ignore = f'"{PICK_PREFIX.get()}ignore=*"'
        if isinstance(table.path, str):  # no file, so this is Python
            pick, ignore = f"the reader column={ {key or 'KEY': title} }", "{'ignore': '*'}"
        notes.append(f"{_these(titles)} not used; {rename} {pick} (or {ignore} to say that none matters)")
    if not table.ignores_others:
        notes += [
            f"column {index + 1} has numbers but no title, and was left out" for index in _untitled(table)
        ]
    if notes := notes + table.left_out:
        warnings.warn(f"{table.path}: {'; '.join(notes)}", TableWarning, stacklevel=3)


def _these(titles: list[str]) -> str:
    return f"the column {quoted(titles)} was" if len(titles) == 1 else f"the columns {quoted(titles)} were"


def _likeliest(titles: list[str], absent: Collection[str]) -> tuple[str, str]:
    keys = {fold(key.removesuffix("_dbm").removesuffix("_dbi")): key for key in absent}
    for title in titles:
        near = difflib.get_close_matches(fold(title), keys, n=1, cutoff=0.8)
        if near := near or [word for word in keys if word in fold(title)]:
            return keys[near[0]], title
    return "", titles[0]


def _untitled(table: Table) -> list[int]:
    """A column full of numbers has more likely lost its title than being a remark. The first numbers rows."""
    titled = {column.index for column in table.columns} | table.claimed
    width = max((len(row.cells) for row in table.rows), default=0)
    return [
        index
        for index in range(min(titled, default=0), width)
        if index not in titled
        and 2 * sum(bool(read_number(row.cell(index))) for row in table.rows) > len(table.rows)
    ]
