"""The options that ``link`` and ``coverage`` share."""

from pathlib import Path
from typing import Any

import click

import visada
from visada.cli import options
from visada.cli.ending import reads
from visada.cli.options import FREQUENCY, NUMBER, POWER, Parsed, choice, flag, group, quantity, together
from visada.cli.options.clutter import clutter_options
from visada.radio.decibels import parse_decibels, parse_gain, parse_sensitivity
from visada.radio.equipment.presets import PRESETS

_GAIN, _DECIBELS = Parsed("gain", parse_gain), Parsed("db", parse_decibels)
_PERCENT = quantity("percent", "%", "write a percentage, as 50")
DEGREES = quantity("degrees", "°", "write an angle in degrees, as 120")
_SURROUNDINGS = choice("open", "suburban", "urban", "dense-urban", "forest")
_SENSITIVITY = Parsed("power", parse_sensitivity)


def _read(antenna: Path | None, lrp: Path | None, **others: Any) -> dict[str, Any]:
    opened = {
        "antenna": None if antenna is None else visada.read_antenna(antenna),
        "lrp": _read_lrp(lrp),
    }
    reads(*(file for each in opened.values() for file in getattr(each, "files", ())))
    return opened | others


def _read_lrp(path: Path | None) -> Any:
    if path is not None:
        return visada.read_lrp(path)
    typed = click.get_current_context().params
    source = Path(typed.get("sites") or typed.get("site") or "?")
    if source.suffix.lower() == ".qth" or (typed.get("sites") and source.is_dir()):
        from visada.inputs.splat.sites import warn_of_unread_lrp

        warn_of_unread_lrp(source)
    return None


#: What contours from power and height take as well.
transmitter_options = together(
    flag("--frequency", FREQUENCY, "The frequency with its unit, as 868MHz."),
    flag("--power power_dbm", POWER, "The transmitter's power, as 5W or 20dBm."),
    flag(
        "--gain gain_dbi",
        _GAIN,
        "The site antenna's gain, as 6dBi or 3.85dBd.  [default: the pattern's, or 0dBi]",
    ),
    flag(
        "--erp erp_dbm",
        POWER,
        "The peak radiated power relative to a dipole, in place of --power and --gain.",
    ),
    flag(
        "--eirp eirp_dbm",
        POWER,
        "The peak radiated power relative to an isotropic antenna, in place of --erp.",
    ),
    flag("--losses losses_db", _DECIBELS, "The loss in cables and connectors.  [default: 0]"),
    flag("--antenna", options.FILE, "The site antenna's pattern: MSI/Planet, NSMA, .ant, or .az with .el."),
    flag("--beamwidth", DEGREES, "A plain beam in place of --antenna, this wide between its -3 dB points."),
    flag(
        "--bearing",
        DEGREES,
        "The azimuth that the site's antenna faces.  [default: a link's target, or north]",
    ),
)

#: The command gets each flag under the library's keyword, with its files read.
_own_options = group(
    _read,
    transmitter_options,
    flag("--preset", choice(*PRESETS), "Typical radios, for whatever is not given."),
    flag("--target-gain target_gain_dbi", _GAIN, "The target antenna's gain.  [default: 0dBi]"),
    flag(
        "--sensitivity sensitivity_dbm",
        _SENSITIVITY,
        "What the receiver needs, as -110dBm or 0.25uV (across 50 Ω).",
    ),
    flag("--target-losses target_losses_db", _DECIBELS, "The loss in the target's own cables.  [default: 0]"),
    flag(
        "--return-power return_power_dbm",
        POWER,
        "For the way back: the power with which the target answers.  [default: as --power]",
    ),
    flag(
        "--return-sensitivity return_sensitivity_dbm",
        _SENSITIVITY,
        "For the way back: what the site's receiver needs.  [default: as --sensitivity]",
    ),
    flag("--vertical-beamwidth", DEGREES, "The height of the site's plain beam, between its -3 dB points."),
    flag(
        "--downtilt",
        DEGREES,
        "The site antenna's tilt below the level.  [default: 0; a link's dish is aimed]",
    ),
    flag(
        "--surroundings",
        _SURROUNDINGS,
        "What stands round the site's antenna; a lower one loses more, by ITU-R P.2108.  "
        "[default: by --land-cover, or none]",
    ),
    flag(
        "--target-surroundings",
        _SURROUNDINGS,
        "What stands round the target's antenna. Give it for one under 10 m.",
    ),
    flag(
        "--extra-loss extra_loss_db", _DECIBELS, "A loss to add to every path; may be negative.  [default: 0]"
    ),
    flag(
        "--model",
        choice("p1812", "itm", "diffraction", "free-space"),
        "The model of path loss; itm is Longley-Rice.  [default: p1812]",
    ),
    flag(
        "--time time_percent",
        _PERCENT,
        "For how much of the time the signal is reached: 1 to 50, or with itm to 99.9.  [default: 50]",
    ),
    flag(
        "--locations locations_percent",
        _PERCENT,
        "At how many of the places the signal is reached: 1 to 99.  [default: 50]",
    ),
    flag(
        "--location-spread location_spread_db",
        _DECIBELS,
        "For p1812: the signal's spread from place to place.  [default: 5.5, as for digital TV]",
    ),
    flag(
        "--polarization",
        choice("horizontal", "vertical", "h", "v"),
        "The polarization of both antennas.  [default: horizontal]",
    ),
    flag("--n0", NUMBER, "The refractivity at sea level.  [default: 325, or with itm 301]"),
    flag(
        "--confidence confidence_percent",
        _PERCENT,
        "For itm: in how many like situations the signal is reached.  [default: 50]",
    ),
    flag(
        "--variability",
        NUMBER,
        "For itm: 0 single message, 1 accidental, 2 mobile, 3 broadcast; plus 10 between known places, "
        "plus 20 without the spread of situations.  [default: 12, or 3 with --locations]",
        metavar="CODE",
    ),
    flag(
        "--climate",
        NUMBER,
        "For itm: 1 equatorial, 2 continental and 3 maritime subtropical, 4 desert, 5 continental temperate, "
        "maritime temperate 6 over land and 7 over sea.  [default: 5]",
        metavar="1..7",
    ),
    flag(
        "--ground",
        "EPS,SIGMA",
        "For itm: the permittivity and the conductivity in S/m, or average, good, poor, marsh, mountain, "
        "city, fresh-water or sea-water.  [default: 15,0.005]",
    ),
    flag(
        "--lrp",
        options.FILE,
        "SPLAT!'s parameters, with the patterns beside them. It sets --model itm, and all that is not given.",
    ),
    flag("--sea", bool, "Take ground within 0.1 m of sea level for sea.", is_flag=True),
)
radio_options = together(_own_options, clutter_options)
