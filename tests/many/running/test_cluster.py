"""A real scheduler with two worker processes, all on loopback."""

import logging
import os
import shutil
import socket
import sys
import time

import numpy as np
import psutil
import pytest

import visada
from tests.many.builders import Stop, read, scattered, stop_at, write_sites
from visada import Site, coverage, viewshed
from visada.many.running import cluster

distributed = pytest.importorskip("distributed")
pytestmark = [
    pytest.mark.filterwarnings("ignore::visada.errors.SiteWarning"),
    pytest.mark.xdist_group("cluster"),
]


def start(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=50,
    )


@pytest.fixture(scope="module")
def client():
    with start(2) as workers, distributed.Client(workers, set_as_default=False) as client:
        yield client


def test_the_cluster_is_two_processes_that_listen_on_loopback_alone(client):
    workers = set(client.run(os.getpid).values())
    assert len(workers - {os.getpid()}) == 2
    sockets = [each for pid in (os.getpid(), *workers) for each in psutil.Process(pid).net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}


def test_viewsheds_equal_the_local_ones_exactly(dem, client, worked_out):
    sites, options = [*scattered(40), Site(0, 0, name="Atlantis")], {"radius": 5000, "choose": 30}
    there = viewshed(dem, sites, **options, scheduler=client)
    assert not worked_out
    here = viewshed(dem, sites, **options)
    np.testing.assert_array_equal(there.count, here.count)
    for name in ("transform", "chosen", "bad", "visible_area_km2"):
        assert getattr(there, name) == getattr(here, name)
    assert list(there.sites) == list(here.sites)
    assert client.status == "running"


def test_coverages_and_links_equal_the_local_ones_exactly(dem, client):
    sites, options = scattered(6), {"preset": "fm", "beamwidth": 120, "bearing": 90}
    there, here = (coverage(dem, sites, radius=5000, **options, scheduler=each) for each in (client, None))
    for name in ("field_dbuv_m", "loss_db", "strongest", "levels"):
        np.testing.assert_array_equal(getattr(there, name), getattr(here, name))
    np.testing.assert_equal(
        *(visada.links(dem, sites, **options, scheduler=each).records for each in (client, None))
    )


@pytest.mark.parametrize("more", [(), ("--clutter", "1m", "--radius", "15km")])
def test_the_commands_sights_equal_the_local_ones_exactly(
    cli, sample_dem, client, tmp_path, worked_out, more
):
    words = "sight", "--dem", sample_dem, "--sites", write_sites(tmp_path / "sites.csv", scattered(8)), *more
    assert cli(*words, "--scheduler", client.scheduler.address, "-o", tmp_path / "there.csv").code == 0
    assert not worked_out
    assert cli(*words, "-o", tmp_path / "here.csv").code == 0
    assert worked_out
    assert (tmp_path / "there.csv").read_text() == (tmp_path / "here.csv").read_text()


def test_a_worker_killed_midway_changes_nothing(dem, client):
    sites, (address, pid) = scattered(90), client.run(os.getpid).popitem()
    killed_at = []

    def kill(done):
        if done > 0.3 and not killed_at:
            psutil.Process(pid).kill()
            killed_at.append(done)

    there, here = (
        viewshed(dem, sites, radius=4000, scheduler=client, progress=kill),
        viewshed(dem, sites, radius=4000),
    )
    assert killed_at[0] < 0.5
    np.testing.assert_array_equal(there.count, here.count)
    assert list(there.sites) == list(here.sites)
    # Until the scheduler hears of the death, it still counts two.
    while address in client.nthreads():
        time.sleep(0.05)
    client.wait_for_workers(2, timeout=300)


def test_the_command_takes_an_address_and_resumes_a_local_run(
    cli, dem, sample_dem, client, tmp_path, worked_out
):
    sites, kept = scattered(12), tmp_path / "run.checkpoint"
    with pytest.raises(Stop):
        viewshed(dem, sites, radius=3000, checkpoint=kept, progress=stop_at(0.5))
    worked_out.clear()
    outcome = cli(
        *(
            "viewshed",
            "--dem",
            sample_dem,
            "--sites",
            write_sites(tmp_path / "sites.csv", sites),
            "--radius",
            3000,
        ),
        *("--scheduler", client.scheduler.address, "--checkpoint", kept, "-o", tmp_path / "count.tif"),
    )
    assert (outcome.code, "Resuming" in outcome.err, worked_out) == (0, True, [])
    np.testing.assert_array_equal(read(tmp_path / "count.tif"), viewshed(dem, sites, radius=3000).count)


def test_a_client_of_our_own_logs_nothing_and_is_closed(client):
    logger = logging.getLogger("distributed.client")
    with cluster.connected(client.scheduler.address) as own:
        assert (own.status, logger.isEnabledFor(logging.ERROR)) == ("running", False)
    assert (own.status, logger.disabled) == ("closed", False)


def test_a_worker_that_lacks_the_dem_stops_the_run_and_blames_no_site(sample_dem, client, tmp_path):
    path = shutil.copy(sample_dem, tmp_path)
    submit = client.submit

    def submit_without_the_file(*arguments, **options):
        (tmp_path / sample_dem.name).unlink(missing_ok=True)
        return submit(*arguments, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(client, "submit", submit_without_the_file)
        with pytest.raises(visada.VisadaError, match=r"a worker cannot open the terrain .* same paths"):
            viewshed(path, scattered(3), radius=2000, scheduler=client)
        patch.undo()
        patch.setattr(cluster, "__version__", "0.0.1")
        with pytest.raises(visada.VisadaError, match=r"install 0\.0\.1 on all"):
            viewshed(sample_dem, scattered(3), radius=2000, scheduler=client)


def test_a_cluster_without_workers_says_so_and_losing_it_is_an_error(dem, caplog):
    caplog.set_level("INFO", "visada")
    with start(0) as empty, distributed.Client(empty, set_as_default=False) as client:
        with pytest.raises(visada.VisadaError, match="the cluster was lost"):
            viewshed(dem, scattered(3), scheduler=client, progress=lambda _: client.close())
        assert "no workers" in caplog.text


def test_an_address_where_nothing_listens_is_named(dem, monkeypatch):
    monkeypatch.setattr("visada.many.running.cluster._SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(visada.VisadaError, match=f"no Dask scheduler answers at {address}"):
            viewshed(dem, scattered(2), scheduler=address)
    for text in ("tcp://127.0.0.1:port", "carrier-pigeon://127.0.0.1:1"):
        with pytest.raises(visada.InputError, match="cannot read the scheduler"):
            viewshed(dem, scattered(2), scheduler=text)


def test_without_dask_the_extra_is_named(dem, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(visada.InputError, match=r"visada\[dask\]"):
        viewshed(dem, scattered(2), scheduler="tcp://127.0.0.1:1")
