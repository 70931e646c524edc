import geopandas
import pytest
import shapely

from visada.terrain.clutter.polygons import polygons_of


@pytest.mark.parametrize(
    ("title", "picked", "metres"),
    [
        ("HEIGHTFT", None, 0.3048),
        ("HEIGHTFT", "HEIGHTFT", 0.3048),
        ("TopFt", "TopFt", 0.3048),
        ("top_ft", "topft", 0.3048),
        ("loft", "loft", 1),
    ],
)
def test_a_column_has_its_unit_however_it_is_picked(title, picked, metres):
    shapes = geopandas.GeoDataFrame(geometry=[shapely.box(0, 0, 1, 1)], crs=4326)
    found = polygons_of(shapes.assign(**{title: 1}), "roofs", picked)
    assert str(found) == str(polygons_of(shapes.assign(height=metres), "roofs"))
