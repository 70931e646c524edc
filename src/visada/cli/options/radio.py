"""The options that ``link`` and ``coverage`` share."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import visada
from visada.cli import options
from visada.cli.ending import reads
from visada.cli.options import FREQUENCY, LENGTH, NUMBER, POWER, Parsed
from visada.cli.options.air import air_options
from visada.errors import InputError
from visada.radio.decibels import parse_decibels, parse_gain, parse_sensitivity
from visada.radio.equipment.presets import PRESETS
from visada.units import parse_quantity


def _parse_percent(text: str) -> float:
    return parse_quantity(text, ["", "%"], "write a percentage, as 50")[0]


def _parse_degrees(text: str) -> float:
    return parse_quantity(text, ["", "°"], "write an angle in degrees, as 120")[0]


_GAIN, _DECIBELS = Parsed("gain", parse_gain), Parsed("db", parse_decibels)
_PERCENT, _DEGREES = Parsed("percent", _parse_percent), Parsed("degrees", _parse_degrees)


def _choice(*choices: str) -> click.Choice[str]:
    return click.Choice(choices, case_sensitive=False)


#: The flag, the library's keyword, the type and the help of each option.
_OPTIONS: list[tuple[str, str, Any, str]] = [
    ("--frequency", "frequency", FREQUENCY, "With its unit, as 868MHz."),
    ("--preset", "preset", _choice(*PRESETS), "Typical values for whatever is not given."),
    ("--power", "power_dbm", POWER, "Of the transmitter, as 5W or 20dBm."),
    ("--gain", "gain_dbi", _GAIN, "Of its antenna, as 6dBi or 3.85dBd.  [default: the pattern's, or 0dBi]"),
    ("--erp", "erp_dbm", POWER, "The radiated power, relative to a dipole, in place of those two."),
    ("--eirp", "eirp_dbm", POWER, "Or relative to an isotropic antenna."),
    ("--target-gain", "target_gain_dbi", _GAIN, "Of the receiving antenna.  [default: 0dBi]"),
    ("--losses", "losses_db", _DECIBELS, "In cables and connectors.  [default: 0]"),
    (
        "--sensitivity",
        "sensitivity_dbm",
        Parsed("power", parse_sensitivity),
        "What the receiver needs, as -110dBm.",
    ),
    ("--antenna", "antenna", options.FILE, "The transmitter's pattern: MSI/Planet, .ant, or .az with .el."),
    ("--beamwidth", "beamwidth", _DEGREES, "Or a plain beam, this wide between its -3 dB points."),
    ("--vertical-beamwidth", "vertical_beamwidth", _DEGREES, "And this high."),
    (
        "--bearing",
        "bearing",
        _DEGREES,
        "The azimuth that the pattern faces.  [default: the target, or north]",
    ),
    ("--downtilt", "downtilt", _DEGREES, "Its tilt below the level."),
    ("--model", "model", _choice("p1812", "diffraction", "free-space"), "Of path loss.  [default: p1812]"),
    (
        "--time",
        "time_percent",
        _PERCENT,
        "For how much of the time the signal is reached: 1 to 50.  [default: 50]",
    ),
    ("--locations", "locations_percent", _PERCENT, "And at how many of the places: 1 to 99.  [default: 50]"),
    ("--location-spread", "location_spread_db", _DECIBELS, "Its spread from place to place.  [default: 5.5]"),
    ("--polarization", "polarization", _choice("horizontal", "vertical", "h", "v"), "[default: horizontal]"),
    ("--n0", "n0", NUMBER, "The refractivity at sea level, for troposcatter.  [default: 325]"),
]


def radio_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options. The command gets each under the library's keyword, with its files read."""

    @functools.wraps(command)
    def with_radio(*, antenna: Path | None, clutter: str | None, **others: Any) -> Any:
        opened = {
            "antenna": None if antenna is None else visada.read_antenna(antenna),
            "clutter": None if clutter is None else _open_clutter(clutter),
        }
        reads(*(file for each in opened.values() for file in getattr(each, "files", ())))
        return command(**opened, **others)

    return options.together(
        *(click.option(flag, keyword, type=kind, help=text) for flag, keyword, kind, text in _OPTIONS),
        click.option(
            "--clutter",
            metavar="HEIGHT|RASTER",
            help="Trees and buildings: a height, or a raster of heights.",
        ),
        click.option("--sea", is_flag=True, help="Take ground within 0.1 m of sea level for sea."),
        options.earth,
        air_options("radio", radio=True),
    )(with_radio)


def _open_clutter(text: str) -> Any:
    try:
        return LENGTH.convert(text, None, None)
    except click.BadParameter:
        try:
            return visada.open_dem(text)
        except InputError as error:
            raise InputError(f"--clutter is neither a height, as 15m, nor a raster: {error}") from None
