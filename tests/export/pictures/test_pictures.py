import warnings
from dataclasses import replace
from itertools import combinations

import matplotlib
import numpy as np
import pytest
import shapely
from lxml import etree
from matplotlib.text import Annotation
from PIL import Image

from tests.export.builders import (
    AWKWARD,
    GEOD,
    GRIDS,
    cell_centres,
    feature_scene,
    grid_at,
    raster_scene,
    ring,
)
from visada.export.files import write_scene
from visada.export.pictures.page import draw, panel_size
from visada.export.scene import Chart, ColorScale, Feature, Raster, Scene, Series, Style


def words(path):
    return ["".join(text.itertext()) for text in etree.parse(path).iter("{*}text")]


def from_site(grid):
    """The azimuth and distance of each cell from the middle one."""
    lon, lat = cell_centres(grid)
    site = (0 * each + each[grid.shape[0] // 2, grid.shape[1] // 2] for each in (lon, lat))
    azimuth, _, distance = GEOD.inv(*site, lon, lat)
    return azimuth % 360, distance


def color_near_site(axes, azimuth, metres):
    (image,) = axes.images
    left, right, bottom, top = image.get_extent()
    pixels = image.get_array()
    x, y = axes.lines[0].get_xydata()[0] + metres * np.array(
        [np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))]
    )
    return pixels[
        int((top - y) / (top - bottom) * len(pixels)), int((x - left) / (right - left) * pixels.shape[1])
    ]


@pytest.mark.parametrize("name", [name for name in GRIDS if name != "south pole"])
def test_a_map_has_north_up_true_scale_and_light_from_the_north_west(name):
    grid = GRIDS[name]
    azimuth, distance = from_site(grid)
    reach = min(distance[0].min(), distance[:, 0].min()) * 0.8
    scene = raster_scene(grid, (distance < reach) & (azimuth < 90), backdrop=lambda: (-0.3 * distance, grid))
    axes = draw(scene).axes[0]

    def orange(azimuth, share):
        red, _, blue = color_near_site(axes, azimuth, share * reach).astype(int)
        return red - blue > 60

    assert [orange(azimuth, 0.85) for azimuth in (12, 78, 102, 225, 348)] == [True, True, False, False, False]
    assert not orange(45, 1.15)
    lit, sidelit, shaded = (color_near_site(axes, azimuth, reach / 2)[0] for azimuth in (315, 225, 135))
    assert lit > sidelit > shaded
    box = axes.get_window_extent()
    assert box.width / box.height == pytest.approx(np.ptp(axes.get_xlim()) / np.ptp(axes.get_ylim()))


def test_the_scale_bar_and_the_ticks_are_true():
    circle = Feature("C1", shapely.Polygon(ring(-10, 180, 25_000)))
    axes = draw(feature_scene(circle, Feature("Site", shapely.Point(180, -10)))).axes[0]
    outline, _, *bar = axes.patches[:6]
    assert "10 km" in [text.get_text() for text in axes.texts]
    assert sum(part.get_width() for part in bar) == pytest.approx(
        outline.get_path().get_extents().width / 5, rel=1e-3
    )
    ticks = {
        label.get_text(): label.get_position() for label in axes.get_xticklabels() + axes.get_yticklabels()
    }
    x, y = axes.lines[0].get_xydata()[0]
    assert ticks["180°"][0] == pytest.approx(x, abs=20)
    assert ticks["179.9°W"][0] == pytest.approx(x + 10_955, abs=20)
    assert ticks["10.1°S"][1] == pytest.approx(y - 11_061, abs=20)


@pytest.mark.parametrize(
    "grid", [GRIDS["south pole"], grid_at(32634, 49, 21, 30, (1, 900)), grid_at(4326, 0, 0, 1, (180, 360))]
)
def test_awkward_grids_make_a_map_without_warnings(grid, tmp_path):
    scene = raster_scene(grid, np.zeros(grid.shape, bool), backdrop=lambda: (np.zeros(grid.shape), grid))
    with warnings.catch_warnings(action="error"):
        write_scene(scene, tmp_path / "a.png")
    width, height = Image.open(tmp_path / "a.png").size
    assert 0.6 < width / height < 2.3


def chart_scene(name, polar=False):
    series = [
        Series("band", [0, 90, 180], [1, 2, np.inf], Style(fill=0.5), "_band", base=0),
        Series("points", [90], [2], label=name, notes=[name]),
    ]
    return Scene(name, name, credit=name, charts=lambda: [Chart(series, "x", name, name, polar=polar)])


@pytest.mark.parametrize("name", [AWKWARD, "富士山 $\\frac$"])
def test_names_stay_text_whatever_the_users_settings(name, tmp_path):
    grid = GRIDS["utm"]
    with matplotlib.rc_context({"text.usetex": True}), warnings.catch_warnings(action="error"):
        write_scene(chart_scene(name), tmp_path / "chart.svg")
        write_scene(raster_scene(grid, np.ones(grid.shape, bool), name), tmp_path / "map.svg")
        assert matplotlib.rcParams["text.usetex"]
    assert words(tmp_path / "chart.svg").count(name) == 7
    assert "_band" in words(tmp_path / "chart.svg")
    assert words(tmp_path / "map.svg").count(name) == 2
    assert {"Visible", "Hidden", "Site", "N"} <= set(words(tmp_path / "map.svg"))


def test_a_polar_chart_runs_clockwise_from_north():
    (axes,) = draw(chart_scene("A", polar=True)).axes
    centre, north = axes.transData.transform([(0, 0), (0, 2)])
    (east,) = axes.transData.transform(axes.lines[0].get_xydata())
    radius = north[1] - centre[1]
    assert radius > 100
    assert "1 A" in [label.get_text() for label in axes.get_yticklabels()]
    assert east - centre == pytest.approx((radius, 0), abs=1e-6)


def test_a_colour_scale_has_its_bar(tmp_path):
    grid = GRIDS["utm"]
    raster = Raster(
        "Field", from_site(grid)[1].astype(np.float32), grid, np.nan, ColorScale(0, 800), "dBµV/m"
    )
    write_scene(Scene("Title", raster=lambda: raster), tmp_path / "a.svg")
    assert {"Field (dBµV/m)", "400", "800"} <= set(words(tmp_path / "a.svg"))


def test_many_sites_get_one_key_and_labels_that_do_not_overlap():
    places = np.random.default_rng(0).normal((20, 49), 0.1, (40, 2))
    figure = draw(
        feature_scene(
            *(
                Feature(f"Site {n}", shapely.Point(at), Style(marker="triangle"))
                for n, at in enumerate(places)
            )
        )
    )
    boxes = [text.get_window_extent() for text in figure.axes[0].texts if isinstance(text, Annotation)]
    assert len(boxes) > 25
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["Layer"]


def test_a_long_title_wraps(tmp_path):
    write_scene(chart_scene("A"), tmp_path / "short.png")
    write_scene(replace(chart_scene("A"), title="A long name " * 200), tmp_path / "long.png")
    short, long = (Image.open(tmp_path / f"{name}.png") for name in ("short", "long"))
    assert long.width < 1.03 * short.width
    assert short.height < long.height < 1.3 * short.height


def test_a_chart_for_a_panel_is_small_and_has_no_title(tmp_path):
    token = panel_size.set((4, 2.5))
    try:
        write_scene(replace(chart_scene("A"), title="Title"), tmp_path / "a.svg")
    finally:
        panel_size.reset(token)
    assert "Title" not in words(tmp_path / "a.svg")
    assert float(etree.parse(tmp_path / "a.svg").getroot().get("width").removesuffix("pt")) < 4.1 * 72


@pytest.mark.parametrize(("order", "named"), [(range(26), 4), ([7 * n * n % 29 for n in range(12)], 12)])
def test_sites_along_a_road_are_named_sparingly_and_scattered_ones_all(order, named):
    points = [shapely.Point(9 + 0.002 * at, 50 - 0.001 * at) for at in order]
    figure = draw(feature_scene(*(Feature(f"Road {n}", point) for n, point in enumerate(points, 1))))
    names = [note.get_text() for note in figure.findobj(Annotation)]
    assert (len(names), names[0], names[-1]) == (named, "Road 1", f"Road {len(points)}")
