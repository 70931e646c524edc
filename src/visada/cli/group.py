"""What holds for the arguments of every command."""

import re
from collections.abc import Sequence
from typing import Any

import click

from visada.cli.help import Command
from visada.cli.options.table import add_table_options
from visada.units import UNIT_WORDS

_UNITS = {
    *map(str.lower, UNIT_WORDS),
    "hz",
    "khz",
    "mhz",
    "ghz",
    "db",
    "dbi",
    "dbd",
    "dbm",
    "dbw",
    "dbk",
    "deg",
}
_OPTION_AND_NUMBER = re.compile(r"(?:.* )?--[a-z0-9-]+[ =][+-]?[0-9.,]*[0-9]")


class Commands(click.Group):
    """The commands, each with the options for its tables. A unit may stand apart, as in ``--height 30 m``."""

    def __init__(self, *, commands: Sequence[click.Command], **settings: Any) -> None:
        for command in commands:
            add_table_options(command)
        kept = "name", "callback", "params", "help", "short_help", "hidden"
        headed = [Command(**{name: getattr(command, name) for name in kept}) for command in commands]
        super().__init__(commands=headed, **settings)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """No command takes arguments, so a unit after an option's number can only be that number's."""
        joined: list[str] = []
        for word in args:
            if word.lower() in _UNITS and _OPTION_AND_NUMBER.fullmatch(" ".join(joined[-2:])):
                joined[-1] += f" {word}"
            else:
                joined.append(word)
        return super().parse_args(ctx, joined)
