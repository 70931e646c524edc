"""Titles, units and split angles in other people's tables, and the warning about what is not used."""

import pytest

import visada
from tests.tables import write_text, write_workbook
from visada import InputError, Site, read_sites
from visada.errors import TableWarning
from visada.inputs.links import read_links
from visada.inputs.sites.reader import sites_of
from visada.inputs.table.reader import Rows

pytestmark = pytest.mark.filterwarnings("error::visada.VisadaWarning")


@pytest.fixture
def table(tmp_path):
    return lambda text: write_text(tmp_path, text)


@pytest.mark.parametrize(
    "header",
    [
        "Nombre;Latitud;Longitud;Altura de antena (m)",
        "Nom;Latitude;Longitude;Hauteur (m)",
        "Standort;Breite;Länge;Antennenhöhe",
        "Nome;Latitudine;Longitudine;Altezza",
        "Site Name;Site Latitude;Site Longitude;Ant Ht (m)",
        "name;GPS Latitude;GPS Longitude;Height (m AGL)",
        "name;Lat_WGS84;Lon_WGS84;OFFSETA",
        "name;SiteLat;SiteLon;observ_hgt",
        "name;lat;lon;Mast (m)",
        "name;lat;lon;RCAGL",
        "name;lat;lon;Antenna height AGL (m)",
        "name;lat;lon;Altitude (m above ground)",
        "name;lat;lon;Höhe über Grund [m]",
    ],
)
def test_titles_of_other_languages_and_tools(table, header):
    assert list(read_sites(table(f"{header}\nA;36,5;-84,25;30\n"))) == [
        Site(36.5, -84.25, height=30, name="A")
    ]


@pytest.mark.parametrize("title", ["RCAMSL", "Height (m AMSL)", "Höhe ü. NN", "Altura (msnm)", "height_masl"])
def test_a_height_above_the_sea_is_an_altitude(table, title):
    (site,) = read_sites(table(f"lat;lon;{title}\n1;2;900\n"))
    assert (site.height, site.altitude) == (None, 900)


@pytest.mark.parametrize(
    "titles", ["OFFSETB,RADIUS2,AZIMUTH1,AZIMUTH2\n2,-5000", "target_hgt,radius,azim_1,azim_2\n2,5000"]
)
def test_the_fields_of_arcgis_and_of_qgis(table, titles):
    header, cells = titles.split()
    sites = read_sites(table(f"lat,lon,{header}\n1,2,{cells},300,60\n"))
    assert sites.overrides == ({"target_height": 2, "radius": 5000, "sector": (300, 60)},)


@pytest.mark.parametrize(
    ("titles", "cells", "unused"),
    [
        ("Hub (m)", "120", r"'Hub \(m\)'"),
        ("Site height", "120", "'Site height'"),
        ("Mast", "3", "'Mast'"),
        ("Höhe", "1076", "'Höhe'"),
        ("azimuth1,azimuth2,azimuth3", "0,120,240", "'azimuth1', 'azimuth2', 'azimuth3'"),
        (",remark", "120,x", "column 3 has numbers but no title"),
    ],
)
def test_a_doubtful_column_is_named_and_not_guessed(table, titles, cells, unused):
    with pytest.warns(TableWarning, match=unused):
        sites = read_sites(table(f"lat,lon,{titles}\n1.5,2.5,{cells}\n"))
    assert (sites[0].height, sites.overrides) == (None, ({},))


def test_a_known_title_goes_before_a_guess(table):
    with pytest.warns(TableWarning, match="'Breite', 'Länge', 'OFFSETA'"):
        (site,) = read_sites(table("x,y,Breite,Länge,OFFSETA,height\n2,1,10,20,5,30\n"))
    assert (site.lat, site.lon, site.height) == (1, 2, 30)


def test_an_ordinary_list_gives_no_warning(table):
    text = "fid,name,lat,lon,elevation,Heading,owner,frequency (MHz)\n1,A,1,2,900,Intro,Us,98.1\n"
    assert read_sites(table(text), columns=["radius"]).overrides == ({},)


def test_all_that_is_unused_is_in_one_warning(tmp_path):
    rows = [["name", "lat", "lon", "Hub", "Tip"], ["A", 1, 2, 80, 120], ["Mean", 1, 2, 80, 120]]
    with pytest.warns(TableWarning) as caught:
        read_sites(write_workbook(tmp_path, rows, rows))
    (message,) = (str(each.message) for each in caught)
    assert all(part in message for part in ("'Hub', 'Tip'", "--column", "'Sheet1'", "--layer", "row 3"))


def test_columns_are_picked_and_ignored(table):
    path = table("N,E,Hub (ft),Tip,height\n1,2,100,400,5\n")
    place = {"lat": "N", "lon": "e", "ignore": "*"}
    assert read_sites(path, column=place | {"height": "Hub"})[0].height == pytest.approx(30.48)
    assert read_sites(path, column=place | {"height": "Tip (ft)"})[0].height == pytest.approx(121.92)
    for column, complaint in [
        ({}, "latitude and longitude: its titles are 'N', 'E', 'Hub"),
        (place | {"height": "Nacelle"}, "no column 'Nacelle'.*'Tip'"),
        (place | {"colour": "Tip"}, "colour.*give one of latitude"),
        (place | {"height": "Tip", "radius": "Tip"}, "for both"),
    ]:
        with pytest.raises(InputError, match=complaint):
            read_sites(path, column=column)


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,Height (ft AGL)\n1,2,100",
        "lat,lon,height\ndeg,deg,ft AGL\n1,2,100",
        "lat,lon,height,unit\n1,2,100,ft",
        "lat,lon,height_ft\n-,-,ft\n1,2,100",
        "lat,lon,height_ft\ndd,dd,ft\n1,2,100",
        "name,lat,lon,height_ft\ntext,deg,deg,ft\nA,1,2,100",
        "height,lat,lon,units\n100,1,2,feet",
        "height unit,lat,lon,height\nft,1,2,100",
        "Position,,Height\nLat,Lon,(ft)\n1,2,100",
        "Position,,Height (ft)\nLat,Lon,\n1,2,100",
    ],
)
def test_feet_are_feet_wherever_they_are_said(table, text):
    assert read_sites(table(text))[0].height == pytest.approx(30.48)


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,height\n,,cubits\n1,2,100",
        "lat,lon,Hauteur (toises)\n1,2,100",
        "lat,lon,height_cm\n1,2,100",
        "lat,lon,height,height unit\n1,2,100,cubits",
        "lat,lon,bearing (mils)\n1,2,100",
        "lat,lon,losses (%)\n1,2,50",
    ],
)
def test_an_unknown_unit_is_refused(table, text):
    with pytest.raises(InputError, match="; give it in"):
        read_sites(table(text))


@pytest.mark.parametrize(
    "text",
    [
        "lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n36,29,6,-84,13,48",
        "lat_d,lat_m,lat_s,lat_dir,lon_d,lon_m,lon_s,lon_dir\n36,29,6,N,84,13,48,W",
        "lat,min,lon,min,NS,EW\n36,29.1,84,13.8,N,W",
        "Lat (N) [deg],Lon (W) [deg]\n36.485,84.23",
        "lat,NS,lon,EW\n36.485,N,84.23,W",
        "Latitude;;;;Longitude;;;\n36;29;6;N;84;13;48;W",
        "Latitude,,,Longitude (W),,\nDeg,Min,Sec,Deg,Min,Sec\n36,29,6,84,13,48",
    ],
)
def test_split_angles_are_joined(table, text):
    (site,) = read_sites(table(text))
    assert (site.lat, site.lon) == pytest.approx((36.485, -84.23))


def test_eastings_with_a_zone_or_in_kilometres(table):
    (site,) = read_sites(table("zone,easting,northing\n34N,500000,0\n"))
    assert (site.lat, site.lon) == pytest.approx((0, 21))
    assert read_sites(table("x (km),y (km)\n500,0\n"), crs=32634)[0].lon == pytest.approx(21)


def test_o_beside_n_gets_one_warning(table):
    with pytest.warns(visada.VisadaWarning, match="German Ost") as caught:
        assert read_sites(table("lat,lon\n48 N,11 O\n49 N,12 O\n"))[0].lon == -11
    assert len(caught) == 1


def test_a_row_with_a_position_is_no_comment(table):
    text = "name,lat,lon\n#1,1,2\n# 2,3,4\n#3,5°30'N,6°W\n# checked in 2020, by us\n"
    assert [site.name for site in read_sites(table(text))] == ["#1", "# 2", "#3"]
    with pytest.warns(TableWarning, match="after # in row 3"):
        assert len(read_sites(table("lat,lon\n1,2\n# 3,4\n"))) == 1


def test_an_altitude_beside_every_height_is_the_grounds(table):
    with pytest.warns(TableWarning, match="'Altitude'"):
        (site,) = read_sites(table("lat,lon,Altitude,Hauteur\n1,2,1076,30\n"))
    assert (site.height, site.altitude) == (30, None)


def test_rows_keep_their_columns_and_need_no_file():
    titles, values = ["lat", "lon", "owner", "height"], [[1.5, 2, "Us", float("nan")], [3, 4, None, 1.234]]
    sites = sites_of(Rows("the frame", titles, values))
    assert ([site.height for site in sites], sites.files) == ([None, 1.234], ())
    assert dict(sites[1:].attributes[0]) == {"lat": 3, "lon": 4, "owner": None, "height": 1.234}
    (link,) = read_links(Rows("the frame", ["lat", "lon", "lat2", "lon2"], [[1, 2, 3, 4]])).requests
    assert (link.site, link.target) == (Site(1, 2), Site(3, 4))


@pytest.mark.parametrize(
    "text",
    [
        "start_lat,start_lon,end_lat,end_lon,Rx Ant Ht (m)\n1,2,3.5,4,12",
        "TX,,RX,,\nLat,Lon,Lat,Lon,Height\n1,2,3.5,4,12",
        "lat,lon,rx_lat_deg,rx_lat_min,rx_lon,Altura del receptor\n1,2,3,30,4,12",
    ],
)
def test_links_have_the_same_titles(table, text):
    (link,) = read_links(table(text)).requests
    assert (link.site, link.target) == (Site(1, 2), Site(3.5, 4, height=12))


def test_profiles_and_air_name_and_pick_columns_too(table):
    path = table("Entfernung (km),elevation,Trees\n,ft AMSL,\n0,1000,5\n2,500,6\n")
    with pytest.warns(TableWarning, match="'Trees'"):
        assert visada.read_profile(path).elevation == pytest.approx([304.8, 152.4])
    assert visada.read_profile(path, column={"clutter": "Trees"}).clutter.tolist() == [5, 6]
    path = table("altitude_m,temperature_c,pressure_hpa,U\n0,15,1013,60\n1000,9,899,50\n")
    with pytest.warns(TableWarning, match="'U'"):
        dry = visada.read_air(path)
    assert visada.read_air(path, column={"humidity": "U"}).atmosphere != dry.atmosphere


@pytest.mark.parametrize("title", ["Avg Elev (m)", "Hauteur (m)", "Höhe [m]", "Noise (m)"])
def test_heights_are_not_drawn_as_contours_in_silence(table, title):
    path = table(
        f"Azimuth,{title},HAAT (m),Range (km)\n" + "".join(f"{az},300,150,10\n" for az in (0, 90, 180, 270))
    )
    with pytest.warns(TableWarning, match="--column"):
        drawn = list(visada.read_contours(path).distances)
    assert drawn == ["Noise", "Range"][title != "Noise (m)" :]
    for column in ({"ignore": title}, {"distance": "Range"}):
        assert list(visada.read_contours(path, column=column).distances) == ["Range"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("富士山", "cp932"), ("Praděd Kříž", "cp1250"), ("Łódź", "cp1250"), ("Çamlıca", "cp1254")],
)
def test_another_code_page_gets_a_warning(tmp_path, name, encoding):
    with pytest.warns(TableWarning, match="save it as UTF-8"):
        read_sites(write_text(tmp_path, f"name,lat,lon\n{name},1,2\n", encoding=encoding))


def test_a_code_page_is_found_where_there_is_text_enough(tmp_path):
    names = ["Останкинская телебашня", "Воробьевы горы", "Северное поселение", "Старая водонапорная башня"]
    path = write_text(
        tmp_path, "name,lat,lon\n" + "".join(f"{name},1,2\n" for name in names), encoding="cp1251"
    )
    with pytest.warns(TableWarning, match="cp1251"):
        assert [site.name for site in read_sites(path)] == names
    western = ["Conceição", "Größe", "Île d’Yeu", "Peñón Nº 2", "Ærø", "Açaí"]
    path = write_text(
        tmp_path, "name,lat,lon\n" + "".join(f"{name},1,2\n" for name in western), encoding="cp1252"
    )
    assert [site.name for site in read_sites(path)] == western
