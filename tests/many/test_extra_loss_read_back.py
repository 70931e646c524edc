from pathlib import Path

import pytest

import visada

DEM = Path(__file__).parents[2] / "sample_dem" / "jacksboro.tif"


@pytest.mark.parametrize(("first", "then", "counted"), [(0, 6, 6), (3, 0, 3)])
def test_results_read_back_keep_their_extra_loss_or_else_take_the_option(tmp_path, first, then, counted):
    given, results = tmp_path / "given.csv", tmp_path / "results.csv"
    given.write_text("lat,lon,target_lat,target_lon\n36.485,-84.2308,36.6,-84.15\n")
    before = visada.links(DEM, visada.read_links(given), frequency=900e6, extra_loss_db=first)
    visada.save(before, results)
    (row,) = visada.links(DEM, visada.read_links(results), frequency=900e6, extra_loss_db=then).records
    assert row["extra_loss_db"] == counted
    assert row["path_loss_db"] == pytest.approx(before.records[0]["path_loss_db"] - first + counted)
