"""Tables in a summary."""

from collections.abc import Collection, Sequence
from itertools import zip_longest


def aligned(rows: Sequence[Sequence[str]], words: Collection[int] = (0,)) -> list[str]:
    """Rows as lines. The columns numbered in `words` are set to the left, and figures to the right.

    >>> aligned([["Contour", "Area"], ["City", "12.5 km²"]])
    ['Contour      Area', 'City     12.5 km²']
    """
    widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    return [
        "  ".join(
            cell.ljust(widths[n]) if n in words else cell.rjust(widths[n]) for n, cell in enumerate(row)
        ).rstrip()
        for row in rows
    ]
