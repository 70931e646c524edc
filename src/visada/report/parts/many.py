"""What the reports of many viewsheds and of many coverages share."""

import colorsys
import heapq
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from visada.arrays import Bools
from visada.errors import TooLargeError, VisadaWarning
from visada.export.scene import Feature, Layer, Region, Scene, Style, Table, Value
from visada.geodesy.sites import Sites
from visada.many.maps.common_grid import Planes, common_grid_for
from visada.many.maps.footprint import check_map_fits, footprint
from visada.many.maps.relief import clutter_under, relief_under
from visada.many.maps.result import Lazy
from visada.many.maps.run import MapRun
from visada.report.kinds import PICTURES
from visada.report.parts.clutter import clutter_record, cover_from
from visada.report.parts.paints import SITE_MARK
from visada.report.parts.setting import dem_record, dem_summary, water_level_of
from visada.report.parts.tables import aligned, bad_lines, bad_records
from visada.terrain.clutter.credit import credit_of
from visada.terrain.clutter.model import Clutter
from visada.terrain.dem import Dem
from visada.units import format_area, format_length
from visada.wording import and_more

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
_PASSED_OVER = Style("#333333", marker="dot", labelled=False)
_MOST_LISTED = 12
_WITH_RASTER = (".tif", ".tiff", ".kmz", *PICTURES)


def check_raster_fits(
    dem: Dem, sites: Sites, radius: float | None, clutter: Clutter | None, outputs: Sequence[Path]
) -> None:
    """Refuse now a raster that would be refused after the long work."""
    if any(path.suffix.lower() in _WITH_RASTER for path in outputs):
        check_map_fits(dem, footprint(dem, common_grid_for(dem, sites, clutter), sites, radius).shape)


def rows_of(run: MapRun, values: Callable[[int, Mapping[str, Any]], Mapping[str, Any]]) -> RowOf:
    """A row has the site, the `values` of its place and its stored record, and its rank if chosen."""
    ranks = {choice.index: rank for rank, choice in enumerate(run.chosen, 1)}

    def row_of(place: int) -> dict[str, Any]:
        site, stored = run.sites[place], run.store.record(place)
        row = {"number": place + 1, "name": site.name, "lat": site.lat, "lon": site.lon}
        row |= {
            key: stored[key] for key in ("height_m", "altitude_m", "target_height_m", "radius_m", "sector")
        }
        row |= values(place, stored)
        if run.chosen:
            rank = ranks.get(place)
            row |= {"rank": rank, "added_area_km2": rank and run.chosen[rank - 1].added_area_km2}
        return row | {"warnings": "; ".join(message for _, message in stored["warnings"])}

    return row_of


def record_of(run: MapRun, row_of: RowOf) -> dict[str, Any]:
    """The JSON keys for the sites and the terrain."""
    chosen = [
        {"rank": rank, "number": each.index + 1, "name": each.site.name}
        | {"added_area_km2": each.added_area_km2, "total_area_km2": each.total_area_km2}
        for rank, each in enumerate(run.chosen, 1)
    ]
    sites = {"sites": list(map(row_of, run.done)), "chosen": chosen, "bad_sites": bad_records(run.bad)}
    return sites | dem_record(run.dem, _touched(run), run.clutter)


def summary_of(
    run: MapRun,
    row_of: RowOf,
    headline: list[str],
    columns: Mapping[str, str],
    model: list[str],
    snap: float | None,
) -> list[str]:
    """`columns` has the titles of the areas listed for each site. `snap` is how far sites could be moved."""
    counted = f"{len(run.chosen)} chosen of " * bool(run.chosen) + str(len(run.done))
    return [
        f"Sites: {counted}" + f", and {len(run.bad)} that failed" * bool(run.bad),
        *headline,
        "",
        *(_chosen_table(run) if run.chosen else _sites_table(list(map(row_of, run.done)), columns)),
        "",
        *bad_lines(run.bad),
        *([f"Each site was moved to the highest ground within {format_length(snap)}."] if snap else []),
        *model,
        *dem_summary(run.dem, _touched(run), run.common_map.common_grid, run.clutter),
    ]


def describe_share(area: float, whole: float) -> str:
    """An area, and how much that is of all in range."""
    percent = 100 * area / (whole or 1)
    return f"{format_area(area)}, {percent:.1f} % of the {format_area(whole)} of terrain in range"


def _chosen_table(run: MapRun) -> list[str]:
    cells = (
        [f"{rank}. {each.site.name}", format_area(each.added_area_km2), format_area(each.total_area_km2)]
        for rank, each in enumerate(run.chosen, 1)
    )
    return aligned([["Chosen", "adds", "together"], *cells])


def _sites_table(rows: Sequence[Mapping[str, Any]], columns: Mapping[str, str]) -> list[str]:
    is_cut = len(rows) > _MOST_LISTED
    shown = heapq.nlargest(_MOST_LISTED, rows, lambda row: row[next(iter(columns))]) if is_cut else rows
    cells = (
        [
            row["name"],
            f"{row['altitude_m']:.0f} m asl" if row["height_m"] is None else format_length(row["height_m"]),
            format_length(row["radius_m"]),
            *(format_area(row[key]) for key in columns),
        ]
        for row in shown
    )
    header = ["Largest first" if is_cut else "Site", "height", "radius", *columns.values()]
    return [*aligned([header, *cells]), *and_more(len(rows) - len(shown), in_json=True)]


def _touched(run: MapRun) -> float | None:
    """The share of the sites' ranges that the voids policy changed."""
    if run.dem.voids == "unknown":
        return None
    touched = whole = 0.0
    for record in map(run.store.record, run.done):
        touched += record["voids_touched_fraction"] * record["computed_area_km2"]
        whole += record["computed_area_km2"]
    return touched / (whole or 1)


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
        parameters={
            **counts,
            **parameters,
            "dem": run.dem.name,
            "voids": run.dem.voids,
            **clutter_record(run.clutter),
        },
        water_level=water_level_of(run.dem),
        credit=credit_of(run.dem, run.clutter),
        layers=lambda: [*layers(), *_markers(run, _with_own(run, row_of))],
        table=lambda: _table(run, row_of),
        cover=cover_from(run.clutter, lambda: clutter_under(run)),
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
    places, row_of = run.mapped, _with_own(run, row_of)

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


def _with_own(run: MapRun, row_of: RowOf) -> RowOf:
    """The rows with the user's own columns after them."""
    own = run.sites.internal.beside(row_of(run.done[0]))
    return lambda place: {**row_of(place), **own(run.sites[place].name)}


def _markers(run: MapRun, row_of: RowOf) -> list[Layer]:
    from shapely import Point

    def layer(name: str, places: Sequence[int], style: Style) -> Layer:
        sites = ((run.sites[place], row_of(place)) for place in places)
        return Layer(name, [Feature(site.name, Point(site.lon, site.lat), style, row) for site, row in sites])

    if not run.chosen:
        return [layer("Sites", run.done, SITE_MARK)]
    others = sorted({*run.done} - {*run.mapped})
    return [layer("Other sites", others, _PASSED_OVER), layer("Chosen sites", run.mapped, SITE_MARK)]


def _table(run: MapRun, row_of: RowOf) -> Table:
    """A row for each site, and then for each bad one its name and what is wrong."""
    columns = [*row_of(run.done[0]), "error"]
    own = run.sites.internal.beside(columns)

    def row(index: int) -> list[Value]:
        if index < len(run.done):
            values = row_of(run.done[index])
        else:
            bad = run.bad[index - len(run.done)]
            values = {"name": bad.name, "error": bad.reason}
        return [*map(values.get, columns), *own(values["name"]).values()]

    return Table([*columns, *own(None)], Lazy(row, range(len(run.done) + len(run.bad))))
