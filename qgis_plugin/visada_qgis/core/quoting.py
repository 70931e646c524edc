"""Write a command so that it can be pasted into a terminal."""

from __future__ import annotations

import re
import shlex
import sys
from collections.abc import Sequence


def command_line(command: Sequence[str], platform: str = sys.platform) -> str:
    """`command` quoted for a POSIX shell, or on Windows for the Command Prompt."""
    return " ".join(map(_quote_for_windows if platform == "win32" else shlex.quote, command))


def _quote_for_windows(word: str) -> str:
    if re.fullmatch(r"[\w.:\\/=-]+", word):
        return word
    # Backslashes are literal except before a quote. A doubled quote, unlike \", keeps the prompt from
    # taking what follows as unquoted; a percent sign can be escaped only outside the quotes.
    pieces = [re.sub(r'(\\*)("|\Z)', r"\1\1\2\2", piece) for piece in word.split("%")]
    return "^%".join(f'"{piece}"' for piece in pieces)
