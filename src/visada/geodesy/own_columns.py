"""The columns of a user's list that no analysis reads, on their way to the results."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

#: What files call a feature's name, layer, shape and style, and a table its faults.
RESERVED = ("name", "layer", "geometry", "geom", "fid", "error", "stroke", "stroke-width", "fill",
            "fill-opacity", "marker-color", "marker-symbol")  # fmt: skip


class Spelled(str):
    """A value that files hold as text, such as a date, and data frames as the `original`."""

    original: Any

    @classmethod
    def of(cls, original: Any) -> Self:
        spelled = cls(original.isoformat() if hasattr(original, "isoformat") else original)
        spelled.original = original
        return spelled


@dataclass(frozen=True)
class OwnColumns:
    """Values under `titles`, by the name of a site or the number of a link."""

    titles: tuple[str, ...] = ()
    rows: Mapping[Any, Sequence[Any]] = field(default_factory=dict)
    #: The title of the column that gave each override, for messages.
    titles_by_key: Mapping[str, str] = field(default_factory=dict)

    def beside(self, taken: Iterable[str], prefix: str = "") -> Callable[[Any], dict[str, Any]]:
        """The function that gives a row's values, under titles that cannot be mistaken for those `taken`.

        >>> OwnColumns(("Owner", "Rank"), {"A": ("Ana", 3)}).beside(["rank"])("A")
        {'Owner': 'Ana', 'own_Rank': 3}
        """
        used, titles = set(map(_folded, (*taken, *RESERVED))), []
        for title in (prefix + each for each in self.titles):
            while _folded(title) in used:
                title = f"own_{title}"
            used.add(_folded(title))
            titles.append(title)
        blanks = (None,) * len(titles)
        return lambda key: dict(zip(titles, self.rows.get(key, blanks), strict=True))


def _folded(title: str) -> str:
    return re.sub(r"[\W_]+", "_", title.casefold()).strip("_")


@dataclass(frozen=True)
class EndColumns:
    """The own columns of both ends of many lines."""

    sites: OwnColumns = field(default_factory=OwnColumns)
    targets: OwnColumns = field(default_factory=OwnColumns)

    def beside(self, taken: Sequence[str]) -> Callable[[Mapping[str, Any]], dict[str, Any]]:
        """The function that gives those of a line's record, as ``site_…`` and ``target_…``."""
        near, far = self.sites.beside(taken, "site_"), self.targets.beside(taken, "target_")
        return lambda record: near(record["name"]) | far(record["target_name"])
