"""Read a table of land-cover classes."""

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

from visada import checks
from visada.errors import InputError

if TYPE_CHECKING:
    from visada.inputs.table.reader import Picks
    from visada.inputs.text import FilePath
    from visada.terrain.clutter.land_cover import ClassTable

_NAMES = {
    "class": ["code", "class code", "value", "id", "classe"],
    "height": ["clutter", "clutter height", "h", "altura"],
    "surroundings": ["surrounding", "environment", "category"],
    "name": ["label", "description", "class name"],
}


def read_land_cover_table(
    path: "FilePath | Any", *, column: "Picks | None" = None, layer: str | None = None
) -> "ClassTable":
    """Read each land-cover class's height and surroundings, for the option `land_cover_table`.

    Parameters
    ----------
    path
        A table with the columns `class` and `height`, and for radio `surroundings`: open, suburban, urban,
        dense-urban or forest. A column `name` is for its readers. Or a DataFrame.
    column, layer
        The title of the column for a key, as ``{"height": "Canopy (m)"}``, and the sheet of a workbook.
    """
    from visada.inputs import frames
    from visada.inputs.table.reader import fold, read_table, unused_columns, warn_of_unused
    from visada.terrain.clutter.land_cover import MAX_CODE, SURROUNDINGS, as_class_table
    from visada.terrain.clutter.sheets import TALLEST

    source: Any = frames.contents(path) if frames.is_frame(path) else path
    table = read_table(source, _NAMES, required=["class", "height"], column=column, layer=layer)
    warn_of_unused(table, unused_columns(table))
    words = {fold(word): word for word in SURROUNDINGS}
    classes: dict[int, tuple[float, str | None]] = {}
    for row, height in zip(table.rows, table.lengths("height").tolist(), strict=True):
        number = table.number(row, "class")
        around = table.text(row, "surroundings") if "surroundings" in table else ""
        with table.blame(row):
            code = checks.count("the class", number, 0, MAX_CODE)
            if code in classes:
                raise InputError(f"the class {code} is listed twice: keep one")
            classes[code] = (
                checks.number("the height", height, 0, TALLEST, "m"),
                checks.choice("the surroundings", words.get(fold(around), around), SURROUNDINGS)
                if around
                else None,
            )
    return as_class_table(classes, tuple(file.absolute() for file in table.files))


def with_table_read(options: Mapping[str, Any]) -> Mapping[str, Any]:
    """A public call's options, with a `land_cover_table` that is a file or a data frame read."""
    table = options.get("land_cover_table")
    if table is not None and (isinstance(table, str | PathLike) or hasattr(table, "columns")):
        return {**options, "land_cover_table": read_land_cover_table(table)}
    return options
