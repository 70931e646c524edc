"""A checkpoint of the first release is told from a new one, and warned of where its answers may differ."""

import warnings

import numpy as np
import pytest
import rasterio

import visada
from tests.many.builders import scattered, sql
from tests.terrain.clutter.test_sources import place, raster, slope
from visada.many.running.checkpoint import Checkpoint
from visada.many.running.corrections import REVISION, warn_of_corrections


def said(call, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        call(*arguments, **options)
    return [str(each.message) for each in caught if "earlier Visada" in str(each.message)]


def once_aged(folder, call, *arguments, **options):
    """What is said on resuming, once the records are as the first release wrote them."""
    options["checkpoint"] = folder / "kept"
    assert [said(call, *arguments, **options) for _ in range(2)] == [[], []]
    sql(folder / "kept", "UPDATE sites SET record = replace(record, ?, '')", f', "revision": {REVISION}')
    return said(call, *arguments, **options)


@pytest.mark.parametrize(("call", "more"), [(visada.coverage, {"radius": 1000}), (visada.links, {})])
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"frequency": 868e6}, []),
        ({"frequency": 24e9, "model": "free-space"}, []),
        ({"frequency": 24e9, "clutter": 10}, ["gases", "cleared the clutter", "delete it"]),
    ],
)
def test_radio_is_warned_of_once_and_only_where_it_differs(dem, tmp_path, call, more, options, words):
    found = once_aged(
        tmp_path, call, dem, scattered(2, height=2), **{"model": "diffraction", **options, **more}
    )
    assert len(found) == bool(words)
    assert all(word in found[0] for word in words)


def test_pairs_with_radios_of_their_own_are_warned_of(dem, tmp_path):
    (tmp_path / "sites.csv").write_text("lat,lon,losses_db\n36.5,-84.2,1\n36.6,-84.2,9\n")
    (found,) = once_aged(
        tmp_path, visada.links, dem, visada.read_sites(tmp_path / "sites.csv"), frequency=1e9
    )
    assert "only the gain" in found


@pytest.mark.parametrize("where", ["band", "sidecar"])
def test_a_unit_that_was_not_read_is_warned_of(tmp_path, where):
    ground = raster(tmp_path / "ground.tif", slope, 10)
    if where == "sidecar":
        (tmp_path / "ground.tif.xml").write_text("<metadata><altunits>feet</altunits></metadata>")
    else:
        with rasterio.open(ground, "r+") as file:
            file.units = ["ft"]
    found = once_aged(tmp_path, visada.viewshed, ground, [place(0, 0), place(50, 0)], radius=100)
    assert ["the unit" in each for each in found] == [True] * (where == "sidecar")


@pytest.mark.parametrize(("radius", "count"), [(10_000, 0), (150_000, 1)])
def test_a_range_that_reaches_armenia_is_warned_of(radius, count):
    store, dem = Checkpoint(None, {}), visada.open_dem("copernicus", copernicus_url="http://127.0.0.1:1")
    store.add(0, {"radius_m": np.float64(radius)}, b"")
    erzurum = visada.Site(39.9, 41.8)
    assert len(said(warn_of_corrections, store, dem, [erzurum], [])) == count
