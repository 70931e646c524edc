"""Find installed fonts for letters that DejaVu Sans lacks, and say which letters no font has."""

import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from matplotlib.font_manager import FontProperties, findfont, findSystemFonts, fontManager
from matplotlib.ft2font import FT2Font

from visada.errors import VisadaWarning
from visada.wording import first_few

_CJK = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "BOPOMOFO", "IDEOGRAPHIC", "FULLWIDTH", "HALFWIDTH")
_MOST_NAMED = 12


def lacking(text: str, families: Iterable[str]) -> list[str]:
    """The letters of `text` that none of these fonts has, each once."""
    # Spaces, joiners and the selectors that follow emoji have no shape of their own.
    letters = [
        each for each in dict.fromkeys(text) if each.isprintable() and not "\ufe00" <= each <= "\ufe0f"
    ]
    for family in families:
        letters = _not_in(FT2Font(_file_of(family)), letters)
    return letters


def families_for(letters: Sequence[str]) -> list[str]:
    """Installed fonts that have some of `letters`, made known to matplotlib."""
    families = []
    for path, font in _installed() if letters else ():
        if (rest := _not_in(font, letters)) != letters:
            with suppress(RuntimeError, OSError):
                fontManager.addfont(path)
                families.append(font.family_name)
                letters = rest
    return families


def font_with(text: str) -> str | None:
    """The file of one font that has every letter of `text`."""
    if not lacking(text, ["DejaVu Sans"]):
        return _file_of("DejaVu Sans")
    return next((path for path, font in _installed() if not _not_in(font, lacking(text, []))), None)


def warn_of_boxes(letters: Sequence[str], where: str) -> None:
    """Name the letters that are drawn as boxes, and the fonts that have them."""
    if letters:
        named = first_few(letters, _MOST_NAMED, " ")
        fonts = " and ".join(dict.fromkeys(map(_font_to_install, letters)))
        warnings.warn(
            f"{where} shows boxes for {named}: install the font {fonts}", VisadaWarning, stacklevel=2
        )


def _font_to_install(letter: str) -> str:
    script = unicodedata.name(letter, "").replace("-", " ").partition(" ")[0]
    if script in _CJK:
        return "Noto Sans CJK"
    return f"Noto Sans {script.title()}" if unicodedata.category(letter)[0] in "LM" else "Symbola"


def _file_of(family: str) -> str:
    return str(findfont(FontProperties(family=[family])))


def _not_in(font: FT2Font, letters: Sequence[str]) -> list[str]:
    return [letter for letter in letters if not font.get_char_index(ord(letter))]


def _installed() -> Iterator[tuple[str, FT2Font]]:
    """The system's outline fonts, plain ones first. Matplotlib's own list misses those installed since."""
    styled = ("bold", "italic", "oblique", "light", "thin", "black", "serif", "mono")
    for path in sorted(findSystemFonts(), key=lambda path: (any(map(path.lower().count, styled)), path)):
        with suppress(RuntimeError, OSError):
            font = FT2Font(path)
            # Colour emoji are bitmaps, and the last resort has a box for every letter.
            if font.scalable and not any(map(font.family_name.count, ("Color", "LastResort", "Last Resort"))):
                yield path, font
