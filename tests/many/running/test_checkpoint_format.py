"""Users hold checkpoints of format 1, so every release must open them.

The files here are built without Visada, from docs/reference/many-sites.md. Their answers are made up, so
that what was resumed cannot be mistaken for what was worked out again. If a change fails these tests, leave
them as they are: it needs a new format, and a reader for this one.
"""

import csv
import json
import os
import shutil
import zlib

import numpy as np
import pytest
import rasterio

import visada
from tests.many.builders import sql, write_sites
from visada import Site

pytestmark = pytest.mark.filterwarnings("ignore::visada.errors.SiteWarning")

SITES = [Site(36.55, -84.25, height=30, name="Near"), Site(36.68, -84.15, height=30, name="Far")]
TABLES = (
    "parameters (name TEXT PRIMARY KEY, value TEXT)",
    "sites (site INTEGER PRIMARY KEY, record TEXT)",
    "masks (site INTEGER PRIMARY KEY, cells BLOB)",
    "tiles (row INTEGER, col INTEGER, cells BLOB, PRIMARY KEY (row, col))",
)
OF_ANY_RUN = {
    "the list of sites": "#637b81c1ff72b0855f3b1eaee4721488",
    "the DEM": "#6f63147b0587e4a2a7d334101c1bd0b7",
    "voids": "'unknown'",
}
OF_A_MAP = {"radius": "1000", "the grid": "#06d6184435fb0c131d0d3bbfb09aa31b"}
OF_A_VIEWSHED = OF_A_MAP | {
    "analysis": "'viewshed'",
    "target_height": "0",
    "earth": "'wgs84'#a6c9230cd0e87a3b38bdb56927896ed6",
    "air": "'optical'#dc64c9397a00749decccbf5be5069ad7",
}
RECORD = {
    "height_m": 30.0,
    "altitude_m": 727.0,
    "radius_m": 1000.0,
    "target_height_m": 0.0,
    "sector": None,
    "unknown_area_km2": 0.25,
    "computed_area_km2": 7.0,
    "voids_touched_fraction": 0.0,
    "window": [[150, 190], [-140, -90]],
    "warnings": [["ModelWarning", "made up"]],
}
# Row and column 0 are the cell of the site Far. The window lies in the tile to the west of it.
IN_TILE = np.s_[150:190, 512 - 140 : 512 - 90]
COVERED = np.tri(40, 50, 20, dtype=bool)


@pytest.fixture
def terrain(sample_dem, tmp_path):
    path = shutil.copy(sample_dem, tmp_path / "j.tif")
    os.utime(path, (1_700_000_000, 1_700_000_000))
    return path


def plane(dtype, blank, values):
    tile = np.full((512, 512), blank, dtype)
    tile[IN_TILE] = values
    return tile.tobytes()


def build(path, parameters, record, *planes):
    """A checkpoint in which the first site is done."""
    sql(path, "PRAGMA application_id = 1449751393")
    sql(path, "PRAGMA user_version = 1")
    for table in TABLES:
        sql(path, f"CREATE TABLE {table}")
    for pair in (OF_ANY_RUN | parameters).items():
        sql(path, "INSERT INTO parameters VALUES (?, ?)", *pair)
    sql(path, "INSERT INTO sites VALUES (0, ?)", json.dumps(record))
    sql(path, "INSERT INTO masks VALUES (0, ?)", zlib.compress(np.packbits(COVERED)) if planes else b"")
    if planes:
        sql(path, "INSERT INTO tiles VALUES (0, -1, ?)", zlib.compress(b"".join(planes)))
    return path


def made_up_part(values, transform):
    row, col = rasterio.transform.rowcol(transform, SITES[1].lon, SITES[1].lat)
    return values[row + 150 : row + 190, col - 140 : col - 90]


@pytest.fixture
def of_viewsheds(tmp_path):
    planes = plane("<u2", 0, COVERED), plane("u1", 0, ~COVERED), plane("u1", 0, 1)
    return build(tmp_path / "kept", OF_A_VIEWSHED, RECORD | {"visible_area_km2": 5.5}, *planes)


def test_viewsheds_resume_from_it(terrain, of_viewsheds, worked_out):
    with pytest.warns(visada.ModelWarning, match="for 'Near': made up"):
        views = visada.viewshed(terrain, SITES, radius=1000, checkpoint=of_viewsheds)
    assert worked_out == ["Far"]
    np.testing.assert_array_equal(made_up_part(views.count, views.transform), np.where(COVERED, 1, -1))
    assert views.sites[0] == visada.SiteView(0, SITES[0], 727, 1000, 0, 5.5, 0.25, 7, ("made up",))


def test_the_command_resumes_from_it_and_chooses_by_its_masks(cli, terrain, of_viewsheds, tmp_path):
    sites = write_sites(tmp_path / "sites.csv", SITES)
    options = "--radius", 1000, "--checkpoint", of_viewsheds, "--choose", 1, "--json"
    (chosen,) = cli("viewshed", "--dem", terrain, "--sites", sites, *options).json["chosen"]
    # Three seconds by three at 36.55° N are 92.47 m by 74.62 m.
    assert chosen["added_area_km2"] == pytest.approx(COVERED.sum() * 0.09247 * 0.07462, rel=1e-3)


def test_coverages_resume_from_it(terrain, tmp_path, worked_out):
    options = {"analysis": "'coverage'", "level": "60", "frequency": "868000000", "power_dbm": "30"}
    level = {"name": "60 dBµV/m", "field_dbuv_m": 60.0, "power_dbm": -76.0, "area_km2": 5.5}
    record = RECORD | {"frequency_hz": 868e6, "levels": [level], "field_over_received_db": 136.0}
    field = np.where(COVERED, 70, 50)
    planes = plane("<f4", np.nan, field), plane("<f4", np.nan, 111), plane("<i4", -1, 0)
    planes += plane("<u4", 0, COVERED), plane("u1", 0, 0)
    kept = build(tmp_path / "kept", OF_A_MAP | options, record, *planes)
    with pytest.warns(visada.ModelWarning, match="made up"):
        found = visada.coverage(
            terrain, SITES, radius=1000, frequency=868e6, power_dbm=30, level=60, checkpoint=kept
        )
    assert worked_out == ["Far"]
    expected = {"field_dbuv_m": field, "power_dbm": field - 136, "loss_db": 111, "strongest": 0}
    for name, values in expected.items():
        np.testing.assert_array_equal(made_up_part(getattr(found, name), found.transform), values)
    assert found.sites[0].strongest_area_km2 == pytest.approx(COVERED.sum() * 0.09247 * 0.07462, rel=1e-3)
    visada.save(found, tmp_path / "sites.csv")
    rows = csv.DictReader((tmp_path / "sites.csv").read_text("utf-8-sig").splitlines())
    assert next(rows)["served_area_km2"] == "5.5"


def test_links_resume_from_it(terrain, tmp_path, worked_out):
    row = {"link": "Near – Far", "error": "", "path_loss_db": 123.0, "warnings": []}
    options = {"analysis": "'link'", "frequency": "868000000"}
    kept = build(tmp_path / "kept", options, {"links": [row], "warnings": []})
    (resumed,) = visada.links(terrain, SITES, frequency=868e6, checkpoint=kept).records
    assert (resumed, worked_out) == (row | {"warnings": ""}, [])


def test_a_new_file_is_as_documented(terrain, tmp_path):
    path = tmp_path / "new"
    views = visada.viewshed(terrain, SITES, radius=1000, checkpoint=path)
    assert sql(path, "PRAGMA user_version") == [(1,)]
    assert dict(sql(path, "SELECT name, value FROM parameters")) == OF_ANY_RUN | OF_A_VIEWSHED
    ((record, mask),) = sql(path, "SELECT record, cells FROM sites JOIN masks USING (site) WHERE site = 1")
    (top, bottom), (left, right) = json.loads(record)["window"]
    own = views.count[: bottom - top, left - right :]
    cells = np.unpackbits(np.frombuffer(zlib.decompress(mask), "u1"))[: own.size]
    np.testing.assert_array_equal(cells.reshape(own.shape), own == 1)
    ((tile,),) = sql(path, "SELECT cells FROM tiles WHERE row = 0 AND col = 0")
    tile = zlib.decompress(tile)
    assert len(tile) == 512**2 * (2 + 1 + 1)
    count = np.frombuffer(tile, "<u2", 512**2).reshape(512, 512)
    np.testing.assert_array_equal(count[:bottom, :right], own[-top:, -left:].clip(0))
