"""Option types and the simplest shared flags. Each larger group of flags has a module here."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import click

from visada import units
from visada.errors import InputError

Decorator: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]


class Parsed(click.ParamType):  # type: ignore[type-arg]  # generic only in newer releases
    """An option whose text one of the library's parsers reads."""

    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name, self._parse = name, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except InputError as error:
            self.fail(str(error), param, ctx)


def _parse_number(text: str) -> float:
    return units.parse_quantity(text, [""], "write a plain number")[0]


def _parse_sector(text: str) -> tuple[float, float]:
    hint = "write a sector as FROM:TO in degrees clockwise from north, as 300:60"
    if text.count(":") != 1:
        raise InputError(f"cannot read {text!r}: {hint}")
    start, end = (units.parse_quantity(part, ["", "°"], hint)[0] for part in text.split(":"))
    return start, end


NUMBER = Parsed("number", _parse_number)
LENGTH = Parsed("length", units.parse_length)
FREQUENCY = Parsed("frequency", units.parse_frequency)
POWER = Parsed("power", units.parse_power)
SECTOR = Parsed("from:to", _parse_sector)
FILE = click.Path(path_type=Path)


def together(*decorators: Decorator) -> Decorator:
    """Apply several options as one, listed in this order."""

    def apply(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def given(**options: Any) -> dict[str, Any]:
    """The options that the user gave, so that the library's defaults stand for the rest."""
    return {name: value for name, value in options.items() if value is not None}


def _ask_for_json(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if context.obj is not None:
        context.obj.wants_json = wanted


def outputs(extensions: str) -> Decorator:
    """``-o`` (as `outputs`) and ``--json``."""
    return together(
        click.option(
            "-o",
            "--output",
            "outputs",
            type=FILE,
            multiple=True,
            metavar="FILE",
            help=f"Write a file; repeatable. The extension picks the format: {extensions}.",
        ),
        click.option(
            "--json",
            is_flag=True,
            expose_value=False,
            callback=_ask_for_json,
            help="Print one JSON object in place of the summary.",
        ),
    )


def only_once(_: click.Context, param: click.Parameter, values: Sequence[str]) -> str:
    """For a model that ``sight`` repeats to compare, which elsewhere must not lose all but its last value."""
    if len(set(values)) > 1:
        raise InputError(f"--{param.name} is given {len(values)} times: keep one, or compare them with sight")
    return values[0]


sector = click.option("--sector", type=SECTOR, help="Only these azimuths, clockwise from true north.")
earth = click.option(
    "--earth",
    multiple=True,
    callback=only_once,
    default=["wgs84"],
    show_default=True,
    help="wgs84, flat, or a radius (6371km).",
)
