"""Lists that are cut short, in messages, summaries and legends."""

from collections.abc import Sequence


def and_more(count: int, *, in_json: bool = False) -> list[str]:
    """The last entry of a list that leaves out `count` things, or none if it is whole.

    >>> and_more(0), and_more(2), and_more(2, in_json=True)
    ([], ['and 2 more'], ['and 2 more: --json lists all'])
    """
    return [f"and {count} more" + ": --json lists all" * in_json] * (count > 0)


def first_few(names: Sequence[str], most: int = 3, joint: str = ", ") -> str:
    """The first of some names, and how many follow.

    >>> first_few("abc"), first_few("abcde")
    ('a, b, c', 'a, b, c and 2 more')
    """
    return " ".join([joint.join(names[:most]), *and_more(len(names) - most)])
