"""SPLAT!'s site and parameter files, and each way in which SPLAT! itself misreads them."""

import pytest

import visada
from visada import InputError, Site, TableWarning

LRP = [
    "15.000\t; Earth Dielectric",
    "0.005 ; S/m",
    "301.0",
    "605.0 ; MHz",
    "5",
    "1",
    "0.50",
    "0.90",
    "1000 ; W",
]
AZ = "0\n" + "".join(f"{azimuth} {1 if azimuth < 45 else 0.1}\n" for azimuth in range(361))


def qth(folder, lat="36.485", lon="84.2308", height="30m", name="tx", end="\n"):
    (path := folder / f"{name}.qth").write_bytes(end.join([name.upper(), lat, lon, height, ""]).encode())
    return path


def lrp(folder, changes=(), name="tx"):
    lines = dict(enumerate(LRP, 1)) | dict(changes)
    (path := folder / f"{name}.lrp").write_text(
        "\n".join(lines.values()) + "\n\nPlease consult the manual.\n"
    )
    return path


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (("49.5458", "-18.4467", "30m"), (49.5458, 18.4467, 30)),
        (("49.5458", "341.5533", "30 Meters AGL"), (49.5458, 18.4467, 30)),
        (("-9.5", "48.2653", "100"), (-9.5, -48.2653, 30.48)),
        (("49 32 45.0", "-18 30 00", "100 ft"), (49.545833, 18.5, 30.48)),
        (("0 -30 00", "0 0 -36", "100.0 "), (-0.5, 0.01, 30.48)),
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_longitude_counts_westward_and_heights_are_feet(tmp_path, written, expected, end):
    site = visada.read_qth(qth(tmp_path, *written, end=end))
    assert (site.name, site.lat, site.lon, site.height) == pytest.approx(("TX", *expected), abs=1e-6)


def test_the_minus_that_splat_loses_counts_with_a_warning(tmp_path):
    with pytest.warns(TableWarning, match="SPLAT! loses it"):
        assert visada.read_qth(qth(tmp_path, lat="-0 30 00")).lat == -0.5


def test_a_second_site_in_the_file_is_not_dropped_in_silence(tmp_path):
    with pytest.warns(TableWarning, match="goes on after its one site"):
        visada.read_qth(qth(tmp_path, height="30m\nRX\n36.6\n84.15\n10m"))


@pytest.mark.parametrize(
    ("written", "words"),
    [
        *(
            ({"lat": lat}, "line 2")
            for lat in ("49,5458", "49.5 N", "49.5N", "49 32.75", "49 32 45 N", "91", "")
        ),
        *(({"lon": lon}, "line 3") for lon in ("18.4E", "18\t26\t48", "400", "18 75 00", "nan", "18 ; lon")),
        ({"height": "30 ft above my roof"}, "for metres, as it has an m"),
        ({"height": "30 km"}, "for metres, as it has an m"),
        ({"height": "30,5m"}, "cuts '30,5m' to 30"),
        ({"height": "-5"}, "line 4"),
        ({"height": ""}, "four lines"),
    ],
)
def test_what_splat_misreads_in_a_qth_is_refused(tmp_path, written, words):
    with pytest.raises(InputError, match=words):
        visada.read_qth(qth(tmp_path, **written))


def test_each_line_of_an_lrp(tmp_path):
    assert visada.read_lrp(lrp(tmp_path)).options == {
        "model": "itm",
        "ground": (15, 0.005),
        "n0": 301,
        "frequency": 605e6,
        "climate": 5,
        "polarization": "vertical",
        "confidence_percent": 50,
        "time_percent": 90,
        "erp_dbm": 60,
    }


@pytest.mark.parametrize(
    ("line", "power"),
    [
        ("60 dBm", {"eirp_dbm": 60}),
        ("10 watts ; not dBm", {"erp_dbm": 40}),
        ("0", {}),
        ("", {}),
        ("Notes:", {}),
    ],
)
def test_the_ninth_line(tmp_path, line, power):
    options = visada.read_lrp(lrp(tmp_path, {9: line})).options
    assert {key: value for key, value in options.items() if key.endswith("_dbm")} == power


def test_a_power_after_a_blank_ninth_line_is_named_as_unused(tmp_path):
    with pytest.warns(TableWarning, match="gives no power"):
        assert "erp_dbm" not in visada.read_lrp(lrp(tmp_path, {9: "\n1000"})).options


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({1: "; my station\n15"}, "line 1: it has no value"),
        ({1: "# my station\n15"}, "line 1: '# my station' is no number"),
        ({3: "\n301"}, "line 3: it has no value"),
        ({2: "0,005"}, "line 2: SPLAT! cuts"),
        ({4: "24 GHz"}, "line 4: SPLAT! ignores the unit"),
        ({5: "0"}, "line 5: climate is 0"),
        ({6: "2"}, "line 6: polarization is 2"),
        ({8: "90"}, r"line 8: the fraction is 90: .*\(90 % is 0.9\)"),
        ({9: "10 kW"}, "line 9: SPLAT! takes '10 kW' for 10 W"),
        ({9: "60 DBM"}, "for 60 W"),
        ({9: "10,000"}, "line 9: SPLAT! cuts"),
    ],
)
def test_what_splat_misreads_in_an_lrp_is_refused(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        visada.read_lrp(lrp(tmp_path, changes))


def test_a_link_from_splats_files_is_the_one_typed_out(cli, sample_dem, tmp_path):
    (tmp_path / "tx.az").write_text(AZ)
    ends = "--site", qth(tmp_path), "--target", qth(tmp_path, "36.45", "84.15", "20", "rx")
    command = "link", "--dem", sample_dem, *ends, "--lrp", lrp(tmp_path)
    typed = visada.link(
        visada.open_dem(sample_dem),
        Site(36.485, -84.2308, height=30),
        Site(36.45, -84.15, height=6.096),
        **{"model": "itm", "frequency": 605e6, "polarization": "v", "time_percent": 90, "erp_dbm": 60},
    )
    answer = cli(*command, "--json").json
    assert answer["path_loss_db"] == pytest.approx(typed.path_loss_db, abs=1e-6)
    assert answer["field_dbuv_m"] == pytest.approx(typed.field_dbuv_m - 20, abs=1e-6)  # behind the pattern
    assert "84.15° W; its height is 20 feet" in cli(*command).out

    beside_it = cli(*command, "--json", "--frequency", "98MHz", "--power", "1W", "--height", "50").json
    assert (beside_it["frequency_hz"], beside_it["peak_eirp_dbm"], beside_it["height_m"]) == (98e6, 30, 50)
    assert "give --lrp" in cli(*command[:-2], "--preset", "fm").err


def test_a_folder_is_a_list_in_which_each_station_keeps_its_radio(tmp_path):
    qth(tmp_path, name="a"), qth(tmp_path, "36.6", name="b"), qth(tmp_path, "36,7", name="c")
    lrp(tmp_path, name="a")
    with pytest.warns(TableWarning, match="1 of 3 sites cannot be used"):
        sites = visada.read_sites(tmp_path)
    assert [(site.name, site.lat, site.lon) for site in sites] == [
        ("A", 36.485, -84.2308),
        ("B", 36.6, -84.2308),
    ]
    assert sites.overrides == ({"frequency": 605e6, "polarization": "vertical", "erp_dbm": 60}, {})
    assert tmp_path / "a.lrp" in sites.files
    assert visada.read_sites(tmp_path / "a.qth", columns=["radius"]).overrides == ({},)


def test_many_coverages_from_a_folder(cli, sample_dem, tmp_path):
    qth(tmp_path, name="a"), qth(tmp_path, "36.6", name="b"), lrp(tmp_path, {9: "1"}, "b")
    command = (
        "coverage",
        "--dem",
        sample_dem,
        "--lrp",
        lrp(tmp_path, name="a"),
        "--radius",
        "3km",
        "--level",
        70,
    )
    many = cli(*command, "--sites", tmp_path, "--json").json
    alone = cli(*command, "--site", tmp_path / "b.qth", "--erp", "1W", "--json").json
    assert (many["model"], many["time_percent"]) == ("itm", 90)
    assert many["sites"][1]["served_area_km2"] == pytest.approx(alone["levels"][0]["area_km2"])


def test_a_longitude_with_the_usual_sign_is_explained(cli, sample_dem, tmp_path):
    refusal = cli("viewshed", "--dem", sample_dem, "--site", qth(tmp_path, lon="-84.2308")).refusal
    assert "its longitude counts westward, and is 84.2308° E" in refusal
