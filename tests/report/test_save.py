import errno
import os
import signal
import subprocess
import sys
import zipfile

import pytest

import visada
from tests.export.builders import GRIDS, blotches, raster_scene
from visada.errors import InputError, OutputError
from visada.export.atomic import replacing
from visada.export.files import write_scene
from visada.export.scene import Table
from visada.report.kinds import KINDS
from visada.report.save import check_outputs

EXTENSIONS = KINDS["Viewshed"].extensions
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, links and permissions")


def small_scene():
    grid = GRIDS["utm"]
    return raster_scene(grid, blotches(grid.shape), table=lambda: Table(["a"], [[1.5]] * 1000))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("view.dxf", "names no format; use one of .tif .kml"),
        ("view", "names no format"),
        ("missing/view.tif", "no folder"),
        ("file.tif/view.tif", "no folder"),
        ("folder.png", "is a folder"),
        ("x" * 300 + ".png", "choose another folder or name"),
        ("a\0.png", "give a file's name"),
    ],
)
def test_a_bad_output_is_refused_in_one_line(name, words, tmp_path):
    (tmp_path / "folder.png").mkdir()
    (tmp_path / "file.tif").touch()
    with pytest.raises(InputError, match=words) as refusal:
        check_outputs([tmp_path / "good.kmz", tmp_path / name], "Viewshed")
    assert "\n" not in str(refusal.value)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["file.tif", "folder.png"]


def test_a_format_or_a_value_that_does_not_suit_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.tif does not suit this result; use one of \.kml"):
        check_outputs([tmp_path / "a.tif"], "Contours")
    with pytest.raises(InputError, match="'field': give one of visible, needed-height"):
        check_outputs([], "Viewshed", value="field")
    with pytest.raises(InputError, match="no raster"):
        check_outputs([], "Contours", value="visible")


def test_arguments_in_the_wrong_order_are_refused():
    with pytest.raises(InputError, match="cannot save a str"):
        visada.save("view.kmz", object())


def test_an_unwritable_folder_is_refused(tmp_path, monkeypatch):
    def read_only(*_):  # permissions would not stop a test that runs as root
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr("pathlib.Path.open", read_only)
    with pytest.raises(InputError, match=r"a\.tif: Read-only file system; choose another folder"):
        check_outputs([tmp_path / "a.tif"], "Viewshed")


@posix
def test_an_input_is_refused_under_any_of_its_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dem = tmp_path / "dem.tif"
    dem.touch()
    (tmp_path / "soft.tif").symlink_to(dem)
    (tmp_path / "hard.tif").hardlink_to(dem)
    for name in (dem, "dem.tif", f"../{tmp_path.name}/dem.tif", "soft.tif", "hard.tif"):
        with pytest.raises(InputError, match="also an input"):
            check_outputs([name], "Viewshed", inputs=[None, "http://127.0.0.1/a.tif", dem])
    assert len(check_outputs(["new.TIFF", "./new.TIFF"], "Viewshed", inputs=[dem])) == 1


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_odd_paths_work(extension, tmp_path):
    folder = tmp_path / "São João 山 #1 %20 [a]!"
    folder.mkdir()
    (path,) = check_outputs([folder / f"vue d'été {'x' * 230}{extension.upper()}"], "Viewshed")
    write_scene(small_scene(), path)
    assert [each for each in folder.iterdir() if extension != ".shp" or each.suffix == ".SHP"] == [path]
    assert path.stat().st_size > 1000


@posix
@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_full_disk_leaves_the_earlier_file(extension, tmp_path):
    import resource

    path = tmp_path / f"a{extension}"
    write_scene(small_scene(), path)
    earlier = {each: each.read_bytes() for each in tmp_path.iterdir()}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(earlier[path]) // 2, limits[1]))
    try:
        with pytest.raises(OutputError, match=f"cannot write .*a{extension}") as failure:
            write_scene(small_scene(), path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert len(str(failure.value)) < 400
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == earlier


@posix
def test_a_kill_leaves_the_earlier_file(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("earlier")
    code = (
        "import os, sys, pathlib, signal\nfrom visada.export.atomic import replacing\n"
        "with replacing(pathlib.Path(sys.argv[1])) as file:\n"
        "    file.write(b'half'); file.flush(); signal.raise_signal(signal.SIGKILL)"
    )
    assert subprocess.run([sys.executable, "-c", code, path]).returncode == -signal.SIGKILL
    assert path.read_text() == "earlier"
    assert [each.suffix for each in tmp_path.iterdir() if each != path] == [".part"]


def test_ctrl_c_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "a.csv"):
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())


@posix
def test_links_and_permissions_are_kept(tmp_path):
    real, link, new, usual = (tmp_path / f"{name}.csv" for name in ("real", "link", "new", "usual"))
    real.touch(0o600)
    usual.touch()
    link.symlink_to(real)
    write_scene(small_scene(), link)
    write_scene(small_scene(), new)
    assert link.is_symlink()
    assert real.read_text().startswith("a\n1.5")
    assert real.stat().st_mode & 0o777 == 0o600
    assert new.stat().st_mode == usual.stat().st_mode


@pytest.mark.parametrize("stale", ["a.tif.aux.xml", "a.tif.ovr", "a.gpkg-wal"])
def test_what_described_the_earlier_file_goes_with_it(stale, tmp_path):
    path = tmp_path / ("a.tif" if "tif" in stale else "a.gpkg")
    for each in (path, tmp_path / stale, tmp_path / "a.qml"):
        each.write_text("earlier")
    write_scene(small_scene(), path)
    assert sorted(each.name for each in tmp_path.iterdir()) == sorted([path.name, "a.qml"])


@pytest.mark.parametrize("flags", [[], ["--no-screen-legend"]])
def test_a_command_can_keep_the_legend_off_the_screen(cli, sample_dem, tmp_path, flags):
    where = ["--dem", sample_dem, "--site", "36.485,-84.2308", "--radius", "1km"]
    assert cli("viewshed", *where, "-o", tmp_path / "a.kmz", *flags).code == 0
    with zipfile.ZipFile(tmp_path / "a.kmz") as archive:
        assert (b"<ScreenOverlay>" in archive.read("doc.kml")) == (not flags)
