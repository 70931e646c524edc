"""The places that a table's rows or a layer's features stand for."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from visada.errors import InputError, TooLargeError
from visada.geodesy.lines import points_along
from visada.geodesy.projections import to_latlon
from visada.geodesy.sites import MAX_SITES
from visada.inputs.sites.features import Part
from visada.inputs.table.reader import Row, Table
from visada.inputs.table.rows import too_large

DEFAULT_SPACING = 100.0


class Place(NamedTuple):
    """One site to be: its row, how to get its position, and what its geometry says of its height."""

    row: Row
    locate: Callable[[], tuple[float, float]]
    suffix: str = ""
    z: float = 0.0
    z_is: str = ""
    is_on_line: bool = False


def places_of(table: Table, shapes: Sequence[Sequence[Part]], crs: Any, spacing: float | None) -> list[Place]:
    """The places in each row's shape. Lines count if there is a `spacing`, or if there are no points."""
    has_points = [any(part.is_point for part in parts) for parts in shapes]
    lines = sum(bool(parts) and not points for parts, points in zip(shapes, has_points, strict=True))
    if not any(has_points):
        spacing = spacing or DEFAULT_SPACING
    elif lines and spacing is None:
        table.left_out.append(
            f"{lines} of {len(shapes)} features are not points and were left out: give --spacing for them"
        )
    places: list[Place] = []
    for row, parts in zip(table.rows, shapes, strict=True):
        try:
            if not parts:
                raise InputError("it has no readable point, line or outline; give it one")
            own: list[Place] = []
            for part in parts:
                own += _along(row, part, crs, spacing, MAX_SITES - len(places) - len(own))
        except TooLargeError:
            raise
        except InputError as error:
            own = [Place(row, partial(_fail, str(error)))]
        places += own if len(own) == 1 else [each._replace(suffix=f" {n}") for n, each in enumerate(own, 1)]
        if len(places) > MAX_SITES:
            raise too_large(table.path, f"{MAX_SITES} sites")
    return places


def _along(row: Row, part: Part, crs: Any, spacing: float | None, most: int) -> Iterator[Place]:
    if part.is_point:
        x, y = part.xy[0]
        yield Place(row, partial(to_latlon, x, y, crs), "", part.z[0] if part.z_is else 0.0, part.z_is)
    elif spacing is not None:
        vertices = np.array([to_latlon(x, y, crs) for x, y in part.xy])
        lat, lon, places = points_along(vertices[:, 0], vertices[:, 1], spacing, most)
        z = np.interp(places, range(len(part.z)), part.z).tolist() if part.z_is else [0.0] * len(lat)
        for north, east, up in zip(lat.tolist(), lon.tolist(), z, strict=True):
            yield Place(row, partial(_at, north, east), "", up, part.z_is, is_on_line=True)


def _at(lat: float, lon: float) -> tuple[float, float]:
    return lat, lon


def _fail(reason: str) -> tuple[float, float]:
    raise InputError(reason)
