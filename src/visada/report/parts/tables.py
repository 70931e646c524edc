"""Tables and lists in a summary."""

from collections.abc import Collection, Sequence
from itertools import zip_longest

from visada.geodesy.sites import BadSite
from visada.wording import and_more

_MOST_BAD_LISTED = 50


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


def bad_records(bad: Sequence[BadSite]) -> list[dict[str, str]]:
    """The JSON key `bad_sites`."""
    return [{"name": each.name, "reason": each.reason} for each in bad]


def bad_lines(bad: Sequence[BadSite]) -> list[str]:
    """A line for each bad site, and a blank one after them."""
    lines = [f"Failed: {each.name}: {each.reason}" for each in bad[:_MOST_BAD_LISTED]]
    return [*lines, *and_more(len(bad) - len(lines), in_json=True), ""] if bad else []
