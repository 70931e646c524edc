import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import shapely
from lxml import etree, html
from matplotlib import colormaps

from tests.export.builders import (
    AWKWARD,
    GEOD,
    GRIDS,
    KML,
    blotches,
    cell_centres,
    feature_scene,
    grid_at,
    kml_points,
    packed_image,
    raster_scene,
    read_kml,
    ring,
)
from visada.export.files import write_scene
from visada.export.scene import Category, ColorScale, Feature, Layer, Raster, Scene, Style


def text(element, path):
    return element.findtext("/".join(f"k:{tag}" for tag in path.split("/")), namespaces=KML)


def named(document, tag, name):
    return document.xpath(f"//k:{tag}[k:name=$name]", namespaces=KML, name=name)[0]


def full_scene():
    grid = GRIDS["utm across 180"]
    scene = raster_scene(grid, blotches(grid.shape, size=1), AWKWARD)
    ray = shapely.LineString([(179.9, -16.8, 100), (179.95, -16.8, 400)])
    drawn = [
        Feature("Ray", ray, Style("#102030"), {"a & b": AWKWARD, "distance_m": 5.0}),
        Feature("Top", shapely.Point(179.9, -16.8, 100), Style(marker="cross", labelled=False)),
        Feature("Wall", shapely.Polygon([*ray.coords, (179.95, -16.8, 0)]), Style(fill=0.5)),
        Feature("Track", shapely.force_2d(ray)),
    ]
    layers = [
        *scene.layers(),
        Layer("Link", drawn),
        Layer("Radials", [replace(drawn[3], name="0°")], "detail"),
    ]
    return replace(
        scene, layers=lambda: layers, parameters={"site": AWKWARD, "radius_m": 900.0}, credit=AWKWARD
    )


@pytest.fixture(scope="module", params=[".kml", ".kmz"])
def path(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("kml") / f"a{request.param}"
    write_scene(full_scene(), path)
    return path


def test_it_is_valid_against_the_schema(path, reference):
    etree.XMLSchema(etree.parse(reference / "schemas" / "ogckml22.xsd")).assertValid(read_kml(path))


def test_names_stay_text(path):
    document = read_kml(path)
    assert not document.xpath("//*[local-name()='b']")
    for element in (named(document, "Document", AWKWARD), named(document, "Placemark", AWKWARD)):
        balloon = html.fromstring(text(element, "description"))
        assert AWKWARD in balloon.text_content()
        assert not balloon.findall(".//b")
    data = named(document, "Placemark", "Ray").find(".//k:Data", KML)
    assert (data.get("name"), text(data, "value")) == ("a & b", AWKWARD)
    assert "<td>Radius</td><td>900 m</td>" in text(document, "Document/description")


def test_details_start_switched_off_and_so_do_areas_under_an_overlay(path):
    document = read_kml(path)
    for name, shown in {"Link": "1", "Radials": "0", "Area": "1" if path.suffix == ".kml" else "0"}.items():
        switches = named(document, "Folder", name).iterfind(".//k:visibility", KML)
        assert {each.text for each in switches} == {shown}


def test_geometry_is_draped_unless_it_has_altitudes(path):
    document = read_kml(path)
    ray, track = (named(document, "Placemark", name) for name in ("Ray", "Track"))
    assert text(ray, "LineString/altitudeMode") == "absolute"
    assert kml_points(ray)[:, 2].tolist() == [100, 400]
    assert text(track, "LineString/altitudeMode") == "clampToGround"
    assert text(track, "LineString/tessellate") == "1"
    assert len(kml_points(named(document, "Placemark", "Wall"))) == 4


def style_of(document, name):
    identity = text(named(document, "Placemark", name), "styleUrl")[1:]
    return document.find(f"k:Document/k:Style[@id='{identity}']", KML)


def test_styles_are_shared_and_the_triangle_needs_no_network_in_a_kmz(path):
    document = read_kml(path)
    assert text(style_of(document, "Ray"), "LineStyle/color") == "ff302010"
    assert [text(style_of(document, name), "LabelStyle/scale") for name in (AWKWARD, "Top")] == ["1", "0"]
    assert style_of(document, "Track") is style_of(document, "0°")
    href = text(style_of(document, AWKWARD), "IconStyle/Icon/href")
    assert href.endswith("triangle.png")
    if path.suffix == ".kmz":
        widths = (packed_image(path, href)[..., 3] > 128).sum(axis=1)
        assert widths[50] > widths[30] > widths[10] > 0
        assert all(packed_image(path, each.text).size for each in document.iterfind(".//k:href", KML))


@pytest.mark.parametrize(("lat", "lon"), [(-9.9, -48.1), (-17, 179.95), (89.9, 70)])
def test_the_opening_view_frames_the_features(lat, lon, tmp_path):
    write_scene(feature_scene(Feature("C1", shapely.Polygon(ring(lat, lon, 40_000)))), tmp_path / "a.kml")
    view = read_kml(tmp_path / "a.kml").find(".//k:LookAt", KML)
    assert GEOD.inv(lon, lat, float(text(view, "longitude")), float(text(view, "latitude")))[2] < 4000
    # The field of view is 60° wide, and about 36° high on a wide screen.
    assert 40_000 < float(text(view, "range")) * np.tan(np.radians(18)) < 60_000


def colors_at(path, lon, lat):
    """What Google Earth would drape at each place."""
    colors = np.zeros((*lon.shape, 4), int)
    for overlay in read_kml(path).iterfind(".//k:GroundOverlay", KML):
        image = packed_image(path, text(overlay, "Icon/href"))
        north, south, east, west = (float(side.text) for side in overlay.find("k:LatLonBox", KML))
        assert -180 <= west < east <= 180
        assert max(image.shape) <= 4096
        under = (west <= lon) & (lon < east) & (south < lat) & (lat <= north)
        row = (north - lat[under]) / (north - south) * image.shape[0]
        col = (lon[under] - west) / (east - west) * image.shape[1]
        colors[under] = image[row.astype(int), col.astype(int)]
    return colors


@pytest.mark.parametrize("name", GRIDS)
def test_the_overlay_lands_on_every_cell(name, tmp_path):
    grid = GRIDS[name]
    mask = np.random.default_rng(0).random(grid.shape) < 0.5
    write_scene(raster_scene(grid, mask, layers=tuple), tmp_path / "a.kmz")
    colors = colors_at(tmp_path / "a.kmz", *cell_centres(grid))
    assert (colors[mask] == (255, 128, 0, 153)).all()
    assert (colors[~mask, 3] == 0).all()


def test_a_grid_wider_than_a_texture_is_reduced(tmp_path):
    grid = grid_at(32634, 49, 21, 5, (8, 9000))
    mask = np.broadcast_to(np.arange(9000) // 1000 % 2 == 0, grid.shape)
    write_scene(raster_scene(grid, mask, layers=tuple), tmp_path / "a.kmz")
    assert np.mean((colors_at(tmp_path / "a.kmz", *cell_centres(grid))[..., 3] > 0) == mask) > 0.998


def test_a_colour_scale_matches_its_legend(tmp_path):
    grid = grid_at(4326, 10, 10, 0.01, (1, 6))
    values = np.array([[np.nan, 39, 40, 70, 100, np.inf]], np.float32)
    raster = Raster("Field", values, grid, np.nan, ColorScale(40, 100, clear_below=True), "dBµV/m")
    write_scene(Scene("Title", raster=lambda: raster), tmp_path / "a.kmz")
    (colors,) = colors_at(tmp_path / "a.kmz", *cell_centres(grid))
    assert (colors[:, 3] > 0).tolist() == [False, False, True, True, True, True]
    assert np.abs(colors[2:, :3] - colormaps["viridis"]([0, 0.5, 1, 1], bytes=True)[:, :3]).max() <= 3
    href = read_kml(tmp_path / "a.kmz").findtext(".//k:ScreenOverlay//k:href", namespaces=KML)
    legend = packed_image(tmp_path / "a.kmz", href)[..., :3]
    lowest, highest = (np.argwhere((legend == colors[index, :3]).all(axis=-1))[0, 0] for index in (2, 4))
    assert highest < lowest


def test_more_categories_than_a_palette_holds(tmp_path):
    grid = grid_at(4326, 10, 10, 0.01, (20, 20))
    sites = [Category(number, f"Site {number}", "#00ff00") for number in range(1, 400)]
    raster = Raster("Best site", np.arange(400, dtype=np.int32).reshape(20, 20) - 1, grid, -1, sites)
    write_scene(Scene("Title", raster=lambda: raster), tmp_path / "a.kmz")
    opacity = colors_at(tmp_path / "a.kmz", *cell_centres(grid))[..., 3].ravel()
    assert opacity.tolist() == [0, 0] + [255] * 398


def test_threads_write_the_same_bytes(tmp_path):
    scene, paths = full_scene(), [tmp_path / f"{number}.kmz" for number in range(4)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda path: write_scene(scene, path), paths))
    assert len({path.read_bytes() for path in paths}) == 1


def test_plain_features_need_no_heavy_library():
    code = "import sys, visada.export.kml.writer, visada.export.vector.geojson, visada.report.save"
    code += "; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    assert "shapely" in loaded
    assert not {"matplotlib", "rasterio", "pandas", "numba", "PIL", "contourpy", "pyproj"} & set(loaded)
