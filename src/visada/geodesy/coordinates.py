"""Latitudes and longitudes as people type them."""

import re
import warnings
from dataclasses import dataclass

from visada.errors import InputError, VisadaWarning
from visada.geodesy.grids import parse_grid

_MAX_LENGTH = 120
_EXAMPLES = "write it as -9.874, -48.112 or 9°52'27\"S 48°06'45\"W"

#: East Asian keyboards type digits, letters and brackets in a wide form.
NARROWED = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
_PLAIN_MARKS = NARROWED | str.maketrans(
    dict.fromkeys("º˚⁰∘", "°")
    | dict.fromkeys("′’‘´`ʹʼ", "'")
    | dict.fromkeys("″”“ʺ˝¨", '"')
    | dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\ufeff")  # invisible, and copied along from web pages
)
# O and L are the Portuguese oeste and leste.
_LETTER_OF = {
    "N": "N", "NORTH": "N", "NORTE": "N", "NORD": "N",
    "S": "S", "SOUTH": "S", "SUL": "S", "SUR": "S", "SUD": "S", "SÜD": "S",
    "E": "E", "EAST": "E", "L": "E", "LESTE": "E", "ESTE": "E", "EST": "E", "OST": "E",
    "W": "W", "WEST": "W", "O": "W", "OESTE": "W", "OUEST": "W",
}  # fmt: skip
_SIDE = "|".join(sorted(_LETTER_OF, key=len, reverse=True))
_NUMBER = r"(?:[0-9]+(?:[.,][0-9]+|\.)?|\.[0-9]+)"

_SPELLED_OUT = re.compile(
    rf"""(?:(?P<before>{_SIDE})\ ?)? (?P<sign>[+-]?)\ ? (?P<degrees>{_NUMBER})
    (?: (?:\ ?[°D]\ ?|[\ :]) (?P<minutes>{_NUMBER})
        (?: (?:\ ?'\ ?|[\ :]) (?P<seconds>{_NUMBER}) (?:\ ?")? | \ ?' )?
      | \ ?°
    )?
    (?:\ ?(?P<after>{_SIDE}))?""",
    re.VERBOSE,
)
# ANATEL writes 09S5227, and in some lists adds hundredths of a second: 09S522745.
_ANATEL = re.compile(r"([0-9]{1,3}) ?([NSEWLO]) ?([0-9]{2})'?([0-9]{2})(?:[.,]([0-9]+)|([0-9]{2}))?\"?")
# The FCC writes 36-29-06.0 N.
_HYPHENATED = re.compile(r"\b([0-9]{1,3})-([0-9]{1,2})-([0-9]{1,2})")
_LETTERED = re.compile(rf"([0-9])D ?([0-9]+)M ?({_NUMBER})S")
_ORDINARY = re.compile(r"-?[0-9]{1,3}\.[0-9]{1,20}")
_SCIENTIFIC = re.compile(r"[+-]?[0-9](?:[.,][0-9]+)?E[+-][0-9]{2}")
_REGROUPED = re.compile(r"[+-]?[0-9]{1,3}([.,])[0-9]{3}(?:\1[0-9]{3})+")
_GEO = re.compile(r"GEO:(?:0,0\?Q=)?([-+.0-9]+), ?([-+.0-9]+)(?:,([-+.0-9]+))?([;?&(].*)?")
_LONE_O = re.compile(r"(?<![A-Z])O(?![A-Z])", re.IGNORECASE)
_BETWEEN = re.compile(r" ?[;,/|] ?| |(?<=[A-Z°'\"])(?=[0-9+-])|(?<=[0-9°'\"])(?=[A-Z])")


@dataclass(frozen=True)
class _Angle:
    """One coordinate, split up but not yet checked."""

    text: str
    parts: tuple[float, ...]
    sign: str = ""
    side: str = ""


def parse_latitude(text: str) -> float:
    """Read a latitude in any accepted spelling, as degrees north.

    >>> parse_latitude("9°52'30\\"S"), parse_latitude("-9,875"), parse_latitude("09S5230")
    (-9.875, -9.875, -9.875)
    """
    return _parse_one(text, "latitude")


def parse_longitude(text: str) -> float:
    """Read a longitude in any accepted spelling, as degrees east, from -180 to 180."""
    return _parse_one(text, "longitude")


def parse_position(text: str) -> tuple[float, float]:
    """Read a latitude and a longitude. The latitude comes first, unless letters say otherwise.

    It may also be a ``geo:`` address, a Maidenhead locator, an MGRS reference, or UTM with its zone.

    >>> parse_position("9 52 30 S 48 7 30 W"), parse_position("-9,875; -48,125")
    ((-9.875, -48.125), (-9.875, -48.125))
    """
    plain = _plain(text).strip("()[] ")
    if match := _GEO.fullmatch(plain):
        return _geo(text, *match.groups(""))
    if place := parse_grid(plain):
        return place
    readings = {}
    for gap in _BETWEEN.finditer(plain):
        first, second = _split_up(plain[: gap.start()]), _split_up(plain[gap.end() :])
        if first and second and _belong_together(first, gap.group(), second):
            readings[first.parts, first.side, second.parts] = first, second
    if len(readings) != 1:
        raise InputError(f"cannot read the position {text[:_MAX_LENGTH]!r}: {_advice(plain)}")
    ((first, second),) = readings.values()
    if first.side in ("E", "W") and second.side in ("N", "S"):
        first, second = second, first
    if not first.side and 90 < first.parts[0] <= 360 and second.parts[0] <= 90:
        raise InputError(
            f"the latitude {first.text} is out of range, but swapping latitude and longitude would fit: "
            "the latitude comes first"
        )
    lat, lon = _degrees(first, "latitude"), _degrees(second, "longitude")
    warn_of_german_east(lat, second.text)
    return lat, lon


def side_of(word: str) -> str:
    """N, S, E or W for a letter or a word that means one, and else nothing."""
    return _LETTER_OF.get(word.upper(), "")


def warn_of_german_east(lat: float, longitude: str) -> bool:
    """Warn of an O in the text of a longitude north of the equator, and say whether it did."""
    if doubtful := lat > 0 and _LONE_O.search(longitude) is not None:
        message = "O beside N is read as west (oeste, ouest): if it is the German Ost, write E; if not, W"
        warnings.warn(message, VisadaWarning, stacklevel=3)
    return doubtful


def _geo(text: str, lat: str, lon: str, altitude: str, rest: str) -> tuple[float, float]:
    """RFC 5870, and Android's form of it with the place in a query."""
    if re.search(r";CRS=(?!WGS84)", rest) or (lat, lon, rest[:3]) == ("0", "0", "?Q="):
        raise InputError(f"{text[:_MAX_LENGTH]!r} is no position on WGS 84: write it as geo:-9.874,-48.112")
    if altitude:
        message = f"the altitude in {text} was not used: give it as the altitude, if it is not the ground's"
        warnings.warn(message, VisadaWarning, stacklevel=3)
    return parse_latitude(lat), parse_longitude(lon)


def _parse_one(text: str, axis: str) -> float:
    if _ORDINARY.fullmatch(text) and abs(float(text)) <= (90 if axis == "latitude" else 180):
        return float(text) + 0.0  # a short cut, for lists of 100 000 sites
    plain = _plain(text)
    if angle := _split_up(plain):
        return _degrees(angle, axis)
    if _REGROUPED.fullmatch(plain):
        raise _mangled(axis, plain)
    example = "-9.874 or 9°52'27\"S" if axis == "latitude" else "-48.112 or 48°06'45\"W"
    raise InputError(f"cannot read the {axis} {text[:_MAX_LENGTH]!r}: write it as {example}")


def _plain(text: str) -> str:
    """`text` in capitals and ASCII marks, with single spaces; empty if it is too long for a position."""
    plain = " ".join(text.translate(_PLAIN_MARKS).replace("''", '"').upper().split())
    if len(plain) > _MAX_LENGTH:
        return ""
    return _LETTERED.sub(r"""\1°\2'\3" """, _HYPHENATED.sub(r"\1:\2:\3", plain)).replace("  ", " ").strip()


def _split_up(text: str) -> _Angle | None:
    if _SCIENTIFIC.fullmatch(text):
        return _Angle(text, (abs(float(text.replace(",", "."))),), "-" if text[0] == "-" else "")
    if match := _ANATEL.fullmatch(text):
        degrees, side, minutes, seconds, decimals, hundredths = match.groups()
        parts = float(degrees), float(minutes), float(f"{seconds}.{decimals or hundredths or 0}")
        return _Angle(text, parts, side=_LETTER_OF[side])
    match = _SPELLED_OUT.fullmatch(text)
    if not match or (match["before"] and match["after"]):
        return None
    numbers = [part for part in match.group("degrees", "minutes", "seconds") if part]
    if not all(part.isdigit() for part in numbers[:-1]):
        return None
    side = _LETTER_OF.get(match["before"] or match["after"], "")
    if side and numbers[0][:4].isdigit() and len(numbers[0]) > 3:
        return None  # the tail of ANATEL's form, as in 09S5227,48W0645
    return _Angle(text, tuple(float(part.replace(",", ".")) for part in numbers), match["sign"], side)


def _belong_together(first: _Angle, gap: str, second: _Angle) -> bool:
    """Whether `gap` parts the two coordinates, rather than lying inside one of them."""
    if gap.strip() in (";", "/", "|") or gap.endswith(", "):
        return True
    if gap.strip() == "," and ("," in first.text) != ("," in second.text):
        return False  # 36,-84,30 may well be a position and a height
    if first.side and second.side:
        return True
    return bool(gap) and not first.side and not second.side and len(first.parts) == len(second.parts)


def _advice(plain: str) -> str:
    if re.fullmatch(r"[0-9]{5,8}(?:[.,][0-9]+)?[ ,;]+[0-9]{5,8}(?:[.,][0-9]+)?", plain):
        return "if it is projected, name its CRS with --crs, or put its UTM zone first, as 16 north"
    if plain.count(",") > 1 and ";" not in plain:
        return "give two numbers, with a semicolon between them if they have decimal commas: -9,874; -48,112"
    return _EXAMPLES


def _degrees(angle: _Angle, axis: str) -> float:
    sides, limit = (("N", "S"), 90) if axis == "latitude" else (("E", "W"), 180)
    named = f"the {axis} {angle.text}"
    if angle.side and angle.side not in sides:
        raise InputError(f"{named} is marked {angle.side}: a {axis} is {' or '.join(sides)}")
    if angle.side and angle.sign and (angle.sign == "-") != (angle.side == sides[1]):
        raise InputError(f"{named} has a sign and a letter that disagree: keep one")
    if any(part >= 60 for part in angle.parts[1:]):
        raise InputError(f"{named} has minutes or seconds of 60 or more: correct them")
    value = sum(part / 60**place for place, part in enumerate(angle.parts))
    if angle.sign == "-" or angle.side == sides[1]:
        value = -value
    if axis == "longitude" and 180 < value <= 360:
        return value - 360
    if abs(value) >= 1000:
        raise _mangled(axis, angle.text)
    if abs(value) > limit:
        order = " (the latitude comes first)" if axis == "latitude" else ""
        raise InputError(f"{named} is out of range: give -{limit} to {limit} degrees{order}")
    return value + 0.0  # no negative zero


def _mangled(axis: str, text: str) -> InputError:
    return InputError(
        f"the {axis} {text} is not in degrees: if a spreadsheet lost its decimal mark, type it again; "
        "if it is projected, name its CRS with --crs"
    )
