"""Positions as Maidenhead locators, MGRS references and UTM with a zone, all on WGS 84."""

import re
import warnings

from visada.errors import InputError

_LOCATOR = re.compile(r"[A-R]{2}[0-9]{2}(?:[A-X]{2}(?:[0-9]{2}(?:[A-X]{2})?)?)?")
_MGRS = re.compile(r"(?:[0-9]{1,2} ?[C-HJ-NP-X]|[ABYZ]) ?[A-HJ-NP-Z]{2} ?([0-9]{2,10})(?: ([0-9]{1,5}))?")
_METRES = r"(?:[.,][0-9]+)?"
_UTM = re.compile(
    rf"(?:UTM ?)?(?:ZONE ?)?(?P<zone>[0-9]{{1,2}}) ?(?P<band>NORTH|SOUTH|[C-HJ-NP-X])?[,;:]? "
    rf"(?:E ?)?(?P<x>0?[0-9]{{6}}{_METRES}) ?M? ?E?(?:[,;] ?| )(?:N ?)?(?P<y>[0-9]{{1,8}}{_METRES}) ?M? ?N?"
)
_BANDS = "CDEFGHJKLMNPQRSTUVWX"
#: In these zones band S is mostly sea, and its northings, read as southern, fall on inhabited land.
_PATAGONIAN_ZONES = (19, 20, 21)


def parse_grid(text: str) -> tuple[float, float] | None:
    """The latitude and longitude of a grid reference in capitals, or None if `text` is not one.

    >>> [round(degrees, 4) for degrees in parse_grid("JN58TD")]
    [48.1458, 11.625]
    """
    if _LOCATOR.fullmatch(text):
        return _locator(text)
    if match := _UTM.fullmatch(text):
        x, y = (float(match[name].replace(",", ".")) for name in "xy")
        return _utm(text, int(match["zone"]), match["band"] or "", x, y)
    if match := _MGRS.fullmatch(text):
        if match[2] and len(match[1]) != len(match[2]):
            raise InputError(f"the MGRS reference {text} needs as many digits east as north: correct it")
        return _mgrs(text)
    return None


def _locator(text: str) -> tuple[float, float]:
    """The middle of the square. Each pair of characters divides the last one, longitude first."""
    if len(text) == 4:
        raise InputError(f"the locator {text} is over 100 km across: give six characters or more")
    east, north, size = 0.0, 0.0, 1.0
    for place, parts in zip(range(0, len(text), 2), (18, 10, 24, 10, 24), strict=False):
        size /= parts
        first = ord("0" if parts == 10 else "A")
        east, north = east + (ord(text[place]) - first) * size, north + (ord(text[place + 1]) - first) * size
    return (north + size / 2) * 180 - 90, (east + size / 2) * 360 - 180


def _mgrs(text: str) -> tuple[float, float]:
    import mgrs

    try:
        with warnings.catch_warnings(action="error"):  # of a square that lies outside its band
            lat, lon = mgrs.MGRS().toLatLon(text.replace(" ", ""))
    except (mgrs.core.MGRSError, RuntimeWarning):
        raise InputError(
            f"{text} is no MGRS reference: check its letters, and its number of digits"
        ) from None
    return lat, lon


def _utm(text: str, zone: int, band: str, x: float, y: float) -> tuple[float, float]:
    from pyproj import Proj

    if not 1 <= zone <= 60 or y > 10_000_000:
        raise InputError(f"{text} is no place in UTM: give a zone from 1 to 60, the easting and the northing")
    either = f"write {zone} north or {zone} south before the numbers"
    if not band:
        raise InputError(f"{text} does not say which hemisphere: {either}")

    def place(south: bool) -> tuple[float, float]:
        lon, lat = Proj(proj="utm", zone=zone, south=south, ellps="WGS84")(x, y, inverse=True)
        return lat, lon

    if band in ("NORTH", "SOUTH", "N"):
        return place(band == "SOUTH")
    lat, lon = place(band < "N")
    bottom = -80 + 8 * _BANDS.index(band)
    fits = bottom - 0.1 <= lat <= bottom + (12 if band == "X" else 8) + 0.1
    # S is the band from 32° to 40° north, but many write it for the south.
    if band == "S" and not fits:
        return place(True)
    if not fits or (band == "S" and zone in _PATAGONIAN_ZONES):
        problem = "may be in either hemisphere" if fits else f"does not lie in band {band}"
        raise InputError(f"{text} {problem}: check it, or {either}")
    return lat, lon
