"""Files in which each line has its meaning by its place."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from visada.errors import InputError

NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"


@contextmanager
def blame(path: Path, line: int) -> Iterator[None]:
    """Name the file and the line in any refusal."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}, line {line}: {error}") from None


def leading_number(text: str, meaning: str) -> tuple[float, str]:
    """The number with which a line starts, and the words after it."""
    text = text.strip()
    if not (found := re.match(NUMBER, text)):
        problem = f"{text[:40]!r} is no number" if text else "it has no value"
        raise InputError(f"{problem}: give {meaning}, and no blank lines or comments above it")
    rest = text[found.end() :]
    if re.match(r"[,.'’][0-9]|\s[0-9]{3}\b", rest):
        raise InputError(f"SPLAT! cuts {text[:40]!r} to {found[0]}: write it with a decimal point alone")
    return float(found[0]), rest.strip()


def beside(path: Path, *suffixes: str) -> Path | None:
    """The file of the same name with the first of these extensions that there is."""
    names = (path.with_suffix(spelt) for suffix in suffixes for spelt in (suffix, suffix.upper()))
    return next(filter(Path.is_file, names), None)
