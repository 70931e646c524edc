"""Sites from other vector formats, and along lines and outlines."""

import geopandas
import numpy as np
import pytest
import shapely
from pyproj import Geod

from tests.tables import write_text
from visada import InputError, Site, VisadaWarning, read_sites, save, viewshed
from visada.errors import TableWarning, TooLargeError

pytestmark = pytest.mark.filterwarnings("error::visada.VisadaWarning")

GPX = """<?xml version="1.0"?><gpx version="1.1" creator="test" xmlns="http://www.topografix.com/GPX/1/1">
{}</gpx>"""
WAYPOINT = '<wpt lat="50.5" lon="9.25"><ele>522</ele><name>A</name><sat>7</sat></wpt>'
TRACK = '<trk><name>Walk</name><trkseg><trkpt lat="0" lon="0"/><trkpt lat="0" lon="0.0035"/></trkseg></trk>'


def steps(sites):
    lat, lon = np.array([(site.lat, site.lon) for site in sites]).T
    return Geod(ellps="WGS84").line_lengths(lon, lat)


def test_gpx_gives_its_waypoints_or_else_its_track(tmp_path):
    def gpx(content):
        return write_text(tmp_path, GPX.format(content), "a.gpx")

    assert list(read_sites(gpx(WAYPOINT))) == [Site(50.5, 9.25, name="A")]
    assert [site.name for site in read_sites(gpx(TRACK))] == [f"Walk {n}" for n in range(1, 6)]
    with pytest.warns(TableWarning, match="--layer tracks"):
        assert len(read_sites(gpx(WAYPOINT + TRACK))) == 1
    assert len(read_sites(gpx(WAYPOINT + TRACK), layer="tracks", spacing=200)) == 3


@pytest.mark.parametrize(
    ("name", "driver"),
    [("a.gml", "GML"), ("a.tab", "MapInfo File"), ("a.gdb", "OpenFileGDB"), ("a.geojsonl", "GeoJSONSeq")],
)
def test_any_format_that_gdal_opens(tmp_path, name, driver):
    layer = geopandas.GeoDataFrame(
        {"name": ["A"], "height": [30.0]}, geometry=[shapely.Point(9.25, 50.5)], crs=4326
    )
    layer.to_file(tmp_path / name, driver=driver)
    before = {path for path in tmp_path.rglob("*") if path.is_file()}
    sites = read_sites(tmp_path / name)
    assert (sites[0].position, sites[0].name, sites[0].height) == ("50.5, 9.25", "A", 30)
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == before <= set(sites.files)


def test_a_tab_file_may_be_a_table(tmp_path):
    assert read_sites(write_text(tmp_path, "lat\tlon\n1\t2\n", "a.tab"))[0].position == "1, 2"


def test_a_null_id_is_no_name(tmp_path):
    points = [shapely.Point(1, 2)] * 2
    geopandas.GeoDataFrame({"id": [7, None]}, geometry=points, crs=4326).to_file(tmp_path / "a.shp")
    assert [site.name for site in read_sites(tmp_path / "a.shp")] == ["7", "Site 2"]


def test_a_line_is_sampled_evenly_from_end_to_end(tmp_path):
    road = shapely.LineString([(500_000, 0), (500_000, 600), (500_000, 600), (500_000, 950)])
    geopandas.GeoDataFrame({"name": ["Road"], "height": [2.0]}, geometry=[road], crs=32634).to_file(
        tmp_path / "a.gpkg"
    )
    sites = read_sites(tmp_path / "a.gpkg")
    assert steps(sites) == pytest.approx([95 / 0.9996] * 10)
    assert (sites[0].position, sites[-1].name, sites[-1].height) == ("0, 21", "Road 11", 2)
    assert sites.attributes[-1]["name"] == "Road"
    assert len(read_sites(tmp_path / "a.gpkg", spacing=500)) == 3
    with pytest.raises(TooLargeError, match="larger --spacing"):
        read_sites(tmp_path / "a.gpkg", spacing=0.0015)
    with pytest.raises(InputError, match="spacing"):
        read_sites(tmp_path / "a.gpkg", spacing=0)


def test_an_outline_and_its_hole_repeat_no_point(tmp_path):
    farm = shapely.box(500_000, 0, 500_300, 200) - shapely.box(500_100, 50, 500_110, 60)
    sites = read_sites(write_text(tmp_path, f'WKT,name\n"{farm.wkt}",Farm\n'), crs=32634, spacing=100)
    assert len({site.position for site in sites}) == len(sites) == 10 + 4


def test_a_line_may_cross_the_antimeridian(tmp_path):
    path = write_text(
        tmp_path, '{"type": "LineString", "coordinates": [[179.999, 0], [-179.999, 0]]}', "a.json"
    )
    assert steps(read_sites(path)) == pytest.approx([222.639 / 3] * 3, abs=0.01)


def test_kml_heights_follow_a_line_and_the_sea_floor(tmp_path):
    text = """<kml><Placemark><Point><gx:altitudeMode>relativeToSeaFloor</gx:altitudeMode>
    <coordinates>1,2,30</coordinates></Point></Placemark><Placemark><LineString>
    <altitudeMode>absolute</altitudeMode><coordinates>0,0,100 0.002,0,200</coordinates>
    </LineString></Placemark></kml>"""
    path = write_text(tmp_path, text, "a.kml")
    with pytest.warns(TableWarning, match="give --spacing"):
        assert [site.height for site in read_sites(path)] == [30]
    assert [site.altitude for site in read_sites(path, spacing=120)[1:]] == pytest.approx([100, 150, 200])


def test_a_spacing_without_lines_is_not_passed_over(tmp_path):
    with pytest.warns(TableWarning, match="--spacing changes nothing"):
        read_sites(write_text(tmp_path, "lat,lon\n1,2\n"), spacing=50)


def test_a_road_past_a_summit_is_not_told_to_move_to_it(tmp_path, sample_dem):
    road = read_sites(write_text(tmp_path, 'name,WKT\nRoad,"LINESTRING (-84.231 36.48, -84.231 36.49)"\n'))
    assert len(viewshed(sample_dem, road, radius=1000).sites) == len(road)
    with pytest.warns(VisadaWarning, match="hemmed in"):
        viewshed(sample_dem, [Site(site.lat, site.lon) for site in road], radius=1000)


def test_a_saved_shapefile_reads_back_whole(tmp_path, sample_dem):
    text = "name,lat,lon,height,target height,Owner of the mast\nTop,36.485,-84.23083,30,5,Ana\n"
    sites = read_sites(write_text(tmp_path, text))
    save(viewshed(sample_dem, sites, radius=1000), tmp_path / "my_view.shp")
    back = read_sites(tmp_path / "my_view_points.shp")
    assert (back[0], back.overrides[0]) == (sites[0], {"radius": 1000, "target_height": 5})
    assert (back.internal.titles, back.internal.rows) == (("Owner of the mast",), {"Top": ("Ana",)})

    save(viewshed(sample_dem, sites[0], radius=1000), tmp_path / "one.shp")
    assert list(read_sites(tmp_path / "one_points.shp")) == [sites[0]]

    (tmp_path / "my_view.shp.json").write_text("[]")
    with pytest.warns(TableWarning, match="'targ_hei_m'.* not used"):
        read_sites(tmp_path / "my_view_points.shp")
