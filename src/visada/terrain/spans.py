"""Windows of a grid, as slices of rows and columns. They may reach beyond it, also below zero."""

import numpy as np

from visada.arrays import Floats, Ints


def moved(span: slice, by: int) -> slice:
    return slice(span.start + by, span.stop + by)


def cropped(span: slice, bounds: slice) -> slice:
    return slice(max(span.start, bounds.start), min(span.stop, bounds.stop))


def meet(one: slice, other: slice) -> bool:
    return bool(one.start < other.stop and other.start < one.stop)


def shape_of(rows: slice, cols: slice) -> tuple[int, int]:
    return max(0, rows.stop - rows.start), max(0, cols.stop - cols.start)


def shared(span: slice, window: slice) -> tuple[slice, slice]:
    """What two spans have in common, counted from the start of each."""
    common = cropped(span, window)
    return moved(common, -span.start), moved(common, -window.start)


def window_round(row: Floats, col: Floats, margin: int) -> tuple[slice, slice] | None:
    """The cells that hold the finite points, and a `margin` more. None if no point is finite."""
    finite = (abs(row) < 1e15) & (abs(col) < 1e15)
    if not finite.any():
        return None
    return span_round(np.extract(finite, row), margin), span_round(np.extract(finite, col), margin)


def span_round(position: Floats | Ints, margin: int) -> slice:
    return slice(round(float(position.min())) - margin, round(float(position.max())) + margin + 1)


def row_bands(shape: tuple[int, int], cells: int) -> list[slice]:
    """Cut a grid into bands of whole rows, with about this many `cells` each."""
    rows = max(1, cells // shape[1])
    return [slice(top, min(top + rows, shape[0])) for top in range(0, shape[0], rows)]
