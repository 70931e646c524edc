"""Each site's row at either end of a link, the way back on maps, and the count of sites."""

import numpy as np
import pytest
import rasterio

import visada
from tests.many.builders import spread
from visada import InputError, Site, coverage
from visada.report.coverages import scene

NODE, GATEWAY = "Node,36.6,-84.15,30,", "Gateway,36.5858,-84.2667,30,"
SITES = [Site(36.55, -84.24, height=30), Site(36.56, -84.22, height=20), Site(36.54, -84.22, height=50)]


@pytest.fixture
def table(tmp_path):
    def write(columns, *rows):
        circle = "".join(f"{angle} 0\n" for angle in range(0, 360, 10))
        (tmp_path / "omni.msi").write_text(f"NAME Omni\nGAIN 15 dBi\nHORIZONTAL\n{circle}VERTICAL\n{circle}")
        (tmp_path / "sites.csv").write_text("\n".join([f"name,lat,lon,height,{columns}", *rows]))
        return tmp_path / "sites.csv"

    return write


@pytest.mark.parametrize(
    ("columns", "node", "gateway", "over_isotropic"),
    [
        ("power,gain,bearing,beamwidth", "20dBm,0dBi,,", "20dBm,15dBi,261,65", 15 - 25),
        ("power,losses,antenna", "20dBm,1,", "20dBm,3,omni.msi", 15 - 4),
    ],
)
def test_swapping_two_rows_changes_nothing(dem, table, columns, node, gateway, over_isotropic):
    for rows in ((NODE + node, GATEWAY + gateway), (GATEWAY + gateway, NODE + node)):
        (row,) = visada.links(dem, visada.read_sites(table(columns, *rows)), frequency=868e6).records
        assert row["received_dbm"] == pytest.approx(20 + over_isotropic - row["path_loss_db"])


def test_each_site_has_its_own_power_and_sensitivity(cli, sample_dem, table):
    path = table("power,sensitivity,rain", NODE + "10dBm,-130dBm,K", GATEWAY + "27dBm,-100dBm,20")
    (row,) = cli("link", "--dem", sample_dem, "--sites", path, "--frequency", "868MHz", "--json").json[
        "links"
    ]
    assert (row["margin_db"], row["return_margin_db"]) == pytest.approx(
        np.array([110, 157]) - row["path_loss_db"]
    )
    assert (row["weaker_direction"], row["rain_outage_percent"]) == (
        "forward",
        None if row["margin_db"] < 0 else 0,
    )


def test_a_checkpoint_notices_a_new_sensitivity(dem, table, tmp_path):
    def run(level):
        sites = visada.read_sites(table("sensitivity", NODE + "-130", GATEWAY + level))
        return visada.links(dem, sites, frequency=868e6, power_dbm=14, checkpoint=tmp_path / "run").records

    assert run("-100")[0]["margin_db"] == run("-100")[0]["margin_db"]
    with pytest.raises(InputError, match="other parameters"):
        run("-90")


@pytest.mark.filterwarnings("ignore::visada.TableWarning")
def test_a_viewpoints_sensitivity_spoils_no_site(table):
    assert len(visada.read_sites(table("sensitivity", NODE + "high", GATEWAY + "3"))) == 2


def test_a_map_shows_where_both_ways_work(dem):
    radios = {"radius": 3000, "frequency": 145e6, "power_dbm": 44, "sensitivity_dbm": -60}
    served = coverage(dem, SITES[0], **radios, return_power_dbm=37, return_sensitivity_dbm=-57)
    both, out = served.levels
    assert (both.name, both.power_dbm, out.power_dbm) == ("both ways", -50, -60)
    answered = coverage(dem, SITES[0], **radios | {"power_dbm": 37, "sensitivity_dbm": -57})
    assert 0 < both.area_km2 == pytest.approx(answered.levels[0].area_km2)
    assert both.area_km2 < out.area_km2


@pytest.mark.filterwarnings("ignore:.*hemmed in")
@pytest.mark.parametrize("back", [{}, {"return_power_dbm": 20}])
def test_the_count_is_of_the_sites_that_serve(dem, tmp_path, back):
    radios = {"radius": 2500, "frequency": 433e6, "power_dbm": 30, "sensitivity_dbm": -85, **back}
    singles = [coverage(dem, site, **radios) for site in SITES]
    for _ in ("afresh", "resumed"):
        result = coverage(dem, SITES, **radios, checkpoint=tmp_path / "run")
        powers = [spread(one, one.power_dbm, result, result.count.shape, np.nan) for one in singles]
        serving = (np.array(powers) >= (-75 if back else -85)).sum(axis=0)
        np.testing.assert_array_equal(result.count, np.where(np.isnan(powers).all(axis=0), -9999, serving))
    assert result.count.max() == 3
    assert 0 < result.overlap_area_km2 < result.levels[0].area_km2
    visada.save(result, tmp_path / "count.tif", value="count")
    with rasterio.open(tmp_path / "count.tif") as written:
        np.testing.assert_array_equal(written.read(1), result.count)


def test_the_summary_is_true_of_each_site(cli, sample_dem, table):
    def run(*rows):
        words = ["--radius", "1km", "--frequency", "868MHz", "--power", "1W", "--level", "-90dBm"]
        return cli("coverage", "--dem", sample_dem, "--sites", table("antenna", *rows), *words).out

    assert "Transmitter: 868 MHz, horizontal, 1 W into 15 dBi, EIRP 45 dBm" in run(
        NODE + "omni.msi", GATEWAY + "omni.msi"
    )
    mixed = run(NODE, GATEWAY + "omni.msi")
    assert "Transmitter of Node: 868 MHz, horizontal, 1 W into 0 dBi" in mixed
    assert "Transmitter of Gateway: 868 MHz, horizontal, 1 W into 15 dBi" in mixed


def test_a_table_of_links_takes_the_new_options_as_columns(cli, sample_dem, tmp_path):
    own = {
        "sensitivity": "20uV",
        "return_power": "5dBm",
        "return_sensitivity": "-85dBm",
        "rain": "K",
        "dn1": "-300",
        "roughness": "120",
        "target_losses": "2",
        "target_beamwidth": "4",
        "target_bearing": "345",
    }
    ends = "36.5858,-84.2667", "36.485,-84.2308"
    (tmp_path / "links.csv").write_text(
        f"lat,lon,lat2,lon2,{','.join(own)}\n{','.join([*ends, *own.values()])}"
    )
    common = "link", "--dem", sample_dem, "--json", "--frequency", "18GHz", "--model", "diffraction"
    common += "--power", "17dBm", "--gain", "34", "--target-gain", "34"
    (row,) = cli(*common, "--links", tmp_path / "links.csv").json["links"]
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in own.items()]
    alone = cli(*common, "--site", ends[0], "--target", ends[1], *flags).json
    keys = (
        "margin_db",
        "return_margin_db",
        "target_pattern_db",
        "multipath_outage_percent",
        "availability_percent",
    )
    assert all(row[key] and row[key] == alone[key] for key in keys)


@pytest.mark.filterwarnings("ignore:.*hemmed in")
def test_on_a_map_each_site_hears_by_its_own_sensitivity_and_the_picture_shows_that(dem, table):
    radios = {
        "radius": 2000,
        "frequency": 433e6,
        "power_dbm": 30,
        "sensitivity_dbm": -90,
        "return_power_dbm": 20,
    }
    result = coverage(dem, table("sensitivity", NODE + "-70dBm", GATEWAY + "-95dBm"), **radios)
    assert [site.levels[0].power_dbm for site in result.sites] == [-70 + 10, -95 + 10]
    assert np.isnan(result.levels[0].power_dbm)
    picture = scene(result).painted()
    np.testing.assert_array_equal(np.isfinite(picture.values), result.count > 0)
    assert picture.paint.below_label == "Not served both ways"


@pytest.mark.filterwarnings("ignore:.*hemmed in")
def test_a_way_back_from_a_column_alone_is_heard_by_each_sites_sensitivity(dem, table):
    sites = table("return power,sensitivity", NODE + "20dBm,-70dBm", GATEWAY + "25dBm,-90dBm")
    result = coverage(dem, sites, radius=1200, frequency=433e6, power_dbm=30, sensitivity_dbm=-100)
    assert [site.levels[0].power_dbm for site in result.sites] == [-70 + 10, -90 + 5]


def test_the_summary_of_many_links_names_their_model(cli, sample_dem, table, tmp_path):
    (tmp_path / "links.csv").write_text("lat,lon,lat2,lon2\n36.5858,-84.2667,36.485,-84.2308")
    common = "link", "--dem", sample_dem, "--frequency", "868MHz", "--model", "free-space"
    for many in (("--links", tmp_path / "links.csv"), ("--sites", table("gain", NODE, GATEWAY))):
        assert "Model: free space" in cli(*common, *many).out.splitlines()


@pytest.mark.parametrize(("model", "time", "words"), [("itm", 99, "twice"), ("p1812", 10, "too optimistic")])
def test_availability_from_another_signal_than_the_median_is_doubted(dem, model, time, words):
    with pytest.warns(visada.ModelWarning, match=f"with --time {time} it .*{words}"):
        visada.link(dem, SITES[0], SITES[2], frequency=5e9, model=model, time_percent=time, rain="K")


@pytest.mark.parametrize("reader", [visada.read_links, visada.read_sites])
def test_a_column_of_models_is_not_dropped_in_silence(tmp_path, recwarn, reader):
    def read(model):
        (tmp_path / "links.csv").write_text(f"lat,lon,target,Model\n36.5,-84.2,EM76vo,{model}")
        reader(tmp_path / "links.csv")

    read("PowerBeam")
    assert not recwarn
    with pytest.warns(visada.TableWarning, match="the column 'Model' was not used.*give --model"):
        read("ITM")
