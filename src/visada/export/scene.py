"""The neutral set that stands between results and formats. Writers know nothing else.

Colours are ``#rrggbb``. All text is plain: each writer escapes it for its own format.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

if TYPE_CHECKING:
    from os import PathLike

    from numpy.typing import ArrayLike, NDArray
    from shapely.geometry.base import BaseGeometry

    from visada.export.view import View
    from visada.terrain.grid import Grid

Value: TypeAlias = str | int | float | bool | None


@dataclass(frozen=True)
class Category:
    """One class of a raster, and how to paint it."""

    value: int
    label: str
    color: str
    opacity: float = 1.0


@dataclass(frozen=True)
class ColorScale:
    """A continuous scale. Values under `low` are left clear if `clear_below`."""

    low: float
    high: float
    colormap: str = "viridis"
    clear_below: bool = False
    below_label: str = ""  #: for a map's key to those values, in place of "Below ..."
    #: Thresholds with their names. The colour jumps at each, so that it shows as an edge on the map.
    marks: Sequence[tuple[float, str]] = ()


@dataclass(frozen=True)
class Raster:
    """Cell values on a grid, painted by categories or by a colour scale."""

    name: str
    values: NDArray[Any]
    grid: Grid
    nodata: float
    paint: Sequence[Category] | ColorScale
    unit: str = ""


@dataclass(frozen=True)
class Style:
    """How a feature or a series is drawn. `fill` is the opacity inside a polygon or a band."""

    color: str = "#222222"
    width: float = 1.5
    fill: float = 0.0
    dashed: bool = False
    marker: Literal["triangle", "circle", "cross", "dot"] = "circle"
    labelled: bool = True  #: whether a point shows its name beside it


@dataclass(frozen=True)
class Feature:
    """A geometry in longitude and latitude on WGS 84, draped on the ground unless it has z (altitude).

    Longitudes need no care at 180 or round a pole: a ring is the one whose edges each go the short way,
    and writers cut it as their format requires.
    """

    name: str
    geometry: BaseGeometry
    style: Style = Style()
    properties: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class Region:
    """Cells of a grid, traced as a feature only when a format needs one, and as finely as it bears."""

    name: str
    mask: NDArray[Any]
    grid: Grid
    style: Style = Style()
    properties: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class Layer:
    """Features that belong together: a folder in KML, a layer in a GeoPackage.

    A `detail` layer (radials, vertex labels) goes to KML alone, switched off. An `outline` layer only
    traces the raster, so a picture that shows the raster leaves it out. An `extra` layer is in every vector
    file, but in no picture, and starts switched off in KML. An `unpictured` one starts switched on.
    """

    name: str
    features: Sequence[Feature]
    role: Literal["main", "detail", "outline", "extra", "unpictured"] = "main"
    regions: Sequence[Region] = ()
    #: Whether the regions, which then stand alone in the layer, may be too many to hold traced all at once.
    streamed: bool = False
    #: Whether its name is a verdict on its features, which a legend gives even for a single one.
    is_verdict: bool = False


@dataclass(frozen=True)
class Table:
    """Rows of values under column names, after any `preamble` rows."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Value]]
    preamble: Sequence[Sequence[Value]] = ()


@dataclass(frozen=True)
class Series:
    """A line (NaN breaks it), points, or a band from `base` up to `y`. It is in the legend if labelled."""

    kind: Literal["line", "points", "band"]
    x: ArrayLike
    y: ArrayLike
    style: Style = Style()
    label: str = ""
    base: ArrayLike | None = None
    notes: Sequence[str] = ()  #: text beside each point


@dataclass(frozen=True)
class Chart:
    """One panel of a plot, drawn in the order of its series.

    If `polar`, x is an azimuth in degrees, and the last word of `y_label` is the unit on the rings.
    """

    series: Sequence[Series]
    x_label: str = ""
    y_label: str = ""
    title: str = ""
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    polar: bool = False
    log_y: bool = False


@dataclass(frozen=True)
class Listing:
    """Rows of a name and its values, as text. Those named in `totals` stand out."""

    title: str
    rows: Sequence[Sequence[str]]
    totals: Sequence[str] = ()


@dataclass(frozen=True)
class Sheet:
    """A report on one page, which a PDF holds in place of the picture.

    The scene's subtitle is its verdict, in a box of this `color`. The first chart spans the page. Under it
    are two `columns`: the left one ends in a map, and the right one in any second chart.
    """

    color: str
    charts: Sequence[Chart]
    columns: tuple[Sequence[Listing], Sequence[Listing]]
    map_layers: Sequence[Layer]
    notes: Sequence[str]


@dataclass(frozen=True)
class Scene:
    """All that can be written of one result. Parts are functions, so a format pays only for what it uses.

    A picture shows the `charts` if there are any, and otherwise a map of the `backdrop` (elevations, for a
    hillshade), the `raster` and the `layers`.
    """

    title: str
    subtitle: str = ""
    parameters: Mapping[str, Value] = field(default_factory=dict)  #: keys end in their unit
    credit: str = ""
    raster: Callable[[], Raster] | None = None
    layers: Callable[[], Sequence[Layer]] = tuple
    table: Callable[[], Table] | None = None
    charts: Callable[[], Sequence[Chart]] = tuple
    backdrop: Callable[[], tuple[NDArray[Any], Grid]] | None = None
    water_level: float | None = None  #: of the sea in the backdrop, if that is not 0
    view: Callable[[], View] | None = None  #: in place of a map in pictures, and of the raster in a GeoTIFF
    cover: Callable[[], Raster] | None = None  #: what stands on the ground, as one category, for maps
    inputs: Sequence[str | PathLike[str]] = ()  #: the result's own files, never to be overwritten
    sheet: Callable[[], Sheet] | None = None
    painted: Callable[[], Raster] | None = None  #: in place of the raster where it is only looked at
    side_charts: Callable[[], Sequence[Chart]] | None = None  #: beside a map
    screen_legend: bool = True  #: whether a KMZ has its legend on the screen too, as well as in its balloon
