import contextlib
import json
import warnings
import zipfile

import geopandas
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import visada
from tests.tables import write_text, write_workbook
from visada import Site, read_sites
from visada.errors import InputError, TableWarning, TooLargeError

pytestmark = pytest.mark.filterwarnings("error::visada.VisadaWarning")

CSV = "name,lat,lon,height,target_height\nPão,49.5,18.25,30,2\nB,-9.875,21,,\n"
KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2" xsi:schemaLocation="undeclared"><Document><Folder>
<Placemark><name>Pão</name><LookAt><altitudeMode>absolute</altitudeMode></LookAt>
  <ExtendedData><Data name="target_height"><value>2</value></Data></ExtendedData>
  <Point><altitudeMode>relativeToGround</altitudeMode><coordinates> 18.25, 49.5,30
  </coordinates></Point></Placemark></Folder>
<Placemark><name><![CDATA[B]]></name><Point><coordinates>21,-9.875,812</coordinates></Point></Placemark>
</Document></kml>"""


def feature(geometry, **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": geometry and shapely.geometry.mapping(geometry),
    }


def geojson(*features):
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


GEOJSON = geojson(
    feature(shapely.Point(18.25, 49.5), name="Pão", height=30, target_height=2),
    feature(shapely.Point(21, -9.875, 812), name="B", height=None),
)


def layer():
    return geopandas.GeoDataFrame.from_features(json.loads(GEOJSON), crs=4326)


def assert_are_the_two(sites):
    assert [(site.name, site.height, site.altitude) for site in sites] == [
        ("Pão", 30, None),
        ("B", None, None),
    ]
    assert [value for site in sites for value in (site.lat, site.lon)] == pytest.approx(
        [49.5, 18.25, -9.875, 21], abs=1e-8
    )
    assert (sites.overrides, sites.bad) == (({"target_height": 2}, {}), ())


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", CSV),
        (
            "a.csv",
            "Estações\nNome;Latitude;Longitude;Altura (m);Altura do alvo\n"
            "Pão;49N3000;18L1500;30,0;2\nB;9°52'30\"S;21;-;\n",
        ),
        (
            "a.csv",
            'id,name,coordinates,height,rx height\n1,Pão,"49.5, 18.25",30,2\nB,,9 52 30 S 21 0 0 E,,\n',
        ),
        ("a.csv", "X,Y,name,height,target_height,elevation\n18.25,49.5,Pão,30,2,900\n21,-9.875,B,,,5\n"),
        ("a.csv", "WKT,name,height,target_height\nPOINT (18.25 49.5),Pão,30,2\nPoint Z (21 -9.875 7),B,,\n"),
        ("a.geojson", GEOJSON),
        ("a.KML", KML),
        ("a.kml", "\n" + KML),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_text_formats(tmp_path, name, text, encoding):
    assert_are_the_two(read_sites(write_text(tmp_path, text, name, encoding)))


def test_a_workbook_and_a_kmz(tmp_path):
    rows = [CSV.split()[0].split(","), ["Pão", 49.5, 18.25, 30, 2], ["B", -9.875, "21 E"]]
    assert_are_the_two(read_sites(write_workbook(tmp_path, rows)))
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", KML)
    assert_are_the_two(read_sites(tmp_path / "a.kmz"))


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.shp.zip", "a.geojson"])
@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
def test_layers_in_another_crs(tmp_path, name):
    layer().to_crs(32634).to_file(tmp_path / name)
    moved = tmp_path.rename(tmp_path.with_name(f"{tmp_path.name} estação #1"))
    assert_are_the_two(read_sites(moved / name))


def test_a_geopackage_of_several_layers_needs_one_named(tmp_path):
    path = tmp_path / "a.gpkg"
    layer().to_crs(3857).buffer(10).to_file(path, layer="plots")
    layer().to_file(path, layer="masts")
    assert_are_the_two(read_sites(path))
    layer()[:1].to_file(path, layer="spare")
    with pytest.raises(InputError, match="masts, spare with --layer"):
        read_sites(path)
    assert len(read_sites(path, layer="spare")) == 1


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
def test_a_shapefile_without_a_crs(tmp_path):
    layer().to_crs(32634).to_file(tmp_path / "a.shp")
    (tmp_path / "a.prj").unlink()
    assert_are_the_two(read_sites(tmp_path / "a.shp", crs="EPSG:32634"))
    with pytest.warns(TableWarning, match="no CRS"), pytest.raises(InputError, match="--crs"):
        read_sites(tmp_path / "a.shp")


def test_a_projected_table(tmp_path):
    path = write_text(tmp_path, "Easting;Northing\n500000,0;0\n")
    (site,) = read_sites(path, crs=32634)
    assert (site.lat, site.lon, site.name) == (pytest.approx(0), pytest.approx(21), "Site 1")
    with pytest.raises(InputError, match="no x and y columns"):
        read_sites(write_text(tmp_path, CSV), crs=32634)


def test_a_hemisphere_in_the_header(tmp_path):
    sites = read_sites(write_text(tmp_path, "Lat (S),Lon (°W)\n9.5,48\n-9.5,-48\n1 N,2 E\n"))
    assert [(site.lat, site.lon) for site in sites] == [(-9.5, -48), (-9.5, -48), (1, 2)]


def test_multipoints_shapes_and_broken_features(tmp_path):
    text = geojson(
        feature(shapely.MultiPoint([(1, 2), (3, 4)]), name="Pair", radius="5km"),
        feature(shapely.LineString([(1, 2), (3, 4)]), name="Road"),
        feature(None, name="Lost"),
        feature(shapely.Point(1, 95), name="Off"),
    )
    with pytest.warns(TableWarning) as caught:
        sites = read_sites(write_text(tmp_path, text, "a.geojson"))
    assert list(sites) == [Site(2, 1, name="Pair 1"), Site(4, 3, name="Pair 2")]
    assert sites.overrides == ({"radius": 5000},) * 2
    assert [bad.name for bad in sites.bad] == ["Lost", "Off"]
    assert "feature 3" in sites.bad[0].reason
    assert "1 of 4 features are not points" in str(caught[0].message)


def test_an_absolute_placemark_has_an_altitude_and_its_data_come_first(tmp_path):
    text = KML.replace("relativeToGround", "absolute")
    assert read_sites(write_text(tmp_path, text, "a.kml"))[0].altitude == 30
    data = '<SchemaData><SimpleData name="height_ft">100</SimpleData></SchemaData></ExtendedData>'
    site = read_sites(write_text(tmp_path, text.replace("</ExtendedData>", data), "a.kml"))[0]
    assert (site.height, site.altitude) == (pytest.approx(30.48), None)


def test_every_override_comes_in_the_librarys_units(tmp_path):
    write_text(tmp_path, "0\n" * 360, "flat.ant")
    cells = {
        "lat": "1", "lon": "2", "altitude (ft)": "1000", "Raio (km)": "12,5", "sector": "300:60",
        "frequency (MHz)": "98,1", "power": "1 kW", "ERP (dBW)": "10", "eirp_mW": "100", "gain (dBd)": "3",
        "losses": "1,5 dB", "pol": "V", "Azimute": "120°", "tilt": "2", "beamwidth": "65",
        "vertical beamwidth": "7", "antenna": "flat.ant",
    }  # fmt: skip
    sites = read_sites(write_text(tmp_path, f"{';'.join(cells)}\n{';'.join(cells.values())}\n"))
    (options,) = map(dict, sites.overrides)
    assert options.pop("antenna").relative_gain_db(77) == 0
    assert options.pop("sector") == (300, 60)
    assert sites[0].altitude == pytest.approx(304.8)
    assert options == pytest.approx({
        "radius": 12_500, "frequency": 98.1e6, "power_dbm": 60, "erp_dbm": 40, "eirp_dbm": 20,
        "gain_dbi": 5.15, "losses_db": 1.5, "polarization": "vertical", "bearing": 120, "downtilt": 2,
        "beamwidth": 65, "vertical_beamwidth": 7,
    })  # fmt: skip


@pytest.mark.parametrize(
    ("cells", "complaint"),
    [
        (",2,,,,,", "latitude is missing"),
        ("-987416700000,2,,,,,", "spreadsheet"),
        ("1,2,-5,,,,", "height is -5"),
        ("1,2,tall,,,,", "height is 'tall'"),
        ("1,2,30,900,,,", "both a height and an altitude"),
        ("1,2,,,0,,", "radius is 0"),
        ("1,2,,,,100,", "power with its unit"),
        ("1,2,,,,,3", "dBi or dBd"),
        ("1,5,2,5,,,,,3", "10 cells under a header of 8"),
    ],
)
def test_a_bad_row_is_a_named_bad_site_and_the_others_stand(tmp_path, cells, complaint):
    path = write_text(
        tmp_path, f"name,lat,lon,height,altitude,radius,power,gain\nA,1,2\nOdd,{cells}\nA,3,4\n"
    )
    with pytest.warns(TableWarning, match="1 of 3 sites cannot be used, such as 'Odd'"):
        sites = read_sites(path)
    assert list(sites) == [Site(1, 2, name="A"), Site(3, 4, name="A (2)")]
    (bad,) = sites.bad
    assert bad.name == "Odd"
    assert bad.reason.startswith(f"{path}, row 3: ")
    assert complaint in bad.reason


def test_columns_that_are_not_asked_for_do_no_harm(tmp_path):
    path = write_text(tmp_path, "lat,lon,radius,power\n1,2,900,high\n")
    assert read_sites(path, columns=["radius"]).overrides == ({"radius": 900},)


@pytest.mark.parametrize("title", ["heigth", "Structure height (m)"])
def test_a_title_that_nearly_fits_gets_a_warning(tmp_path, title):
    with pytest.warns(TableWarning, match="was not used; name it height"):
        read_sites(write_text(tmp_path, f"lat,lon,{title}\n1,2,30\n"))


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("a.csv", "name,lat\nA,1\n", "a column for longitude"),
        ("a.csv", "lat,lon\n95,1\n", "row 2: the latitude 95"),
        ("a.geojson", "{", "line 1: not valid JSON"),
        ("a.geojson", "[]", "not GeoJSON"),
        ("a.geojson", geojson(), "no sites"),
        ("a.kml", KML[:300], "not valid KML"),
        ("a.kml", '<!DOCTYPE kml [<!ENTITY a "b">]><kml/>', "entities"),
        ("a.kmz", "PK cut off", "damaged"),
        ("a.gpkg", "nothing", "damaged"),
    ],
)
def test_a_file_with_nothing_usable_is_refused(tmp_path, name, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read_sites(write_text(tmp_path, text, name))


def test_too_many_sites_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("visada.inputs.sites.reader.MAX_SITES", 1)
    with pytest.raises(TooLargeError):
        read_sites(write_text(tmp_path, CSV))


@pytest.mark.parametrize(
    ("name", "clean"),
    [("any.csv", CSV), ("any.geojson", GEOJSON), ("any.kml", KML)],
    ids=lambda text: text[:11],
)
@given(st.floats(0, 1), st.integers(0, 12), st.text(max_size=6) | st.text('019.,"[]{}<>/e-', max_size=4))
def test_any_edit_gives_sites_or_a_refusal(tmp_path_factory, name, clean, where, length, text):
    start = int(where * len(clean))
    path = write_text(tmp_path_factory.getbasetemp(), clean[:start] + text + clean[start + length :], name)
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(visada.VisadaError):
        sites = read_sites(path)
        assert len(sites) == len(sites.overrides) > 0
