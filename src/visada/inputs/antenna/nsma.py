"""The NSMA format (WG16.99.050, TIA-804): lines of ``KEY:,value``, and cuts of angle and gain.

Vertical angles run upward from the level in front. Horizontal ones are read clockwise, as CRC-COVLIB does.
A file may hold cuts for several frequencies and polarizations.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from visada.errors import InputError, TableWarning
from visada.inputs.antenna.lines import OVERSHOOT_DB, Line, check_peak, field_db, read_pairs, whole_circle
from visada.radio.decibels import DIPOLE_DBI, format_frequency
from visada.radio.equipment.antenna import UNIFORM, Antenna, Cut, front_and_back

_PLANES = {"H": "horizontal", "AZ": "horizontal", "V": "vertical", "EL": "vertical"}
_OVER_ISOTROPIC = {"DBI": 0.0, "DBD": DIPOLE_DBI}


@dataclass
class _Section:
    """One cut as the file has it, under the keys that held when it ended."""

    keys: dict[str, Line]
    points: list[Line] = field(default_factory=list)

    def text(self, key: str) -> str:
        return " ".join(self.keys[key].words).strip(" ,") if key in self.keys else ""

    def number(self, key: str) -> float | None:
        return self.keys[key].values(1, f"a number after {key}")[0] if self.text(key) else None


def is_nsma(lines: Sequence[Line]) -> bool:
    """Whether any line opens a cut."""
    return any(line.words[0].upper().startswith("PATCUT:") for line in lines)


def read_nsma(path: Path, lines: Sequence[Line]) -> Antenna:
    """The antenna on `lines`: its first co-polar cuts, at the frequency nearest the middle of its band."""
    sections = [
        each for each in _sections(lines) if each.text("PATCUT").upper() in _PLANES and _co_polar(each)
    ]
    if not sections:
        raise InputError(
            f"{path} has no co-polar cut in the planes H and V (or AZ and EL): give one that has"
        )
    kinds = list(dict.fromkeys(map(_kind, sections)))
    middle = np.mean([hertz for hertz, _ in kinds])
    kind = min(kinds, key=lambda each: abs(each[0] - middle))
    chosen = [section for section in sections if _kind(section) == kind]
    gain_dbi, cuts = _gain_dbi(path, chosen[0]), dict[str, Cut]()
    for section in chosen:
        if (plane := _PLANES[section.text("PATCUT").upper()]) in cuts:
            raise section.keys["PATCUT"].error(f"a second {plane} pattern begins: keep one antenna to a file")
        cuts[plane] = _cut(path, plane, section, gain_dbi)
    check_peak(path, list(cuts.values()))
    if len(kinds) > 1:
        used = f"{kind[1]} at {format_frequency(kind[0])}".strip()
        _warn(f"{path} holds {len(kinds)} patterns, and that for {used} is used: for another, keep it alone")
    for plane in {"horizontal", "vertical"} - cuts.keys():
        _warn(f"{path} has no {plane} cut, so the gain is taken to be the same at every {plane} angle")
    return Antenna(
        f"{chosen[0].text('ANTMAN')} {chosen[0].text('MODNUM')}".strip()[:100] or path.name,
        gain_dbi,
        kind[0] or None,
        horizontal=cuts.get("horizontal", UNIFORM),
        vertical=cuts.get("vertical", UNIFORM),
        files=(path,),
    )


def _sections(lines: Sequence[Line]) -> list[_Section]:
    keys: dict[str, Line] = {}
    sections: list[_Section] = []
    for line in lines:
        text = " ".join(line.words).partition("!")[0]  # the rest is a comment
        key, colon, value = text.upper().partition(":")
        if colon:
            value = text[len(key) + 1 :].strip(" ,")
            keys[key] = replace(line, words=value.split())
            if key == "PATCUT":
                sections.append(_Section(dict(keys)))
            if key in ("POLARI", "NUPOIN") and sections:
                sections[-1].keys[key] = keys.pop(key)
        elif text and line.is_numeric:
            if not sections:
                raise line.error("values come before any PATCUT line: get the whole file")
            sections[-1].points.append(replace(line, words=text.split()))
    cuts = sum(section.keys.get("PATFRE") is sections[-1].keys.get("PATFRE") for section in sections)
    if "ENDFIL" not in keys and cuts < (sections[-1].number("NUMCUT") or 0):
        raise keys["NUMCUT"].error(f"more cuts are announced than the {cuts} that follow: get the whole file")
    return sections


def _co_polar(section: _Section) -> bool:
    return len({word.strip() for word in section.text("POLARI").upper().split("/")}) == 1


def _kind(section: _Section) -> tuple[float, str]:
    return 1e6 * (section.number("PATFRE") or 0), section.text("POLARI").upper()


def _units(path: Path, section: _Section) -> tuple[str, str]:
    """Of the antenna's gain, and of the cuts' values."""
    gain, _, values = section.text("GUNITS").upper().replace(" ", "").partition("/")
    if gain not in _OVER_ISOTROPIC or values not in (*_OVER_ISOTROPIC, "DBR", "LIN"):
        raise InputError(
            f"{path} has the units {section.text('GUNITS')[:40]!r}: write them as GUNITS:,DBI/DBR"
        )
    return gain, values


def _gain_dbi(path: Path, section: _Section) -> float | None:
    if (gain := section.number("MDGAIN")) is not None and abs(gain) > 70:
        raise section.keys["MDGAIN"].error(f"the gain is {gain:g}: give it in dB")
    return None if gain is None else gain + _OVER_ISOTROPIC[_units(path, section)[0]]


def _cut(path: Path, plane: str, section: _Section, gain_dbi: float | None) -> Cut:
    opening, unit = section.keys["PATCUT"], _units(path, section)[1]
    angles, values = read_pairs(section.points, "a gain", -180, 360)
    # The standard's own example announces one point more than it has.
    if len(section.points) < max((section.number("NUPOIN") or 0) - 1, 2):
        raise opening.error(f"this cut has only {len(section.points)} of its values: get the whole file")
    if unit == "LIN":
        if values.min() < 0:
            raise opening.error(
                f"a value is {values.min():g}, but the units say LIN: give a field from 0 to 1"
            )
        values = field_db(values)
    elif unit != "DBR":
        if gain_dbi is None:
            raise opening.error(f"the values are in {unit}, but the peak's gain is not given: add MDGAIN")
        values = values + _OVER_ISOTROPIC[unit] - gain_dbi
    if values.max() > OVERSHOOT_DB:
        raise opening.error(f"the values rise {values.max():.3g} dB over the peak: check GUNITS and MDGAIN")
    if plane == "vertical":
        angles = -angles
        if np.abs(angles).max() <= 90:  # a dish's envelope is often given near its axis alone
            return front_and_back(angles, -values)
    # An envelope has few points, far apart, but it does go right round.
    is_envelope = angles.min() == -180 and angles.max() == 180
    return Cut(angles, -values) if is_envelope else whole_circle(path, plane, angles, -values)


def _warn(message: str) -> None:
    warnings.warn(message, TableWarning, stacklevel=4)
