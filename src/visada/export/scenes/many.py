"""What the scenes of many viewsheds and of many coverages share."""

from __future__ import annotations

import colorsys
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from visada.errors import TooLargeError, VisadaWarning
from visada.export.scene import Feature, Layer, Region, Scene, Style, Table, Value
from visada.many.lazy import Lazy
from visada.many.relief import relief_under

if TYPE_CHECKING:
    from visada.arrays import Bools
    from visada.many.atlas import Atlas
    from visada.many.lattice import Planes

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


def whose(atlas: Atlas) -> str:
    """The sites that are on the map, for a title."""
    total = len(atlas.done)
    return f"{len(atlas.chosen)} of {total} sites" if atlas.chosen else f"{total} site{'s' * (total != 1)}"


def scene_of(
    atlas: Atlas,
    row_of: RowOf,
    layers: Callable[[], list[Layer]],
    parameters: Mapping[str, Any],
    **parts: Any,
) -> Scene:
    """A scene with the common `layers`, and then each site's area, its marker and its row."""
    counts = {"sites": len(atlas.done), "bad_sites": len(atlas.bad), "chosen": len(atlas.chosen) or None}
    return Scene(
        parameters={**counts, **parameters, "dem": atlas.dem.name, "voids": atlas.dem.voids},
        credit=atlas.dem.credit,
        layers=lambda: [*layers(), *_markers(atlas, row_of)],
        table=lambda: _table(atlas, row_of),
        backdrop=lambda: relief_under(atlas.dem, atlas.grid),
        **{**parts, "inputs": [*atlas.files, *parts.get("inputs", ())]},
    )


def common_area(
    atlas: Atlas,
    name: str,
    where: Callable[[Planes], Bools],
    style: Style,
    area_km2: float,
    role: Any = "outline",
) -> list[Layer]:
    """A layer with the cells of the common map that `where` picks, if that map fits in one array."""

    def region(_: int) -> Region:
        return Region(name, atlas.array(where), atlas.grid, style, {"area_km2": area_km2})

    try:
        atlas.check_fits()
    except TooLargeError:
        message = "the sites are too far apart for one map in memory, so only their own areas are written"
        warnings.warn(message, VisadaWarning, stacklevel=2)
        return []
    return [Layer(name, [], role, Lazy(region, [0]))]


def own_areas(atlas: Atlas, name: str, row_of: RowOf) -> Layer:
    """A region for each site on the map, which is read from the checkpoint only while it is traced."""
    places = atlas.mapped

    def region(rank: int) -> Region:
        window, mask = atlas.mask(places[rank])
        style = Style(site_color(rank), width=0, fill=0.5)
        return Region(
            atlas.sites[places[rank]].name,
            mask,
            atlas.canvas.lattice.crop(*window),
            style,
            row_of(places[rank]),
        )

    return Layer(name, [], "outline", Lazy(region, range(len(places))), streamed=True)


def _markers(atlas: Atlas, row_of: RowOf) -> list[Layer]:
    from shapely import Point

    def layer(name: str, places: Sequence[int], style: Style) -> Layer:
        sites = ((atlas.sites[place], row_of(place)) for place in places)
        return Layer(name, [Feature(site.name, Point(site.lon, site.lat), style, row) for site, row in sites])

    if not atlas.chosen:
        return [layer("Sites", atlas.done, _SITE)]
    others = sorted({*atlas.done} - {*atlas.mapped})
    return [layer("Other sites", others, _PASSED_OVER), layer("Chosen sites", atlas.mapped, _SITE)]


def _table(atlas: Atlas, row_of: RowOf) -> Table:
    """A row for each site, and then for each bad one its name and what is wrong."""
    columns = [*row_of(atlas.done[0]), "error"]

    def row(index: int) -> list[Value]:
        if index < len(atlas.done):
            values = row_of(atlas.done[index])
        else:
            bad = atlas.bad[index - len(atlas.done)]
            values = {"name": bad.name, "error": bad.reason}
        return [values.get(column) for column in columns]

    return Table(columns, Lazy(row, range(len(atlas.done) + len(atlas.bad))))
