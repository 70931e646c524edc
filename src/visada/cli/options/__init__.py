"""Option types and the simplest shared flags. Each larger group of flags has a module here."""

import functools
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import click

from visada import units
from visada.errors import InputError, VisadaWarning

Decorator: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]

# Scripts override other options by repeating them, but a second place is meant as one more.
_PLACES = ("site", "target", "sites", "targets", "links", "table")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+[^0-9,.]{0,8}")


class Parsed(click.ParamType):  # type: ignore[type-arg]  # generic only in newer releases
    """An option whose text one of the library's parsers reads."""

    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name, self._parse = name, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except InputError as error:
            self.fail(str(error), param, ctx)


def quantity(name: str, unit: str, hint: str) -> Parsed:
    """A number, which `unit` may follow."""
    return Parsed(name, lambda text: units.parse_quantity(text, ["", unit], hint)[0])


def pair(name: str, unit: str, hint: str) -> Parsed:
    """Two such numbers with a colon between them."""

    def parse(text: str) -> tuple[float, ...]:
        if text.count(":") != 1:
            raise InputError(f"cannot read {text!r}: {hint}")
        return tuple(units.parse_quantity(part, ["", unit], hint)[0] for part in text.split(":"))

    return Parsed(name, parse)


def choice(*choices: str) -> click.Choice[str]:
    """One of some words, in any case."""
    return click.Choice(choices, case_sensitive=False)


NUMBER = quantity("number", "", "write a plain number")
LENGTH = Parsed("length", units.parse_length)
FREQUENCY = Parsed("frequency", units.parse_frequency)
POWER = Parsed("power", units.parse_power)
SECTOR = pair("from:to", "°", "write a sector as FROM:TO in degrees clockwise from north, as 300:60")
FILE = click.Path(path_type=Path)


class _Once(click.Option):
    """An option with one value. Click would keep the last of several, and say nothing."""

    def add_to_parser(self, parser: Any, ctx: click.Context) -> None:
        parser.add_option(obj=self, opts=self.opts, dest=self.name, action="append")

    def handle_parse_result(
        self, ctx: click.Context, opts: Mapping[str, Any], args: list[str]
    ) -> tuple[Any, list[str]]:
        if self.name and isinstance(values := opts.get(self.name), list):
            if len(set(values)) > 1:
                twice = f"{self.opts[-1]} is given as {values[0]} and as {values[-1]}"
                if self.name in _PLACES:
                    many = ", or list them in a file for --sites" * (
                        self.name == "site" and _takes_sites(ctx)
                    )
                    raise InputError(f"{twice}: keep one{many}")
                warnings.warn(f"{twice}: the last counts", VisadaWarning, stacklevel=1)
            opts = {**opts, self.name: values[-1]}
        return super().handle_parse_result(ctx, opts, args)


class _Repeatable(click.Option):
    """An option that repeats, where 54,66 is as likely a list as a decimal comma."""

    def type_cast_value(self, ctx: click.Context, value: Any) -> Any:
        for text in value if isinstance(value, list | tuple) else ():
            if isinstance(text, str) and _DECIMAL_COMMA.fullmatch(text) and "," not in (self.metavar or ""):
                taken = f"{units.parse_length(text):g} m" if self.type is LENGTH else text.replace(",", ".")
                message = f"{self.opts[-1]} {text} is taken as {taken}: for several, repeat the option"
                warnings.warn(message, VisadaWarning, stacklevel=1)
        return super().type_cast_value(ctx, value)


def _takes_sites(context: click.Context) -> bool:
    return any(param.name == "sites" for param in context.command.params)


def flag(names: str, kind: Any, text: str | None, **settings: Any) -> Decorator:
    """One option. `names` may end in the library's keyword; `kind` is a type, or the word for plain text."""
    settings["metavar" if isinstance(kind, str) else "type"] = kind
    if not settings.get("is_flag") and "/" not in names:
        settings["cls"] = _Repeatable if settings.get("multiple") else _Once
    return click.option(*names.split(), help=text, **settings)


def together(*decorators: Decorator) -> Decorator:
    """Apply several options as one, listed in this order."""

    def apply(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def group(read: Callable[..., Mapping[str, Any]], *flags: Decorator) -> Decorator:
    """Add `flags`, whose values go to `read`. The command gets the keywords that it returns instead."""
    names = [param.name for param in click.command()(together(*flags)(lambda: None)).params if param.name]

    def apply(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def with_group(**values: Any) -> Any:
            own = read(**{name: values.pop(name) for name in names})
            return command(**own, **values)

        return together(*flags)(with_group)

    return apply


def given(**options: Any) -> dict[str, Any]:
    """The options that the user gave, so that the library's defaults stand for the rest."""
    return {name: value for name, value in options.items() if value is not None}


def _ask_for_json(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if context.obj is not None:
        context.obj.wants_json = wanted


def _note_for_writers(context: click.Context, param: click.Parameter, value: object) -> None:
    context.meta[str(param.name)] = value


_no_screen_legend = flag(
    "--no-screen-legend",
    bool,
    "Keep a KMZ's legend only in its balloon, since Google Earth on the web takes no screen overlay.",
    is_flag=True,
    expose_value=False,
    callback=_note_for_writers,
)


def outputs(extensions: str, *, is_map: bool = True) -> Decorator:
    """``-o`` (as `outputs`) and ``--json``. Only a raster that `is_map` has a legend in a KMZ."""
    writes = f"Write a file; repeatable. The extension picks the format: {extensions}."
    prints = "Print one JSON object in place of the summary."
    return together(
        flag("-o --output outputs", FILE, writes, multiple=True, metavar="FILE"),
        flag("--json", bool, prints, is_flag=True, expose_value=False, callback=_ask_for_json),
        *[_no_screen_legend] * (is_map and ".kmz" in extensions and ".tif" in extensions),
    )


def _only_once(_: click.Context, param: click.Parameter, values: Sequence[str]) -> str:
    if len(set(values)) > 1:
        raise InputError(f"--{param.name} is given {len(values)} times: keep one, or compare them with sight")
    return values[0]


def model(name: str, word: str, default: str, text: str, *, multiple: bool = False) -> Decorator:
    """A model, which ``sight`` repeats to compare. Elsewhere it must not lose all but its last value."""
    text, check = (f"{text} Repeat it to compare.", None) if multiple else (text, _only_once)
    return flag(name, word, text, multiple=True, callback=check, default=[default], show_default=True)


sector = flag("--sector", SECTOR, "Only these azimuths, clockwise from true north.")
radius = flag("--radius", LENGTH, "How far from the site to go.  [default: as far as the DEM goes]")
EARTH_HELP = "The Earth's curvature: wgs84, flat, or a sphere's radius (6371km)."
earth = model("--earth", "TEXT", "wgs84", EARTH_HELP)
