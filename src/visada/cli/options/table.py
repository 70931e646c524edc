"""``--column`` and ``--layer``, which every command that reads a table is given."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import click

from visada.cli.options import flag, given, together
from visada.errors import InputError

#: The options that name a table. Without a prefix, a choice is for the first of these that is given.
_TABLES = ("sites", "links", "table", "profile", "targets", "air", "land_cover_table", "clutter")
_PICKS = "visada.picks"
_NOT_THERE = re.compile(r"has no column .* for --column|has no layers to pick")

_FLAGS = together(
    flag(
        "--column",
        "KEY=TITLE",
        'Name a table\'s column, as "height=Hub (m)"; ignore=TITLE leaves one out. Repeatable. '
        "For a second table, begin with its option: air:altitude=Z.",
        multiple=True,
    ),
    flag("--layer", "NAME", "The table's sheet or layer, if it has several.", multiple=True),
)


def add_table_options(command: click.Command) -> None:
    """Give a command the two options after that of its main table, if it has any table."""
    names, run = [param.name for param in command.params], command.callback
    if run is None or not (tables := [name for name in _TABLES if name in names]):
        return

    def with_picks(column: Sequence[str], layer: Sequence[str], **values: Any) -> Any:
        if column or layer:
            click.get_current_context().meta[_PICKS] = _share_out(column, layer, tables, values)
        try:
            return run(**values)
        except InputError as error:
            first, *others = [name for name in tables if _is_file(name, values[name])] or [""]
            if not (others and picks(first) and _NOT_THERE.search(str(error))):
                raise
            how = f"for {_option(others[0])}, begin with {others[0].replace('_', '-')}:"
            raise InputError(f"{error}; that choice was taken for {_option(first)}: {how}") from None

    place = names.index(tables[0]) + 1
    command.params[place:place] = click.command()(_FLAGS(lambda: None)).params
    command.callback = with_picks


def picks(table: str) -> dict[str, Any]:
    """The keywords `column` and `layer` for the reader of the option `table`, as far as they were typed."""
    return given(**click.get_current_context().meta.get(_PICKS, {}).get(table, {}))


def _share_out(
    columns: Sequence[str], layers: Sequence[str], tables: list[str], values: Mapping[str, Any]
) -> dict[str, dict[str, Any]]:
    read = [name for name in tables if _is_file(name, values[name])]

    def split(option: str, text: str) -> tuple[str, str]:
        prefix, colon, rest = text.partition(":")
        named = prefix.replace("-", "_") if colon and prefix.replace("-", "_") in tables else ""
        if named not in read and (named or not read):
            file = "POLYGONS" if named == "clutter" else "FILE"
            raise InputError(
                f"{option} is for a table: give {_option(named or tables[0])} {file}, or leave it out"
            )
        return (named, rest) if named else (read[0], text)

    found: dict[str, dict[str, Any]] = {name: {} for name in read}
    for table, text in (split("--column", each) for each in columns):
        key, _, title = (part.strip() for part in text.partition("="))
        if not key or not title:
            raise InputError(f'cannot read --column {text!r}: write KEY=TITLE, as "height=Hub (m)"')
        found[table].setdefault("column", {}).setdefault(key, []).append(title)
    for table, name in (split("--layer", each) for each in layers):
        if found[table].setdefault("layer", name) != name:
            raise InputError(f"--layer is given twice for {_option(table)}: keep one")
    return found


def _is_file(name: str, value: Any) -> bool:
    if name == "clutter" and value:
        from visada.terrain.clutter.opening import is_vector_file

        return any(map(is_vector_file, value))
    if name != "air":
        return value not in (None, ())
    from visada.air.models import names_a_model

    return not all(map(names_a_model, [value] if isinstance(value, str) else value))


def _option(table: str) -> str:
    return f"--{table.replace('_', '-')}"
