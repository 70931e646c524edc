"""The options that put trees and buildings on the ground."""

from pathlib import Path
from typing import Any

import click

import visada
from visada.cli.ending import reads
from visada.cli.options import FILE, LENGTH, flag, given, group
from visada.cli.options.table import picks
from visada.errors import InputError


def _open(
    clutter: tuple[str, ...],
    surface: tuple[str, ...],
    land_cover: tuple[str, ...],
    land_cover_table: Path | None,
    clearing: float | None,
) -> dict[str, Any]:
    if not (clutter or surface or land_cover or land_cover_table):
        return given(clearing=clearing)
    from visada.terrain.clutter.land_cover import as_classes

    sources = [_open_source(text, *_column_and_layer()) for text in clutter]
    opened = given(
        surface=_open_surface(surface) if surface else None,
        land_cover=as_classes(land_cover) if land_cover else None,
        land_cover_table=land_cover_table
        and visada.read_land_cover_table(land_cover_table, **picks("land_cover_table")),
    )
    reads(
        *(file for each in (*sources, *opened.values()) for file in getattr(each, "files", ())),
    )
    return opened | given(clutter=sources[0] if len(sources) == 1 else sources or None, clearing=clearing)


def _column_and_layer() -> tuple[str | None, str | None]:
    named = picks("clutter")
    columns = named.get("column", {"height": [None]})
    if [(key.lower(), len(titles)) for key, titles in columns.items()] != [("height", 1)]:
        raise InputError(
            f"--column names {', '.join(columns)} for the clutter, which has one height: give "
            "clutter:height=TITLE once, or each file its own as --clutter FILE:TITLE"
        )
    return next(iter(columns.values()))[0], named.get("layer")


def _open_source(text: str, column: str | None, layer: str | None) -> Any:
    from visada.terrain.clutter.opening import open_source

    try:
        return LENGTH.convert(text, None, None)
    except click.BadParameter:
        # A stated unit of metres says that the values are heights, whatever they look like.
        is_metres = click.get_current_context().params.get("z_unit") == "m"
        return open_source(text, column, layer, **({"z_unit": "m"} if is_metres else {}))


def _open_surface(names: tuple[str, ...]) -> Any:
    """A surface model is read as its DEM is."""
    typed = click.get_current_context().params
    try:
        return visada.open_dem(
            names, **given(**{key: typed.get(key) for key in ("dem_crs", "z_unit", "copernicus_url")})
        )
    except InputError as error:
        raise InputError(str(error).replace("the DEM", "the surface", 1)) from None


#: The command gets those that were given under the library's keywords, with their files opened.
clutter_options = group(
    _open,
    flag(
        "--clutter",
        "SOURCE",
        "Trees and buildings on the DEM: a height, a raster of heights, or polygons with a height column "
        "(see --column). Repeatable; the highest counts.",
        multiple=True,
    ),
    flag(
        "--surface",
        "DSM",
        "A surface model, with roofs and treetops. The clutter is its height over --dem.",
        multiple=True,
    ),
    flag(
        "--land-cover",
        "SOURCE",
        "Clutter by class: a raster of land cover, or worldcover to download it.",
        multiple=True,
    ),
    flag(
        "--land-cover-table",
        FILE,
        "A table of class,height,surroundings for --land-cover.  [default: ESA WorldCover's]",
        metavar="FILE",
    ),
    flag(
        "--clearing",
        LENGTH,
        "No clutter this near a site or an end.  [default: in radio, 100m for one height or land cover]",
    ),
)
