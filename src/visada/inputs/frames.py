"""Data frames as the rows and features that the readers of files take. Nothing here imports pandas."""

import sys
from typing import Any

from visada.errors import InputError
from visada.geodesy.sites import MAX_SITES
from visada.inputs.sites.features import Feature, Features, parts_of
from visada.inputs.table.columns import unique_names
from visada.inputs.table.reader import Rows
from visada.inputs.table.rows import too_large

_SOURCE = "the data frame"


def is_frame(given: object) -> bool:
    """Whether it is a DataFrame, a GeoDataFrame or a GeoSeries."""
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return False
    return isinstance(given, pandas.DataFrame) or (isinstance(given, pandas.Series) and _is_geometry(given))


def is_series(given: object) -> bool:
    """Whether it is one row or one column of a data frame."""
    return "pandas" in sys.modules and isinstance(given, sys.modules["pandas"].Series)


def _is_geometry(column: Any) -> bool:
    return bool(column.dtype.name == "geometry")


def contents(frame: Any) -> Rows | Features:
    """The features of a frame that has geometry, or else its rows."""
    if is_series(frame):
        frame = frame.to_frame("geometry")
    if len(frame) > MAX_SITES:
        raise too_large(_SOURCE, f"{MAX_SITES} rows")
    if not len(frame):
        raise InputError(f"{_SOURCE} is empty: give at least one row")
    columns = [(str(title), column) for title, column in frame.items()]
    shapes = {title: column.array for title, column in columns if _is_geometry(column)}
    active = str(getattr(frame, "active_geometry_name", None) or next(iter(shapes), ""))
    columns = [(title, column) for title, column in columns if not (title == active and shapes)]
    columns += _index_of(frame, [title for title, _ in columns])
    titles = [title for title, _ in columns]
    cells = [column.astype(object).where(column.notna(), None).tolist() for _, column in columns]
    rows = list(zip(*cells, strict=True)) or [()] * len(frame)
    if not shapes:
        return Rows(_SOURCE, titles, rows)
    titles = list(unique_names(titles))
    features = [
        Feature(parts_of(shape), dict(zip(titles, row, strict=True)))
        for shape, row in zip(shapes[active], rows, strict=True)
    ]
    return Features(_SOURCE, features, shapes[active].crs)


def _index_of(frame: Any, titles: list[str]) -> list[tuple[str, Any]]:
    """The index as columns, unless it only counts the rows. Words in it may name the sites."""
    index = frame.index
    if index.names == [None]:
        if index.tolist() == list(range(len(index))):
            return []
        index = index.rename("label" if index.inferred_type == "string" else "index")
    return [(str(title), each) for title, each in index.to_frame().items() if str(title) not in titles]
