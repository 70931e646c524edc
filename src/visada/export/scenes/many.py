"""What the scenes of many viewsheds and of many coverages share."""

from __future__ import annotations

import colorsys
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from visada.errors import TooLargeError, VisadaWarning
from visada.export.scene import Feature, Layer, Region, Scene, Style, Table, Value
from visada.many.maps.lazy import Lazy
from visada.many.maps.relief import relief_under

if TYPE_CHECKING:
    from visada.arrays import Bools
    from visada.many.maps.common_grid import Planes
    from visada.many.maps.run import MapRun

#: A site's row in tables, by its place in the list.
RowOf: TypeAlias = Callable[[int], Mapping[str, Value]]

# Hues far apart, for the few sites that a legend can name.
_SITE_COLORS = (
    "#4477aa",
    "#ee6677",
    "#228833",
    "#ccbb44",
    "#66ccee",
    "#aa3377",
    "#ee7733",
    "#332288",
    "#6b3d1f",
    "#00c9a0",
)
_SITE = Style("#c81e28", marker="triangle")
_PASSED_OVER = Style("#333333", marker="dot", labelled=False)


def site_color(rank: int) -> str:
    """A colour for each site. Steps of the golden angle keep any run of hues apart."""
    if rank < len(_SITE_COLORS):
        return _SITE_COLORS[rank]
    shade = colorsys.hls_to_rgb(rank * 0.381966 % 1, (0.38, 0.52, 0.66)[rank % 3], 0.62)
    return "#" + bytes(round(255 * part) for part in shade).hex()


def whose(run: MapRun) -> str:
    """The sites that are on the map, for a title."""
    total = len(run.done)
    return f"{len(run.chosen)} of {total} sites" if run.chosen else f"{total} site{'s' * (total != 1)}"


def scene_of(
    run: MapRun,
    row_of: RowOf,
    layers: Callable[[], list[Layer]],
    parameters: Mapping[str, Any],
    **parts: Any,
) -> Scene:
    """A scene with the common `layers`, and then each site's area, its marker and its row."""
    counts = {"sites": len(run.done), "bad_sites": len(run.bad), "chosen": len(run.chosen) or None}
    return Scene(
        parameters={**counts, **parameters, "dem": run.dem.name, "voids": run.dem.voids},
        credit=run.dem.credit,
        layers=lambda: [*layers(), *_markers(run, row_of)],
        table=lambda: _table(run, row_of),
        backdrop=lambda: relief_under(run.dem, run.grid),
        **{**parts, "inputs": [*run.files, *parts.get("inputs", ())]},
    )


def common_area(
    run: MapRun,
    name: str,
    where: Callable[[Planes], Bools],
    style: Style,
    area_km2: float,
    role: Any = "outline",
) -> list[Layer]:
    """A layer with the cells of the common map that `where` picks, if that map fits in one array."""

    def region(_: int) -> Region:
        return Region(name, run.array(where), run.grid, style, {"area_km2": area_km2})

    try:
        run.check_fits()
    except TooLargeError:
        message = "the sites are too far apart for one map in memory, so only their own areas are written"
        warnings.warn(message, VisadaWarning, stacklevel=2)
        return []
    return [Layer(name, [], role, Lazy(region, [0]))]


def own_areas(run: MapRun, name: str, row_of: RowOf) -> Layer:
    """A region for each site on the map, which is read from the checkpoint only while it is traced."""
    places = run.mapped

    def region(rank: int) -> Region:
        window, mask = run.mask(places[rank])
        style = Style(site_color(rank), width=0, fill=0.5)
        return Region(
            run.sites[places[rank]].name,
            mask,
            run.common_map.common_grid.crop(*window),
            style,
            row_of(places[rank]),
        )

    return Layer(name, [], "outline", Lazy(region, range(len(places))), streamed=True)


def _markers(run: MapRun, row_of: RowOf) -> list[Layer]:
    from shapely import Point

    def layer(name: str, places: Sequence[int], style: Style) -> Layer:
        sites = ((run.sites[place], row_of(place)) for place in places)
        return Layer(name, [Feature(site.name, Point(site.lon, site.lat), style, row) for site, row in sites])

    if not run.chosen:
        return [layer("Sites", run.done, _SITE)]
    others = sorted({*run.done} - {*run.mapped})
    return [layer("Other sites", others, _PASSED_OVER), layer("Chosen sites", run.mapped, _SITE)]


def _table(run: MapRun, row_of: RowOf) -> Table:
    """A row for each site, and then for each bad one its name and what is wrong."""
    columns = [*row_of(run.done[0]), "error"]

    def row(index: int) -> list[Value]:
        if index < len(run.done):
            values = row_of(run.done[index])
        else:
            bad = run.bad[index - len(run.done)]
            values = {"name": bad.name, "error": bad.reason}
        return [values.get(column) for column in columns]

    return Table(columns, Lazy(row, range(len(run.done) + len(run.bad))))
