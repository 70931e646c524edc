import numpy as np
import pytest
import shapely

import visada
from tests.export.builders import GRIDS, feature_scene, raster_scene
from tests.export.pictures.test_pictures import color_near_site, from_site
from tests.visibility.landscapes import local_dem, middle
from visada.export.pictures.map_coast import sea_cells
from visada.export.pictures.page import draw
from visada.export.scene import ColorScale, Feature, Raster, Scene
from visada.report.kinds import reporter

GRID = GRIDS["utm"]
DISTANCE = from_site(GRID)[1]
SHORE = 0.5 * min(DISTANCE[0].min(), DISTANCE[:, 0].min())


def test_the_coast_of_a_round_island_is_drawn_where_it_is():
    island = np.maximum(SHORE - DISTANCE, 0) / 10
    scene = raster_scene(GRID, np.zeros(GRID.shape, bool), backdrop=lambda: (island, GRID))
    axes = draw(scene).axes[0]
    (coast,) = axes.collections
    from_middle = np.hypot(*(coast.get_paths()[0].vertices - axes.lines[0].get_xydata()[0]).T)
    assert from_middle == pytest.approx(SHORE, abs=max(GRID.spacing(0, 0)))
    land, sea = (color_near_site(axes, 90, share * SHORE).astype(int) for share in (0.5, 1.5))
    assert sea[2] - sea[0] > 35 > land[2] - land[0]


def test_low_land_with_stray_cells_at_sea_level_is_no_sea():
    polder = np.random.default_rng(1).integers(-1, 2, (200, 200)).astype(np.float32)
    assert not sea_cells(polder).any()
    polder[:, :50] = 0
    assert sea_cells(polder)[:, :50].all()
    assert not sea_cells(polder)[:, 70:].any()


def test_only_what_is_not_computed_is_hatched():
    raster = Raster(
        "A", np.where(DISTANCE < SHORE, 0, np.nan), GRID, np.nan, ColorScale(1, 2, clear_below=True)
    )
    pixels = draw(Scene("A", raster=lambda: raster)).axes[0].images[0].get_array().data[..., 0]
    row, col = len(pixels) // 2, pixels.shape[1] // 2
    inside, outside = pixels[row - 20 : row + 20, col - 20 : col + 20], pixels[30:70, 30:70]
    assert np.ptp(inside) == 0
    assert np.ptp(outside) > 30
    assert np.median(outside) > inside.max() + 30


@pytest.mark.parametrize(("step", "named"), [(0.001, False), (0.05, True)])
def test_a_close_row_of_points_is_not_named(step, named):
    row = [Feature(f"Road {n}", shapely.Point(10 + n * step, 45)) for n in range(15)]
    area = Feature("Area", shapely.box(10, 44.7, 11, 45.3))
    texts = [text.get_text() for text in draw(feature_scene(area, *row)).axes[0].texts]
    assert any(text.startswith("Road") for text in texts) == named


@pytest.mark.parametrize("many", [False, True])
def test_a_water_level_has_its_coast(tmp_path, many):
    cone = 500 - np.hypot(*np.mgrid[-50:51, -50:51])
    dem, site = (
        visada.open_dem(local_dem(tmp_path / "a.tif", cone, 10).files, water_level=470.1),
        middle(height=5),
    )
    view = visada.viewshed(dem, [site] if many else site, radius=490)
    axes = draw(reporter(view, "scene")(view)).axes[0]
    (coast,) = axes.collections
    vertices = coast.get_paths()[0].vertices
    assert np.hypot(*(vertices - axes.lines[0].get_xydata()[0]).T) == pytest.approx(299, abs=10)
