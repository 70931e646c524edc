import numpy as np
import pytest
import shapely

from tests.export.builders import GEOD, area_km2, ring
from visada.export.vector.wrapping import cut_at_antimeridian

WORLD = shapely.box(-180, -90, 180, 90)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(
    ("lat", "lon", "parts"),
    [(10, 20, 1), (-17, 179.9, 2), (52, -179.8, 2), (0, 180, 2), (89.8, 30, 1), (-90, 0, 1), (89.4, 180, 2)],
)
def test_a_ring_keeps_its_area_and_its_vertices(lat, lon, parts, way):
    points = ring(lat, lon, 50_000)[::way]
    cut = cut_at_antimeridian(shapely.Polygon(points))
    assert cut.is_valid
    assert WORLD.covers(cut)
    assert shapely.get_num_geometries(cut) == parts
    assert area_km2(cut) == pytest.approx(abs(GEOD.polygon_area_perimeter(*points.T)[0]) / 1e6, rel=1e-3)
    assert shapely.distance(shapely.points(points), shapely.extract_unique_points(cut)).max() < 1e-9
    assert cut_at_antimeridian(cut).equals(cut)


def test_holes_are_kept_across_180_and_round_a_pole():
    for lat in (20, 90):
        cut = cut_at_antimeridian(shapely.Polygon(ring(lat, 180, 50_000), [ring(lat, 180, 30_000)]))
        assert cut.is_valid
        assert area_km2(cut) == pytest.approx(np.pi * (50**2 - 30**2), rel=1e-3)


@pytest.mark.parametrize("east", [-179, 181])
def test_a_line_is_cut_with_its_altitude(east):
    cut = cut_at_antimeridian(shapely.LineString([(179, 10, 100), (east, 12, 300)]))
    assert cut.wkt == "MULTILINESTRING Z ((179 10 100, 180 11 200), (-180 11 200, -179 12 300))"


def test_an_upright_polygon_is_cut_too():
    wall = shapely.Polygon([(179, 0, 0), (-179, 0, 0), (-179, 0, 50), (179, 0, 50)])
    sides = [set(side.exterior.coords) for side in cut_at_antimeridian(wall).geoms]
    assert sides == [{(lon, 0, z) for lon in lons for z in (0, 50)} for lons in ((179, 180), (-179, -180))]


def test_points_are_brought_within_180():
    assert cut_at_antimeridian(shapely.Point(311, 5)).wkt == "POINT (-49 5)"
