"""Google Earth on the web imports 10 000 features or 250 000 vertices, and draws polygons of under 30 000."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from lxml import html

from tests.export.builders import (
    GRIDS,
    KML,
    blotches,
    feature_scene,
    grid_at,
    kml_polygons,
    raster_scene,
    read_kml,
    ring,
)
from visada import VisadaWarning
from visada.export.files import write_scene
from visada.export.scene import ColorScale, Feature, Layer, Raster, Region, Scene, Style

pytestmark = pytest.mark.filterwarnings("error::visada.VisadaWarning")


def vertices(element):
    return sum(len(each.text.split()) for each in element.iter("{*}coordinates"))


@pytest.fixture
def written(tmp_path):
    def write(scene):
        write_scene(scene, tmp_path / "a.kmz")
        document = read_kml(tmp_path / "a.kmz").getroot()
        features = ("Document", "Folder", "Placemark", "GroundOverlay", "ScreenOverlay")
        assert len(list(document.iter(*(f"{{*}}{tag}" for tag in features)))) <= 10_000
        assert vertices(document) <= 250_000
        assert max(map(vertices, document.iter("{*}Polygon")), default=0) < 30_000
        return document

    return write


def test_only_the_largest_layer_is_thinned_and_evenly(written):
    marks = [Feature(str(number), shapely.Point(number / 1e4, 0)) for number in range(40_000)]
    layers = [Layer("Marks", marks), Layer("Sites", marks[:50])]
    with pytest.warns(VisadaWarning) as caught:
        document = written(Scene("Title", layers=lambda: layers))
    kept, sites = (
        [int(name.text) for name in folder.iterfind("k:Placemark/k:name", KML)]
        for folder in document.iter("{*}Folder")
    )
    assert (sites, set(np.diff(kept))) == (list(range(50)), {4, 5})
    assert f"leaves out {40_000 - len(kept)} of the 40000 features of 'Marks':" in str(caught.pop().message)


def test_outlines_are_simplified_before_any_is_left_out(written):
    circle = shapely.Polygon(ring(50, 10, 5000, step=0.1))
    with pytest.warns(VisadaWarning, match="KML simplifies 'Layer':"):
        document = written(feature_scene(*[Feature("Circle", circle)] * 80))
    assert [area.area for area in kml_polygons(document).geoms] == pytest.approx([circle.area] * 80, rel=1e-3)


def test_rays_keep_their_shape_and_some_are_left_out(written):
    along = np.linspace(0, 1, 5000)
    ray = shapely.LineString(np.column_stack([along, along, 4000 * along * (1 - along)]))
    with pytest.warns(VisadaWarning, match="leaves out 10 of the 60 features of 'Layer':"):
        document = written(feature_scene(*[Feature("Ray", ray)] * 60))
    assert list(map(vertices, document.iter("{*}Placemark"))) == [5000] * 50


def test_a_polygon_full_of_holes_is_written_in_pieces(written):
    holes = [
        shapely.box(x, y, x + 0.004, y + 0.004).exterior
        for x, y in (np.mgrid[1:91, 1:91].T / 100).reshape(-1, 2)
    ]
    sieve = shapely.Polygon(shapely.box(0, 0, 1, 1).exterior, holes)
    pieces = kml_polygons(written(feature_scene(Feature("Sieve", sieve, Style(fill=0.5))))).geoms
    assert all(piece.is_valid and piece.exterior.is_ccw for piece in pieces)
    assert sum(piece.area for piece in pieces) == pytest.approx(1 - 90**2 * 0.004**2)


def test_a_smooth_outline_stays_in_one_piece(written):
    circle = shapely.Polygon(ring(50, 10, 5000, step=0.01))
    (area,) = kml_polygons(written(feature_scene(Feature("Circle", circle)))).geoms
    assert area.area == pytest.approx(circle.area, rel=1e-4)


def test_hundreds_of_speckled_areas_all_fit(written):
    grid = grid_at(4326, 10, 10, 0.001, (80, 80))
    regions = [Region("Site", blotches(grid.shape, size=1), grid)] * 300
    document = written(Scene("Title", layers=lambda: [Layer("Each", [], "outline", regions, streamed=True)]))
    assert len(document.findall(".//k:Placemark", KML)) == 300


def legend_of(document):
    balloon = html.fromstring(document.findtext("k:Document/k:description", namespaces=KML))
    return {
        swatch.tail.strip(): swatch.get("color") for swatch in balloon.iter("font")
    }, balloon.text_content()


def test_the_legend_can_be_read_without_the_screen_overlay(written):
    scene = raster_scene(GRIDS["utm"], blotches(GRIDS["utm"].shape))
    assert written(scene).find(".//k:ScreenOverlay", KML) is not None
    document = written(replace(scene, screen_legend=False))
    assert document.find(".//k:ScreenOverlay", KML) is None
    colors, text = legend_of(document)
    assert colors == {"Visible": "#ff8000"}
    assert "No colour: Hidden" in text


def test_the_legend_of_a_scale_has_its_colours_and_unit(written):
    grid = grid_at(4326, 10, 10, 0.01, (1, 2))
    raster = Raster(
        "Field", np.float32([[50, 60]]), grid, np.nan, ColorScale(40, 100, clear_below=True), "dB"
    )
    colors, text = legend_of(written(Scene("Title", raster=lambda: raster)))
    assert (colors["100"], colors["40"]) == ("#fde724", "#440154")  # the ends of viridis
    assert text.startswith("Field (dB)")
    assert "No colour: below 40" in text
