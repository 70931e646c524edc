"""Users' files as bytes and as text, whatever saved them."""

import codecs
import os
import re
import unicodedata
import warnings
from pathlib import Path
from typing import TypeAlias

from visada.errors import InputError, TableWarning, TooLargeError

FilePath: TypeAlias = str | os.PathLike[str]

MAX_FILE_BYTES = 50_000_000

# UTF-32 goes first: its little-endian mark begins with UTF-16's.
_MARKED_ENCODINGS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
#: The letters beyond ASCII of each language that Windows-1252 was made for.
_WESTERN = (
    "áàâãçéêíóôõúüñ",
    "àâæçéèêëîïôœùûüÿ",
    "äöüßéå",
    "àèéìíòóùúïçü",
    "æøåéèóòôü",
    "áðéíóúýþæöø",
    "šžäöõü",
)
_PUNCTUATION = "°ºª‘’“”–—…€µ²³´«»±×·\xa0"
_WORD = re.compile(r"[^\x00-@\[-`{-\x7f]+")
_OTHER_CODE_PAGES = [
    *(f"cp{page}" for page in (1250, 1251, *range(1253, 1258), 874, 932, 949, 950)),
    "gb18030",
]


def as_path(path: FilePath) -> Path:
    """Refuse anything but the name of a file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"{path!r:.80} is not a file name: give a str or a Path")
    return Path(path)


def read_bytes(path: FilePath) -> bytes:
    """The content of a file that is neither empty nor past the size limit."""
    path = as_path(path)
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(f"cannot open {path} ({reason.lower()}): check the name") from None
    if len(content) > MAX_FILE_BYTES:
        raise TooLargeError(f"{path} is over the limit of {MAX_FILE_BYTES // 10**6} MB: split it or trim it")
    if not content:
        raise InputError(f"{path} is empty: check that it was saved")
    return content


def read_text(path: FilePath) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a Windows code page, its lines ending in a line feed."""
    return decode(read_bytes(path), path)


def decode(content: bytes, path: FilePath) -> str:
    """As `read_text`, for the `content` already read from `path`."""
    try:
        text = content.decode(_wide_encoding(content) or "utf-8")
    except UnicodeDecodeError:
        text = _from_code_page(content, path)
    text = text.rstrip("\0\x1a")  # padding, and the end-of-file mark of DOS
    if "\0" in text:
        raise InputError(f"{path} is not text, or is damaged: save it again as text or CSV")
    text = unicodedata.normalize("NFC", text)
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def _from_code_page(content: bytes, path: FilePath) -> str:
    """Windows-1252 for each byte that is not UTF-8, since a file edited in two programs holds both."""
    text = content.decode("utf-8", errors="surrogateescape").translate(_WINDOWS_1252)
    if "\0" in text or all(map(_is_western, set(_WORD.findall(text)))):
        return text
    encoding = _likely_code_page(content)
    message = f"{path} was read as {encoding or 'Windows-1252'}: if its names look wrong, save it as UTF-8"
    warnings.warn(message, TableWarning, stacklevel=2)
    return content.decode(encoding, errors="replace") if encoding else text


def _is_western(word: str) -> bool:
    """Whether one language has all of a word's letters. None has words of accented letters alone."""
    letters = [letter for letter in word.lower() if not letter.isascii() and letter not in _PUNCTUATION]
    is_sign = len(word) == 1
    is_all_accents = len(letters) >= 3 and len(letters) > 0.7 * len(word)
    return is_sign or (not is_all_accents and any(set(letters) <= set(each) for each in _WESTERN))


def _likely_code_page(content: bytes) -> str | None:
    """The one code page in which the words look like a language. A few names seldom settle it."""
    from charset_normalizer import from_bytes

    fields = [field for field in re.split(rb'[,;\t\r\n"]', content[:1_000_000]) if not field.isascii()]
    matches = from_bytes(b" ".join(dict.fromkeys(fields)), cp_isolation=["cp1252", *_OTHER_CODE_PAGES])
    best = matches.best()
    if best is None or best.coherence < 0.2 or "cp1252" in best.could_be_from_charset:
        return None
    return best.encoding


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKED_ENCODINGS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of every Latin letter.
    start = content[:2000]
    for encoding, halves in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if halves.count(0) > len(halves) / 2:
            return encoding
    return None
