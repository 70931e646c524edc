import click
import pytest
from pyproj import Geod, Transformer

import visada
from visada.cli.invoke import Reply, invoke
from visada.cli.options.site import site_options, target_options


@pytest.fixture
def locate(sample_dem):
    @click.command()
    @site_options
    @target_options
    def command(site, target):
        dem = visada.open_dem(sample_dem)
        return Reply({"ends": [end.locate(dem) for end in (site, target)]}, [])

    return lambda *arguments: invoke(command, arguments, None).record["ends"]


def test_each_end_keeps_its_own_options(locate):
    site, target = locate(
        *("--site", "36 30 N 84 15 W", "--height", "100ft", "--name", "A"),
        *("--target", "-9,5; -48,25", "--target-altitude", "1km", "--target-name", "B"),
    )
    assert site.site == visada.Site(36.5, -84.25, height=30.48, name="A")
    assert target.site == visada.Site(-9.5, -48.25, altitude=1000, name="B")
    assert (site.summary, site.record) == ([], {})


def test_the_crs_holds_for_both_ends(locate):
    x, y = Transformer.from_crs(4326, 32616).transform(36.5, -84.25)
    for end in locate("--crs", "EPSG:32616", "--site", f"{x},{y}", "--target", f"{x} {y}"):
        assert (end.site.lat, end.site.lon) == pytest.approx((36.5, -84.25), abs=1e-9)


def test_a_snap_moves_its_own_end_to_the_summit_and_says_so(locate):
    site, target = locate("--site", "36.486,-84.231", "--snap", "200m", "--target", "36.486,-84.231")
    assert (site.site.lat, site.site.lon) == pytest.approx((36.485, -84.230833), abs=1e-6)
    moved = Geod(ellps="WGS84").inv(-84.231, 36.486, site.site.lon, site.site.lat)[2]
    assert site.record["snap"]["distance_m"] == pytest.approx(moved)
    assert site.summary[0].startswith(f"Moved the site {moved:.0f} m")
    assert (target.site.lat, target.record) == (36.486, {})
    _, target = locate("--site", "1,2", "--target", "36.486,-84.231", "--target-snap", "200m")
    assert target.record["target_snap"] == site.record["snap"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--target", "1,2"], "give --site LAT,LON"),
        (["--site", "1,2", "--target", "here"], "--target: cannot read the position 'here'"),
        (["--target-height", "1", "--target-altitude", "2"], "--target-height and --target-altitude"),
    ],
)
def test_refusals_name_the_option(locate, arguments, complaint):
    with pytest.raises(visada.InputError, match=complaint):
        locate(*arguments)
