import os
import shutil
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import visada
from tests.many.builders import Stop, read, scattered, sql, stop_at, write_sites
from visada import coverage, viewshed
from visada.many.running.checkpoint import Checkpoint

pytestmark = pytest.mark.filterwarnings("ignore::visada.errors.SiteWarning")

SITES = scattered(16)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.fixture
def half_done(dem, path):
    with pytest.raises(Stop):
        viewshed(dem, SITES, radius=3000, checkpoint=path, progress=stop_at(0.5))
    return path


@pytest.mark.parametrize(
    ("analysis", "options", "answers"),
    [
        (viewshed, {"radius": 4000, "air": "standard"}, ["count", "visible_area_km2"]),
        (coverage, {"radius": 1500, "preset": "fm", "beamwidth": 90}, ["field_dbuv_m", "strongest"]),
        (visada.links, {"preset": "lora868"}, ["records"]),
    ],
)
def test_a_stopped_run_does_only_what_is_left(dem, path, worked_out, analysis, options, answers):
    whole = analysis(dem, SITES, **options)
    everything = set(worked_out)
    with pytest.raises(Stop):
        analysis(dem, SITES, **options, checkpoint=path, progress=stop_at(0.6))
    done = {SITES[index].name for (index,) in sql(path, "SELECT site FROM sites")}
    assert 0 < len(done) < len(everything)
    worked_out.clear()
    resumed = analysis(dem, SITES, **options, checkpoint=path)
    assert sorted(worked_out) == sorted(everything - done)
    for name in answers:
        np.testing.assert_equal(getattr(resumed, name), getattr(whole, name))


def test_a_finished_checkpoint_serves_another_choice_while_its_result_lives(dem, path, worked_out):
    first = viewshed(dem, SITES, radius=3000, checkpoint=path)
    worked_out.clear()
    second = viewshed(dem, SITES, radius=3000, checkpoint=path, choose=2)
    assert sorted(worked_out) == sorted(each.site.name for each in second.chosen)
    assert list(first.sites) == list(second.sites)


def test_a_stop_in_the_midst_of_adding_a_site_does_not_count_it_twice(dem, path, monkeypatch):
    add = Checkpoint.add

    def stopping(self, index, *rest):
        if len(self.done()) == 5:
            raise KeyboardInterrupt
        add(self, index, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(Checkpoint, "add", stopping)
        patch.setattr("visada.many.running.run._SECONDS_BETWEEN_COMMITS", 0)
        with pytest.raises(KeyboardInterrupt):
            viewshed(dem, SITES, radius=3000, checkpoint=path)
    resumed = viewshed(dem, SITES, radius=3000, checkpoint=path)
    np.testing.assert_array_equal(resumed.count, viewshed(dem, SITES, radius=3000).count)


# Sends itself the signal on taking in its ninth site, with all tiles spilling and a commit after each site.
DYING = """
import os, signal, sys
from visada import cli
from visada.many.maps import common_map
from visada.many.running import checkpoint, run
run._SECONDS_BETWEEN_COMMITS = run._WORK_PER_COMMIT = common_map.MAP_BYTES = 0
number, add = int(sys.argv.pop(1)), checkpoint.Checkpoint.add
def dying(self, *site):
    add(self, *site)
    if len(self.done()) == 9:
        os.kill(os.getpid(), number)
checkpoint.Checkpoint.add = dying
signal.signal(signal.SIGINT, signal.default_int_handler)
cli.main()
"""


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_the_same_command_resumes_after_a_signal(cli, dem, sample_dem, tmp_path, worked_out, name, code):
    sites, output = write_sites(tmp_path / "sites.csv", SITES), tmp_path / "count.tif"
    command = ["viewshed", "--dem", sample_dem, "--sites", sites, "-o", output, "--radius"]
    words = [sys.executable, "-c", DYING, str(int(getattr(signal, name))), *command, "4km"]
    assert subprocess.run(words, capture_output=True).returncode == code
    assert not output.exists()
    assert "(radius was 4000 and is now 5000)" in cli(*command, "5km").refusal
    outcome = cli(*command, "4km")
    assert (outcome.code, len(worked_out)) == (0, 8)
    assert "Resuming: 8 of 16 sites are done." in outcome.err
    np.testing.assert_array_equal(read(output), viewshed(dem, SITES, radius=4000).count)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["count.tif", "sites.csv"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"radius": 3001}, "radius was 3000 and is now 3001"),
        ({"radius": None}, "radius was 3000 and is now not given"),
        ({"target_height": 2}, "target_height was 0 and is now 2"),
        ({"sector": (0, 90)}, "sector has changed"),
        ({"air": "none"}, "air was 'optical' and is now 'none'"),
        ({"earth": "flat"}, "earth was 'wgs84' and is now 'flat'"),
        ({"site": SITES[1:]}, "the list of sites has changed"),
        ({"site": SITES[::-1]}, "the list of sites has changed"),
        ({"site": scattered(16, height=41)}, "the list of sites has changed"),
    ],
)
def test_other_parameters_are_refused_by_name(dem, half_done, change, words):
    before = half_done.read_bytes()
    with pytest.raises(visada.InputError, match=words):
        viewshed(dem, **{"site": SITES, "radius": 3000, **change}, checkpoint=half_done)
    assert half_done.read_bytes() == before


def test_other_terrain_and_another_analysis_are_refused(dem, sample_dem, half_done, tmp_path):
    options = {"radius": 3000, "checkpoint": half_done}
    with pytest.raises(visada.InputError, match="voids was 'unknown' and is now 'sea'"):
        viewshed(visada.open_dem(sample_dem, voids="sea"), SITES, **options)
    with pytest.raises(visada.InputError, match="analysis was 'viewshed' and is now 'coverage'"):
        coverage(dem, SITES, preset="fm", **options)
    moved = shutil.copy2(sample_dem, tmp_path)
    assert len(viewshed(visada.open_dem(moved, max_memory="1GB"), SITES, **options).sites) == 16
    os.utime(moved, (1, 1))
    with pytest.raises(visada.InputError, match="the DEM has changed"):
        viewshed(moved, SITES, **options)


def test_a_pattern_counts_by_its_values_and_not_by_its_name(dem):
    from visada.many.running.fingerprint import fingerprint
    from visada.radio.equipment.antenna import plain_beam

    one, same, other = (plain_beam(width, None, 0) for width in (60, 60, 61))
    other = replace(other, name=one.name)
    assert fingerprint(dem, antenna=one) == fingerprint(dem, antenna=same) != fingerprint(dem, antenna=other)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("PRAGMA user_version = 2", "is in format 2, and this Visada reads format 1"),
        ("PRAGMA application_id = 1196444487", "some other kind of file"),
        ("UPDATE tiles SET cells = x'0102'", "is damaged"),
        ("DROP TABLE masks", "is damaged"),
    ],
)
def test_a_file_that_cannot_be_resumed_is_explained_and_kept(dem, half_done, statement, words):
    sql(half_done, statement)
    with pytest.raises(visada.InputError, match=words):
        _ = viewshed(dem, SITES, radius=3000, checkpoint=half_done).count
    assert half_done.exists()


@given(st.binary(min_size=1) | st.binary().map(lambda tail: b"SQLite format 3\0" + tail))
@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
def test_any_other_file_is_refused_untouched(path, content):
    path.write_bytes(content)
    with pytest.raises(visada.InputError):
        Checkpoint(path, {})
    assert path.read_bytes() == content


def test_two_runs_cannot_share_a_checkpoint(dem, path):
    running = Checkpoint(path, {})
    with pytest.raises(visada.InputError, match="in use by another run"):
        viewshed(dem, SITES, checkpoint=path)
    running.abandon()


def test_a_run_that_did_nothing_leaves_nothing(dem, path):
    with pytest.raises(visada.InputError, match="no site can be worked out"):
        viewshed(dem, SITES, radius=3, checkpoint=path)
    assert not list(path.parent.iterdir())
    with pytest.raises(visada.InputError, match="cannot write the checkpoint"):
        viewshed(dem, SITES, checkpoint=path / "nowhere")
