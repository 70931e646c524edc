import csv

import numpy as np
import pytest

from visada.export.files import write_scene
from visada.export.scene import Scene, Table


def written(tmp_path, table):
    write_scene(Scene("Title", table=lambda: table), tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "-1+1", "-110 dBm"])
def test_no_name_is_a_formula(name, tmp_path):
    assert written(tmp_path, Table([name], [[name]], [[name]])) == [[f"'{name}"]] * 3


def test_a_control_character_hides_no_formula(tmp_path):
    assert written(tmp_path, Table(["\t=1", "a\r=1"], [])) == [["' =1", "a =1"]]


def test_numbers_stay_numbers(tmp_path):
    row = [-84.23080001, -3, "-9.874", np.float32(-0.5), np.int64(7), -1e-20, -0.0, np.nan, None, np.True_]
    expected = ["-84.23080001", "-3", "-9.874", "-0.5", "7", "-1e-20", "0", "", "", "true"]
    assert written(tmp_path, Table(list("abcdefghij"), [row]))[1] == expected


def test_only_text_beyond_ascii_gets_the_mark_that_excel_needs(tmp_path):
    assert written(tmp_path, Table(['a, "b"'], [])) == [['a, "b"']]
    assert (tmp_path / "a.csv").read_bytes().startswith(b'"a')
    assert written(tmp_path, Table(["Distância"], [])) == [["Distância"]]
    assert (tmp_path / "a.csv").read_bytes().startswith(b"\xef\xbb\xbf")
