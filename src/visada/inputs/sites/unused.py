"""The columns of a list of sites that an analysis does not read: carried along, and named in a warning."""

import re

from visada.inputs.sites.columns import OVERRIDE_NAMES, OVERRIDES
from visada.inputs.sites.common_options import note_common_options
from visada.inputs.sites.names import NAMES_OF_NAMES
from visada.inputs.sites.positions import POSITION_NAMES
from visada.inputs.table.reader import (
    Column,
    Table,
    unused_columns,
    warn_of_unused,
)
from visada.inputs.table.unused import is_own


def own_columns(table: Table, keys: list[str]) -> list[Column]:
    """Those that results do not already hold under titles of their own."""
    read = {"name", "height", "altitude", *POSITION_NAMES, *keys}
    return [
        each
        for each in table.columns
        if re.sub(r"_from$|_to$| minutes$| seconds$", "", each.key) not in read
        and (each.index not in table.claimed or each.key in ("elevation", *NAMES_OF_NAMES))
    ]


def warn_of_unread(table: Table, keys: list[str]) -> None:
    """A column for another analysis, such as a frequency in a viewshed, is no surprise unless picked."""
    idle = OVERRIDES.keys() - {*keys}
    table.left_out += [
        f"the column {column.title!r}, which --column picks, has no use here"
        for column in table.columns
        if column.picked and column.key in idle
    ]
    if is_own(table) and any(column.title == "target_lat" for column in table.columns):
        table.left_out.append("each row is a pair, whose site was read and not its target")
    if "frequency" in keys:
        note_common_options(table)
    plainly_idle = {"radius", "sector", *(key for key in OVERRIDE_NAMES if OVERRIDES[key].links)} - {
        "clearing"
    }
    unread = [key + end for key in idle - plainly_idle for end in ("", "_from", "_to")]
    warn_of_unused(
        table, unused_columns(table, unread), [key for key in ("height", *keys) if key not in table]
    )
