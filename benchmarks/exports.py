"""Writing the benchmark viewshed in each format: time, size, and the area that the polygons keep."""

import json
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pyogrio
import shapely
from pyproj import Geod

import visada
from benchmarks.harness import SITE, Bench, Row, duration, seconds, under

MAX_SECONDS, MAX_MB, MAX_AREA_ERROR = 2, 10, 0.02


def measure(bench: Bench) -> Iterator[Row]:
    site = visada.Site(*SITE, height=30, name="Lysá hora")
    look = partial(visada.viewshed, visada.open_dem(bench.dem), site, radius=50_000, target_height=2)
    for extension in (".kmz", ".geojson", ".gpkg", ".tif", ".png"):
        path = bench.scratch / f"view{extension}"
        # A result works out its areas and its reach only once, so each run gets a new one.
        views = [look() for _ in range(4)]
        area = look().visible_area_km2
        (taken,) = seconds(lambda: visada.save(views.pop(), path), repeats=3)  # noqa: B023
        case, size = f"`{extension}` of the benchmark viewshed", path.stat().st_size / 1e6
        if extension in (".kmz", ".geojson"):
            yield under(f"{case}: time", taken, MAX_SECONDS)
            yield Row(f"{case}: size", f"{size:.2f} MB", f"under {MAX_MB} MB", size < MAX_MB)
        else:
            yield Row(case, f"{duration(taken)}, {size:.2f} MB")
        if extension in _READERS:
            yield _area_row(case, _READERS[extension](path), area)


def _area_row(case: str, polygons: shapely.MultiPolygon, raster_km2: float) -> Row:
    error = Geod(ellps="WGS84").geometry_area_perimeter(polygons)[0] / 1e6 / raster_km2 - 1
    validity = "valid" if polygons.is_valid else "invalid"
    measured = f"{100 * abs(error):.3f} % off; {validity}, {shapely.get_num_coordinates(polygons)} vertices"
    met = polygons.is_valid and abs(error) < MAX_AREA_ERROR
    return Row(f"{case}: area against the raster's", measured, f"within {100 * MAX_AREA_ERROR:g} %", met)


def _from_kmz(path: Path) -> shapely.MultiPolygon:
    with zipfile.ZipFile(path) as archive:
        document = ElementTree.fromstring(archive.read("doc.kml"))
    polygons = []
    for polygon in document.iterfind(".//{*}Folder[{*}name='Visible area']//{*}Polygon"):
        shell, *holes = (
            np.array([point.split(",")[:2] for point in ring.text.split()], float)
            for ring in polygon.iterfind(".//{*}coordinates")
        )
        polygons.append((shell, holes))
    return shapely.MultiPolygon(polygons)


_READERS = {
    ".kmz": _from_kmz,
    ".geojson": lambda path: shapely.geometry.shape(json.loads(path.read_bytes())["features"][0]["geometry"]),
    ".gpkg": lambda path: pyogrio.read_dataframe(path, layer="Visible area").geometry[0],
}
