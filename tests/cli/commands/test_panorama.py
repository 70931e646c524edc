import csv
import json
from itertools import combinations

import numpy as np
import pytest
import rasterio
import shapely
from matplotlib.text import Text
from PIL import Image

import visada
from tests.tables import write_text
from visada.export.pictures.page import draw
from visada.geodesy import direct, inverse
from visada.report.panorama.scene import scene

LAT, LON = 36.6, -84.25


@pytest.fixture
def look(cli, sample_dem):
    return lambda *more: cli("panorama", "--dem", sample_dem, "--site", f"{LAT},{LON}", "--height", 30, *more)


def test_every_file_has_the_same_skyline(look, tmp_path):
    files = [tmp_path / f"view.{kind}" for kind in ("csv", "hor", "geojson", "kmz", "gpkg")]
    record = look("--angular-resolution", 0.5, "--json", *(f"-o{file}" for file in files)).json
    azimuth, angle, distance = (np.array(record[key]) for key in ("azimuth_deg", "angle_deg", "distance_m"))
    assert (len(azimuth), record["warnings"]) == (720, [])
    with files[0].open() as table:
        assert [float(row["angle_deg"]) for row in csv.DictReader(table)] == angle.tolist()
    horizon = dict(np.loadtxt(files[1]))
    assert list(horizon) == list(range(-180, 180))
    for from_south, from_north in (-180, 0), (-90, 90), (0, 180), (90, 270):
        assert horizon[from_south] == pytest.approx(max(angle[2 * from_north], 0), abs=0.1)
    lines = [each["geometry"] for each in json.loads(files[2].read_text())["features"]]
    lines = [line for line in lines if line["type"] != "Point"]
    lon, lat = shapely.get_coordinates([shapely.geometry.shape(line) for line in lines]).T
    away = inverse(LAT, LON, lat, lon)
    assert len(lat) > 600
    assert away.distance == pytest.approx(distance[np.rint(away.azimuth * 2).astype(int) % 720], abs=0.5)


def test_a_pixel_of_the_picture_leads_to_its_distance(look, tmp_path):
    picture, distances = tmp_path / "view.png", tmp_path / "view.tif"
    assert look("--sector", "270:60", "--angular-resolution", 0.1, "-o", picture, "-o", distances).code == 0
    with Image.open(picture) as png, rasterio.open(distances) as tif:
        strips, pixels, metres = json.loads(png.text["Strips"]), np.asarray(png.convert("RGB")), tif.read(1)
        assert [strip["azimuth_deg"] for strip in strips] == [[270, 345], [345, 420]]
        for strip in strips:
            for azimuth in np.linspace(*strip["azimuth_deg"], 9)[1:-1]:
                column = tif.index(azimuth, 0)[1]
                skyline = tif.xy(np.isfinite(metres[:, column]).argmax(), column)[1]
                x = round(np.interp(azimuth, strip["azimuth_deg"], strip["across"]) * png.width)
                y = round(np.interp(skyline, strip["angle_deg"], strip["down"]) * png.height)
                assert pixels[y - 4, x].min() > 200 > pixels[y + 3, x].min()


def test_a_horizon_with_gaps_is_not_written_in_silence(cli, sample_dem, tmp_path):
    off_the_dem = "--site", "36.6,-84.0", "--altitude", 1500, "--angular-resolution", 5
    outcome = cli("panorama", "--dem", sample_dem, *off_the_dem, "-o", tmp_path / "roof.hor")
    assert "of the horizon has no terrain" in outcome.err


def test_targets_are_counted_and_listed(look, tmp_path):
    table = "name,lat,lon,height\nTall,36.61,-84.24,900\nLow,36.70,-84.10,1\nBehind,36.5,-84.3,9"
    asked = "--sector", "0:90", "--angular-resolution", 1, "--targets", write_text(tmp_path, table)
    assert [(each["name"], each["visible"]) for each in look(*asked, "--json").json["targets"]] == [
        ("Tall", True),
        ("Low", False),
        ("Behind", None),
    ]
    assert "Targets: 1 of 3 seen, 1 hidden, 1 outside the view." in look(*asked).out


def test_no_labels_overlap_and_those_left_out_are_counted(sample_dem):
    lat, lon, _ = direct(LAT, LON, np.random.default_rng(1).uniform(10, 40, 150), 3000)
    masts = [
        visada.Site(*place, height=900, name=f"Mast {n}")
        for n, place in enumerate(zip(lat, lon, strict=True))
    ]
    site = visada.Site(LAT, LON, height=30)
    figure = draw(
        scene(visada.panorama(sample_dem, site, sector=(0, 90), angular_resolution=1, targets=masts))
    )
    names = [text for text in figure.findobj(Text) if text.get_text().startswith("Mast")]
    outlines = []
    for text in names:
        x, y = text.get_transform().transform(text.get_position())
        slant = text.get_rotation()
        text.set_rotation(0)
        outlines.append(
            shapely.affinity.rotate(shapely.box(*text.get_window_extent().extents), slant, (x, y))
        )
    assert 15 < len(names) < 150
    assert not any(one.intersects(other) for one, other in combinations(outlines, 2))
    assert f"No room to name {150 - len(names)} more in sight" in [
        each.get_text() for each in figure.findobj(Text)
    ]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (["--sector", "0:90", "-o", "part.hor"], "whole horizon"),
        (["--vertical-sector", "3:-5"], "lower angle first"),
        (["--angular-resolution", "0.0001"], "over the limit of 360000"),
        (["--target-height", "100"], "give --targets"),
        (["--exaggeration", "1000", "--angular-resolution", "5"], "another --exaggeration"),
    ],
)
def test_bad_options_are_refused(look, more, words):
    assert words in look(*more).refusal
