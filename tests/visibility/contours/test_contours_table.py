import math

import numpy as np
import pytest
from pyproj import Geod

import visada
from visada import ContourTable, InputError, Site
from visada.errors import TooLargeError

GEOD = Geod(ellps="WGS84")
SITE = Site(-9.874, -48.112)
SQUARE = ContourTable([0, 90, 180, 270], {"A": [10_000] * 4, "B": [8000, 12_000, 8000, 12_000]}, site=SITE)


def test_a_curve_is_linear_in_azimuth_and_straight_edges_are_not():
    ring = visada.contours(SQUARE)["B"].internal.ring
    azimuth, _, distance = GEOD.inv(*np.broadcast_arrays(SITE.lon, SITE.lat, *ring[:91].T))
    assert azimuth == pytest.approx(np.arange(91), abs=1e-6)
    assert distance == pytest.approx(np.linspace(8000, 12_000, 91), abs=1e-3)
    assert len(visada.contours(SQUARE, edges="straight")["B"].internal.ring) == 5


def test_areas():
    assert visada.contours(table=SQUARE)[0].area_km2 == pytest.approx(100 * math.pi, rel=1e-4)
    assert visada.contours(table=SQUARE, edges="straight")[1].area_km2 == pytest.approx(192, rel=1e-5)
    quarter = ContourTable([315, 0, 45], {"A": [10_000] * 3}, site=SITE, sector=(315, 45))
    assert visada.contours(quarter)[0].area_km2 == pytest.approx(25 * math.pi, rel=1e-4)


def test_a_given_site_takes_the_place_of_the_tables():
    assert visada.contours(SQUARE, Site(0, 0))["A"].lon[1] == pytest.approx(10 / 111.319491)


@pytest.mark.parametrize(
    ("azimuth", "distance", "complaint"),
    [
        ([0, 90, 180, 270], [1, 2, 3], "has 3 distances"),
        ([0, 90, 180, 270], [1, 2, 3, -4], "is -4"),
        ([0, 90, 180, 270], [1, 2, 3, math.nan], "is nan"),
        ([0, 90, 180, 270], "far", "list of numbers"),
        ([0, 90, 180, 270, 360], [1] * 5, "twice"),
        ([0, 120, 240], [1] * 3, "gap from 0° to 120°"),
        ([], [], "list of numbers"),
    ],
)
def test_a_table_made_in_python_is_checked(azimuth, distance, complaint):
    with pytest.raises(InputError, match=complaint):
        ContourTable(azimuth, {"A": distance})


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({}, "a table or terrain"),
        ({"table": "table.csv"}, "read_contours"),
        ({"table": ContourTable([0, 90, 180, 270], {"A": [1] * 4})}, "has no position"),
        ({"table": SQUARE, "step": 5}, "--step is for terrain alone"),
        ({"table": SQUARE, "air": "radio"}, "--air has no effect"),
        ({"table": SQUARE, "edges": "round"}, "curved, straight"),
        ({"table": SQUARE, "dem": "unread.tif", "target_height": [2, 10]}, "one target height"),
        ({"dem": "unread.tif", "site": SITE, "step": 0}, "step is 0"),
        ({"dem": "unread.tif", "site": SITE, "target_height": [2, math.inf]}, "target_height is inf"),
        ({"dem": "unread.tif", "site": SITE, "rule": "nearest"}, "farthest, unbroken"),
    ],
)
def test_bad_options_are_refused_before_any_terrain_is_read(options, complaint):
    with pytest.raises(InputError, match=complaint):
        visada.contours(**options)


def test_too_many_vertices_are_refused():
    with pytest.raises(TooLargeError, match="200000"):
        visada.contours("unread.tif", SITE, step=0.01, target_height=range(10))
