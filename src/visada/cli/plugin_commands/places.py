"""Between the engine's WGS 84 and a DEM's own coordinates, in which alone QGIS is sure to agree with it."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import visada
from visada.cli.invoke import Reply, progress
from visada.cli.options import FILE
from visada.cli.options.dem import dem_options

if TYPE_CHECKING:
    from visada.terrain.projection import Projection

# Types of pandas that allow gaps, which would otherwise turn whole numbers and flags into floats.
_WITH_GAPS = {"bool": "boolean", "int32": "Int32", "int64": "Int64"}


def _crs(dem: visada.Dem) -> str:
    mosaic = dem.internal.at_hand()
    assert mosaic is not None
    return str(mosaic.tiles[0].grid.crs.wkt)


def _projection(dem: visada.Dem) -> Projection:
    from visada.terrain.projection import projection_of

    return projection_of(_crs(dem))


def _columns(points: str) -> Any:
    import numpy as np

    return np.array(json.loads(points), dtype=float).reshape(-1, 2).T


@click.command("to-dem")
@dem_options
@click.argument("points")
def to_dem(dem: visada.Dem, points: str) -> Reply:
    """The x and y of each latitude and longitude in a JSON list."""
    return Reply({"points": list(zip(*_projection(dem).forward(*_columns(points)), strict=True))}, [])


@click.command("from-dem")
@dem_options
@click.argument("points")
def from_dem(dem: visada.Dem, points: str) -> Reply:
    """The latitude and longitude at which the analyses find each x and y."""
    import numpy as np

    projection, wanted = _projection(dem), _columns(points)

    def miss(positions: Any) -> Any:
        return np.array(projection.forward(*positions)) - wanted

    # Near the edge of a datum shift's area, PROJ may choose another on the way back than on the way there.
    with np.errstate(invalid="ignore"):
        first = np.array(projection.backward(*wanted))
        second = np.array(projection.backward(*(wanted - miss(first))))
        best = np.where(np.hypot(*miss(second)) < np.hypot(*miss(first)), second, first)
    return Reply({"points": best.T}, [])


@click.command()
@click.argument("text")
def position(text: str) -> Reply:
    """The latitude and longitude of a position in any spelling."""
    from visada.geodesy.coordinates import parse_position

    return Reply({"position": parse_position(text)}, [])


@click.command()
@dem_options
@click.argument("geopackage", type=FILE)
def reproject(dem: visada.Dem, geopackage: Path) -> Reply:
    """Rewrite a GeoPackage of results in the DEM's coordinates."""
    import numpy as np
    import pyogrio
    import shapely

    projection, draft = _projection(dem), geopackage.with_suffix(".draft.gpkg")

    def move(points: Any) -> Any:
        return np.column_stack([*projection.forward(points[:, 1], points[:, 0]), points[:, 2:]])

    names = pyogrio.list_layers(geopackage)[:, 0]
    for done, name in enumerate(names):
        progress("Writing")(done / len(names))
        about, frame = pyogrio.read_info(geopackage, name), pyogrio.read_dataframe(geopackage, name)
        types = zip(about["fields"], about["dtypes"], strict=True)
        frame = frame.astype({field: _WITH_GAPS[kind] for field, kind in types if kind in _WITH_GAPS})
        shapes = shapely.transform(frame.geometry.to_numpy(), move, include_z=None)  # type: ignore[call-overload]
        frame = frame.set_geometry(shapes).set_crs(_crs(dem), allow_override=True)
        options = {"dataset_metadata": about["dataset_metadata"], "dataset_options": {"VERSION": "1.2"}}
        pyogrio.write_dataframe(frame, draft, name, **options)
    draft.replace(geopackage)
    return Reply({}, [])
