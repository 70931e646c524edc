"""Contours from power and height. Expected distances and fields are the reference software's."""

import csv
import pickle

import numpy as np
import pytest
import rasterio
from python_calamine import CalamineWorkbook

import visada
from tests.tables import write_text, write_workbook
from visada import InputError, MissingTerrainWarning, ModelWarning, Site
from visada.report.kinds import reporter

pytestmark = pytest.mark.filterwarnings("error::visada.VisadaWarning")

STATION = ["--site", "-9.87,-48.11", "--erp", "5kW", "--haat", "150"]
FIVE_KW = 60 + 10 * np.log10(5)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("VISADA_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def spreadsheet(reference):
    return reference / "curves" / "p1546.xls"


@pytest.fixture
def curves(spreadsheet):
    return visada.read_curves(spreadsheet)


def terrain(elevation, km=70, cell=200, **options):
    """Round 0, 0, from a function of the kilometres east and north."""
    along = np.arange(-km * 1000 + cell / 2, km * 1000, cell) / 1000
    values = elevation(*np.meshgrid(along, -along)).astype(np.float32)
    corner = rasterio.Affine(cell, 0, -km * 1000, 0, -cell, km * 1000)
    return visada.open_dem(
        values, transform=corner, crs="+proj=aeqd +lat_0=0 +lon_0=0 +datum=WGS84", **options
    )


def test_each_radial_has_its_own_height(curves):
    dem = terrain(lambda east, north: np.where(east < -2, 160, 100))
    result = visada.contours(dem, Site(0, 0, height=150), preset="anatel-fm", erp_dbm=FIVE_KW)
    assert result.azimuth.tolist() == list(range(0, 360, 5))
    assert result.effective_height[[18, 54]] == pytest.approx([150, 90])
    assert result.effective_height == pytest.approx(result.haat["anatel"].radials, abs=1e-3)
    assert result[0].distance[18] == pytest.approx(23_649, abs=10)
    assert result.station_class.name == "A4"
    weaker = visada.contours(dem, Site(0, 0, height=150), preset="fm", erp_dbm=60 + 10 * np.log10(3))
    assert weaker[0].distance[54] == pytest.approx(16_449, abs=10)


def test_a_short_radial_takes_the_ground_that_it_crosses(curves):
    dem = terrain(lambda east, north: np.where(np.hypot(east, north) > 9, 900, 100))
    result = visada.contours(dem, Site(0, 0, height=60), preset="fm", erp_dbm=60 + 10 * np.log10(0.3))
    assert result.effective_height.max() < -300
    assert result[0].distance == pytest.approx(7401, abs=5)


def test_the_sea_curves_are_used_when_asked(curves):
    dem = terrain(lambda east, north: np.where((east > 1) & (east < 21), 0.2, 0), voids="sea")
    asked = {"frequency": 539e6, "erp_dbm": 60, "time_percent": 5, "level": [67.413, 51.749], "step": 90}
    warm = visada.contours(dem, Site(0, 0, altitude=300.2), warm_sea=True, **asked)
    assert warm[0].distance[3] == pytest.approx(60_000, abs=150)  # all sea
    assert warm[1].distance[1] == pytest.approx(60_000, abs=150)  # 20 km of it over land
    cold = visada.contours(dem, Site(0, 0, altitude=300.2), sea=True, **asked)
    land = visada.contours(dem, Site(0, 0, altitude=300.2), **asked)
    assert land[1].distance[3] < cold[1].distance[3] < warm[1].distance[3]


def test_missing_terrain_is_not_taken_for_land_in_silence(curves):
    dem = terrain(lambda east, north: 0 * east, km=20)
    with pytest.warns(MissingTerrainWarning, match="on 72 of 72 radials missing terrain is taken for land"):
        result = visada.contours(dem, Site(0, 0, height=150), preset="fm", erp_dbm=70, sea=True)
    assert result[0].cut_short.all()


def test_radials_that_end_at_sea_do_not_set_the_class(curves):
    dem = terrain(lambda east, north: np.where(east > 1, 0, 60))
    result = visada.contours(dem, Site(0, 0, height=150), preset="fm", erp_dbm=FIVE_KW)
    fit = result.station_class
    assert result[0].distance.max() > 27_000
    assert (fit.name, fit.radials_at_sea, fit.distance) == ("A4", 35, pytest.approx(23_649, abs=10))


def test_a_radial_needs_half_of_its_terrain(curves):
    asked = {"site": Site(0, 0, height=150), "preset": "fm", "erp_dbm": FIVE_KW, "step": 90}
    with pytest.warns(MissingTerrainWarning, match="on 4 of 4 radials terrain is missing between 3 and 15"):
        result = visada.contours(terrain(lambda east, north: 0 * east + 50, km=12), **asked)
    assert result.terrain_known == pytest.approx(0.75, abs=0.01)
    assert result[0].distance == pytest.approx(23_649, abs=10)
    small = terrain(lambda east, north: 0 * east + 50, km=8)
    with pytest.raises(InputError, match=r"4 of 4 radials.*--haat"):
        visada.contours(small, **asked)
    assert visada.contours(small, haat=150, **asked)[0].distance == pytest.approx(23_649, abs=10)


def test_the_pattern_sets_each_radials_power(curves, cli, tmp_path):
    fields = np.interp(range(360), [0, 90, 180, 270, 360], [1, 0.5, 0.2, 0.5, 1])
    lines = "".join(f"{azimuth} {field:.6f}\n" for azimuth, field in enumerate(fields))
    pattern = write_text(tmp_path, f"0\n{lines}", "panel.az")
    power = ["--power", "10kW", "--gain", "4dBd", "--losses", "0.9897", "--antenna", pattern, "--bearing", 90]
    record = cli("contours", "--site", "1,1", "--haat", 150, "--preset", "fm", *power, "--json").json
    assert 10 ** (np.array(record["erp_dbm"][::18]) / 10 - 6) == pytest.approx([5, 20, 5, 0.8], rel=1e-4)
    assert record["contours"][0]["distance_m"][0] == pytest.approx(23_649, abs=1)
    assert (record["station_class"]["name"], record["station_class"]["azimuth_deg"]) == ("A2", 90)


def test_the_class_is_by_the_rules_whatever_is_drawn(curves, cli):
    out = cli("contours", *STATION, "--preset", "anatel-fm", "--level", 54, "--time", 10).out
    assert "ANATEL class A4: the protected contour (66 dBµV/m, E(50,50)) goes 23.65 km" in out
    assert "has not been compared with a regulator's" in out
    low = cli("contours", "--site", "1,1", "--erp", "50kW", "--haat", 30, "--preset", "fm").out
    assert "The ERP is over that class's 5 kW" in low
    high = cli("contours", "--site", "1,1", "--erp", "200kW", "--haat", 900, "--preset", "fm").out
    assert "No ANATEL class fits" in high


def test_every_output_is_written_and_the_table_reads_back(curves, tmp_path):
    dem = terrain(lambda east, north: 300 + 4 * east + north, km=17)
    site = Site(0, 0, height=90, name="Rádio 1")
    result = visada.contours(dem, site, preset="fm", erp_dbm=FIVE_KW, level=[66, "5mV/m"], beamwidth=120)
    for extension in "csv", "kml", "kmz", "geojson", "gpkg", "png":
        visada.save(result, tmp_path / f"fm.{extension}")
    table = visada.read_contours(tmp_path / "fm.csv")
    assert (table.site.name, list(table.distances)) == ("Rádio 1", [each.name for each in result])
    for contour in result:
        assert table.distances[contour.name] == pytest.approx(contour.distance, abs=0.01)
    rows = list(csv.reader((tmp_path / "fm.csv").read_text(encoding="utf-8-sig").splitlines()))
    east = dict(zip(rows[-73], rows[-72 + 18], strict=True))
    assert [east[title] for title in ("Azimuth", "Average terrain (m)", "HAAT (m)")] == ["90", "336", "54"]
    assert float(east["ERP (kW)"]) == pytest.approx(5 * 10 ** (-1.2 * 0.75**2), rel=1e-3)
    copy = pickle.loads(pickle.dumps(result))
    assert reporter(copy, "summary")(copy) == reporter(result, "summary")(result)


def test_the_ends_of_the_curves_are_named(curves):
    asked = {"site": Site(0, 0), "frequency": 100e6, "haat": 150, "step": 90}
    with pytest.warns(ModelWarning, match="still reached at 1000 km"):
        assert visada.contours(erp_dbm=130, level=0, **asked)[0].cut_short.all()
    with pytest.warns(ModelWarning, match="reached nowhere"):
        assert visada.contours(erp_dbm=0, level=150, **asked)[0].area_km2 == 0


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("--preset fm --radius 9km", "--radius has no effect"),
        ("--preset fm --rule farthest", "--rule has no effect"),
        ("--preset fm --air optical", "--air has no effect"),
        ("--preset fm --earth wgs84", "--earth has no effect"),
        ("--preset fm --clutter 10", "--clutter has no effect"),
        ("--preset fm --target-altitude 900", "--target-altitude has no effect"),
        ("--preset fm --altitude 900", "--altitude has no effect"),
        ("--preset fm --table examples/station.csv", "a table has its own"),
        ("--preset fm --losses 1", "--losses are already in"),
        ("--preset fm --sea", "give --dem"),
        ("--preset fm --time 70", "from 1 to 50 percent, or 90"),
        ("--preset fm --target-height 0", "from 1 to 1000 m"),
        ("--preset fm --target-height 2 --target-height 9", "one target height"),
        ("--preset dtv", "give --frequency"),
        ("--preset dtv --frequency 98MHz", "no rules for 98 MHz"),
        ("--frequency 98MHz", "give --level"),
        ("--frequency 10MHz --level 60", "frequency is 10000000"),
    ],
)
def test_what_cannot_be_used_is_refused(curves, cli, more, words):
    assert words in cli("contours", *STATION, *more.split()).refusal


def test_without_the_curves_one_line_says_what_to_get(cli):
    line = cli("contours", *STATION, "--preset", "fm").refusal
    assert "Tabulated field strength values" in line
    assert "ITU-R Study Group 3" in line


def test_the_spreadsheet_is_given_once(spreadsheet, cli, cache, tmp_path):
    copy = tmp_path / "itu.xls"
    copy.write_bytes(spreadsheet.read_bytes())
    assert cli("contours", "--curves", copy).code == 0
    copy.unlink()
    record = cli("contours", *STATION, "--preset", "fm", "--json").json
    assert record["contours"][0]["distance_m"] == pytest.approx([23_649] * 72, abs=1)
    (kept,) = cache.glob("*/*")
    kept.write_bytes(kept.read_bytes()[:5000])
    assert "Tabulated" in cli("contours", *STATION, "--preset", "fm").refusal


def test_a_cache_that_cannot_be_written_costs_only_a_warning(spreadsheet, cache):
    cache.write_text("a file where the folder should be")
    with pytest.warns(visada.VisadaWarning, match="not remembered.*VISADA_CACHE"):
        assert visada.read_curves(spreadsheet).file == spreadsheet


def test_the_spreadsheet_is_known_by_its_contents(spreadsheet, curves, tmp_path):
    book = CalamineWorkbook.from_path(spreadsheet)
    sheets = [book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names]
    rounded = [[[round(c, 4) if isinstance(c, float) else c for c in row] for row in each] for each in sheets]
    saved_again = visada.read_curves(write_workbook(tmp_path, *reversed(rounded)))
    assert saved_again.internal == pytest.approx(curves.internal, abs=1e-4)
    with pytest.raises(InputError, match="lacks the curves for 2000 MHz, warm sea, 1 %"):
        visada.read_curves(write_workbook(tmp_path, *sheets[:-1]))
    sheets[8][30][4] += 0.1
    with pytest.raises(InputError, match="other field strengths than ITU's in the sheet 'Sheet8'"):
        visada.read_curves(write_workbook(tmp_path, *sheets))
    with pytest.raises(InputError, match="holds none of the curves"):
        visada.read_curves(write_workbook(tmp_path, [["Azimuth", "km"], [0, 1]]))
    with pytest.raises(InputError, match="is no spreadsheet"):
        visada.read_curves(write_text(tmp_path, "<html>Sign in</html>", "itu.xls"))
    assert np.array_equal(visada.read_curves().internal, saved_again.internal)


def test_frames_and_a_plot(curves):
    from matplotlib import pyplot

    dem = terrain(lambda east, north: np.where(east < -2, 160, 100))
    found = visada.contours(dem, Site(0, 0, height=150), preset="anatel-fm", erp_dbm=FIVE_KW)
    assert len(found.to_dataframe()) == len(found.azimuth)
    areas = found.to_geodataframe().to_crs("EPSG:6933").area / 1e6
    assert areas.max() == pytest.approx(found[0].area_km2, rel=0.01)
    axes = found.plot()
    assert axes.has_data()
    pyplot.close(axes.figure)
