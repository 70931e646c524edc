import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis.extra.numpy import array_shapes, arrays

from tests.export.builders import GRIDS, area_km2, blotches, cell_centres, grid_at
from visada.export.vector.polygons import trace_cells


def utm(shape):
    """Cells of 100 m, on the central meridian, where the projection's scale is 0.9996."""
    return grid_at(32633, 45, 15, 100 * 0.9996, shape)


@pytest.mark.parametrize("name", GRIDS)
def test_polygons_hold_just_the_true_cells_in_any_crs(name):
    grid = GRIDS[name]
    mask = blotches(grid.shape)
    polygons = trace_cells(mask, grid)
    assert polygons.is_valid
    assert shapely.box(-180, -90, 180, 90).covers(polygons)
    assert np.array_equal(shapely.intersects_xy(polygons, *cell_centres(grid)), mask)
    assert area_km2(polygons) == pytest.approx(grid.area_km2(mask), rel=0.003)


@pytest.mark.parametrize("inside", [True, False])
def test_a_pole_may_lie_in_the_area_or_in_a_hole(inside):
    grid = grid_at(3413, 90, 0, 1000, (41, 41))
    from_pole = np.hypot(*np.indices(grid.shape) - 20)
    mask = (from_pole < 15) & (inside | (from_pole > 5))
    polygons = trace_cells(mask, grid)
    assert polygons.is_valid
    assert polygons.contains(shapely.Point(33, 89.999)) == inside
    assert area_km2(polygons) == pytest.approx(grid.area_km2(mask), rel=0.005)


@settings(max_examples=80)
@given(arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=7)))
def test_any_mask_gives_valid_polygons_of_its_own_area(mask):
    grid = utm(mask.shape)
    polygons = trace_cells(mask, grid)
    assert polygons.is_valid
    assert np.array_equal(shapely.intersects_xy(polygons, *cell_centres(grid)), mask)
    assert area_km2(polygons) == pytest.approx(mask.sum() * 0.01, rel=0.02)


@pytest.mark.parametrize("max_vertices", [400_000, 1000])
@pytest.mark.parametrize("share", [0.02, 0.5, 0.98])
def test_speckle_keeps_its_area(share, max_vertices):
    mask = np.random.default_rng(1).random((100, 100)) < share
    polygons = trace_cells(mask, utm(mask.shape), max_vertices=max_vertices)
    assert polygons.is_valid
    assert area_km2(polygons) == pytest.approx(mask.sum() * 0.01, rel=0.005)


def test_a_light_outline_stays_on_its_cells():
    mask = blotches((400, 400), size=6)
    grid = utm(mask.shape)
    polygons = trace_cells(mask, grid, max_vertices=2000)
    assert shapely.get_num_coordinates(trace_cells(mask, grid)) > 4000
    assert shapely.get_num_coordinates(polygons) < 2500
    assert np.mean(shapely.intersects_xy(polygons, *cell_centres(grid)) == mask) > 0.95


def test_a_long_straight_edge_follows_its_curve():
    grid = grid_at(3413, 80, 0, 100, (3, 3000))
    mask = np.zeros(grid.shape, bool)
    mask[1] = True
    assert np.array_equal(shapely.intersects_xy(trace_cells(mask, grid), *cell_centres(grid)), mask)
