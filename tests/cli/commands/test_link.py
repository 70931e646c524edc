import csv
import json

import numpy as np
import pytest
from lxml import etree
from pyproj import Geod

import visada
from tests.conftest import ROOT
from tests.export.builders import KML, read_kml

ENDS = "--site", "36.485,-84.2308", "--height", "30", "--target", "36.6,-84.15", "--target-height", "12"


@pytest.fixture
def link(cli, sample_dem):
    return lambda *arguments: cli("link", "--dem", sample_dem, *arguments)


def test_json_has_the_librarys_answer(link, sample_dem):
    radios = ["--power", "100mW", "--gain", "3dBd", "--target-gain", "6dBi", "--losses", "2dB"]
    radios += ["--sensitivity", "-110dBm", "--low-k", "1/2"]
    answer = link(*ENDS, "--frequency", "868MHz", *radios, "--json").json
    ends = visada.Site(36.485, -84.2308, height=30), visada.Site(36.6, -84.15, height=12)
    result = visada.link(sample_dem, *ends, frequency=868e6)
    assert answer["line_of_sight"] is True
    assert (answer["distance_m"], answer["azimuth_deg"]) == (result.distance, result.azimuth)
    assert (answer["clearance_ratio"], answer["path_loss_db"]) == (
        result.clearance_ratio,
        result.path_loss_db,
    )
    assert answer["received_dbm"] == pytest.approx(20 + 5.15 + 6 - 2 - result.path_loss_db)
    assert answer["margin_db"] == pytest.approx(answer["received_dbm"] + 110)
    assert (answer["low_k"]["k"], answer["warnings"]) == (pytest.approx(0.5), [])
    assert [masts["clearance_ratio"] for masts in answer["needed_masts"]] == [0, 0.6, 1]


@pytest.mark.parametrize("preset", ["fm", "dtv", "lora868", "lora915", "wifi5800", "amateur2m"])
def test_the_summary_prints_all_that_a_preset_set(link, preset):
    ends = ENDS[:-2]
    lines = link(*ends, "--preset", preset).out.splitlines()
    assert lines[0].startswith(("The link", "The path", "There is line of sight", "Line of sight"))
    (typed,) = [line.partition("set:")[2].split() for line in lines if line.startswith("Preset")]
    assert (
        link(*ends, *typed, "--json").json | {"preset": preset}
        == link(*ends, "--preset", preset, "--json").json
    )


def test_the_fresnel_zone_is_round_the_ray_in_kml(link, tmp_path, reference):
    answer = link(
        *ENDS, "--name", "A & <b>B</b>", "--frequency", "299.8MHz", "-o", tmp_path / "l.kml", "--json"
    ).json
    document = read_kml(tmp_path / "l.kml")
    etree.XMLSchema(etree.parse(reference / "schemas" / "ogckml22.xsd")).assertValid(document)

    def points(name):
        (mark,) = document.xpath("//k:Placemark[k:name=$name]", name=name, namespaces=KML)
        assert set(mark.xpath(".//k:altitudeMode/text()", namespaces=KML)) == {"absolute"}
        text = " ".join(mark.xpath(".//k:coordinates/text()", namespaces=KML))
        return np.array([point.split(",") for point in text.split()], float).T

    assert points("A & <b>B</b>").ravel() == pytest.approx([-84.2308, 36.485, answer["altitude_m"]], abs=0.05)
    lon, lat, altitude = points("First Fresnel zone")
    azimuth, _, distance = Geod(ellps="WGS84").inv(0 * lon - 84.2308, 0 * lat + 36.485, lon, lat)
    turn, length = np.radians(azimuth - answer["azimuth_deg"]), answer["distance_m"]
    x = np.clip(distance * np.cos(turn), 0, length)
    ray = (
        np.interp(x, [0, length], [answer["altitude_m"], answer["target_altitude_m"]])
        - x * (length - x) / 16.99e6
    )
    assert np.hypot(distance * np.sin(turn), altitude - ray) == pytest.approx(
        np.sqrt(x * (length - x) / length), abs=0.3
    )


def test_the_plot_names_its_parts_and_the_table_reads_back(link, cli, tmp_path):
    files = [word for name in ("l.svg", "l.csv", "l.geojson", "l.gpkg") for word in ("-o", tmp_path / name)]
    answer = link(*ENDS, "--frequency", "868MHz", "--clutter", "20ft", *files, "--json").json
    plot = (tmp_path / "l.svg").read_text(encoding="utf-8")
    assert all(
        part in plot for part in ("First Fresnel zone", "60 %", "Terrain", "Clutter", "Ray", "Worst obstacle")
    )
    names = [
        feature["properties"]["name"]
        for feature in json.loads((tmp_path / "l.geojson").read_text())["features"]
    ]
    assert {"Link", "Worst obstacle", "Site", "Target"} <= set(names)
    again = cli("link", "--profile", tmp_path / "l.csv", *ENDS, "--frequency", "868MHz", "--json").json
    assert again["path_loss_db"] == pytest.approx(answer["path_loss_db"], abs=0.02)


def test_a_bad_row_is_reported_in_its_own_row(link, tmp_path):
    table = (ROOT / "examples" / "links.csv").read_text().splitlines()
    table[2:2] = ["Far,36.485,-84.2308,30,38,-84,6,", "Typo,36.485,-84.2308,x,36.6,-84.15,6,"]
    table += ["High,36.485,-84.2308,30,36.6,-84.15,6,24GHz", "Default,36.485,-84.2308,,36.6,-84.15,,"]
    (tmp_path / "in.csv").write_text("\n".join(table))
    defaults = "--preset", "lora868", "--height", "30", "--target-height", "12"
    outcome = link(
        "--links", tmp_path / "in.csv", *defaults, "-o", tmp_path / "out.csv", "-o", tmp_path / "out.geojson"
    )
    assert outcome.code == 2
    assert "3 of 8 links failed" in outcome.err
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        rows = {row["link"]: row for row in csv.DictReader(file)}
    assert list(rows) == [line.partition(",")[0] for line in table[1:]]
    for name, words in {"Far": "outside the DEM", "Typo": "row 4", "High": "6 GHz"}.items():
        assert (words in rows[name]["error"], rows[name]["margin_db"]) == (True, "")
    alone = link(*ENDS, "--preset", "lora868", "--json").json["margin_db"]
    assert [float(rows[name]["margin_db"]) for name in ("Tower to farm", "Default")] == pytest.approx(
        [alone] * 2, abs=0.01
    )
    assert rows["Tower to valley at 433"]["frequency_hz"] == "433000000"
    shapes = [
        feature["geometry"]["type"]
        for feature in json.loads((tmp_path / "out.geojson").read_text())["features"]
    ]
    assert shapes.count("LineString") == 5


def test_a_rows_own_heights_and_power_win(link, tmp_path):
    (tmp_path / "in.csv").write_text(
        "lat,lon,height,lat2,lon2,altitude2,erp\n36.485,-84.2308,40,36.6,-84.15,420,1W"
    )
    defaults = ["--preset", "fm", "--power", "1mW", "--gain", "6dBi", "--height", "5", "--target-height", "7"]
    (row,) = link("--links", tmp_path / "in.csv", *defaults, "--json").json["links"]
    assert (row["height_m"], row["target_altitude_m"], row["eirp_dbm"]) == (40, 420, 32.15)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--frequency", "868"], "with its unit"),
        (["--frequency", "24GHz"], "--model diffraction"),
        (["--preset", "fm", "--power", "5"], "with its unit"),
        (["--preset", "fm", "--antenna", "absent.msi"], "absent.msi"),
        (["--preset", "fm", "--clutter", "tall"], "neither a height"),
        (["--preset", "fm", "--profile", "p.csv"], "not both"),
        (["--preset", "fm", "--links", "l.csv"], "leave out --target"),
        (["--preset", "fm", "-o", "link.tif"], "does not suit"),
    ],
)
def test_refusals(link, arguments, words):
    assert words in link(*ENDS, *arguments).refusal


def test_a_bare_profile_has_no_place_on_a_map(cli, tmp_path):
    (tmp_path / "p.csv").write_text("distance_km,elevation_m\n0,0\n1,0\n2,0\n")
    outputs = "-o", tmp_path / "l.png", "-o", tmp_path / "l.kml"
    assert (
        "--site and --target"
        in cli("link", "--profile", tmp_path / "p.csv", "--preset", "fm", *outputs).refusal
    )
    assert [path.name for path in tmp_path.iterdir()] == ["p.csv"]


def test_a_table_warns_once_of_each_kind_of_thing(cli, sample_dem, tmp_path):
    rows = [
        f"{name},36.485,-84.2308,{lat},-84.2308" for name, lat in (("a", 36.486), ("b", 36.4861), ("c", 36.5))
    ]
    (tmp_path / "links.csv").write_text("\n".join(["name,lat,lon,target_lat,target_lon", *rows]))
    record = cli(
        "link", "--dem", sample_dem, "--links", tmp_path / "links.csv", "--preset", "fm", "--json"
    ).json
    (warning,) = record["warnings"]
    assert "for 2 of 3 links, such as 'a': the distance is 111 m" in warning
    assert [row["warnings"][:19] for row in record["links"]] == [
        "the distance is 111",
        "the distance is 122",
        "",
    ]


@pytest.mark.parametrize("climate", [(), ("--rain", "K", "--dn1", "-200")])
def test_the_pdf_is_one_page_of_a4_with_the_whole_answer(link, tmp_path, monkeypatch, climate):
    from matplotlib.figure import Figure

    words, save = [], Figure.savefig

    def spy(figure, *arguments, **keywords):
        words.extend(" ".join(text.get_text().split()) for text in figure.texts)
        assert all(
            figure.bbox.contains(*corner)
            for text in figure.texts
            for corner in text.get_window_extent().corners()
        )
        save(figure, *arguments, **keywords)

    monkeypatch.setattr(Figure, "savefig", spy)
    radios = "--preset", "wifi5800", "--return-power", "17dBm", "--name", "$5 <b> " * 30
    answer = link(*ENDS, *radios, *climate, "-o", tmp_path / "link.pdf", "--json").json
    pdf = (tmp_path / "link.pdf").read_bytes()
    assert b"/Count 1" in pdf
    assert b"/MediaBox [ 0 0 595.44 841.68 ]" in pdf
    expected = {answer["verdict"], f"{answer['return_margin_db']:+.1f} dB", "36.600000°", "Assumptions"}
    assert expected <= set(words)
    assert ("Availability" in words) == bool(climate)
