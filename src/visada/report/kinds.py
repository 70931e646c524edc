"""The table of results."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, Literal, NamedTuple

PICTURES = (".png", ".svg", ".pdf")
VECTORS = (".kml", ".kmz", ".geojson", ".gpkg", ".shp")


class Kind(NamedTuple):
    """The module that reports a result, the files it can go to, and what its raster can hold."""

    module: str
    extensions: tuple[str, ...]
    values: tuple[str, ...] = ()


#: By the name of the result's class, so that outputs can be checked before any analysis is imported.
KINDS = {
    "BroadcastContours": Kind("broadcast", (*VECTORS, ".csv", *PICTURES)),
    "Contours": Kind("contours", (*VECTORS, ".csv", *PICTURES)),
    "Coverage": Kind("coverage", (".tif", *VECTORS, ".csv", *PICTURES), ("field", "power", "loss")),
    "Coverages": Kind(
        "coverages", (".tif", *VECTORS, ".csv", *PICTURES), ("field", "power", "loss", "site", "count")
    ),
    "Horizon": Kind("horizon", (".csv", *PICTURES)),
    "Link": Kind("link", (*VECTORS, ".csv", *PICTURES)),
    "Links": Kind("links", (*VECTORS, ".csv", *PICTURES)),
    "Panorama": Kind("panorama", (*PICTURES, ".csv", ".hor", *VECTORS, ".tif")),
    "Sight": Kind("sight", (*VECTORS, ".csv", *PICTURES)),
    "SightComparison": Kind("sight", (*VECTORS, ".csv", *PICTURES)),
    "Sights": Kind("sights", (*VECTORS, ".csv", *PICTURES)),
    "TotalViewshed": Kind("total_viewshed", (".tif", *VECTORS, ".csv", *PICTURES), ("area", "partial")),
    "Viewshed": Kind(
        "viewshed", (".tif", *VECTORS, ".csv", *PICTURES), ("visible", "needed-height", "exposed", "angle")
    ),
    "Viewsheds": Kind("viewsheds", (".tif", *VECTORS, ".csv", *PICTURES), ("count", "exposed", "angle")),
}


def reporter(result: object, part: Literal["record", "summary", "scene"]) -> Callable[..., Any]:
    """The function that makes that part of a result's report."""
    home = import_module(f"visada.report.{KINDS[type(result).__name__].module}")
    if hasattr(home, "__path__"):
        home = import_module(f"{home.__name__}.{part}")
    function: Callable[..., Any] = getattr(home, part)
    return function
