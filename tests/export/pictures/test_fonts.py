from dataclasses import replace
from pathlib import Path

import matplotlib
import pytest

from tests.export.builders import GRIDS, blotches, raster_scene
from visada import VisadaWarning
from visada.export.files import write_scene
from visada.export.pictures import fonts
from visada.export.scene import Category, Chart, Scene, Series

pytestmark = pytest.mark.filterwarnings("error::visada.VisadaWarning")


@pytest.fixture(autouse=True)
def installed(monkeypatch):
    """The system's fonts: none, until a test adds one."""
    monkeypatch.setattr("visada.export.pictures.page._MORE_FONTS", ())
    monkeypatch.setattr(fonts, "findSystemFonts", lambda: paths)
    return (paths := [])


def chart(label):
    return Scene("Title", charts=lambda: [Chart([Series("line", [0, 1], [0, 1], label=label)])])


def legend(label):
    scene = raster_scene(GRIDS["utm"], blotches(GRIDS["utm"].shape), layers=tuple)
    return replace(scene, raster=lambda: replace(scene.raster(), paint=[Category(1, label, "#ff0000")]))


@pytest.mark.parametrize(("make", "name"), [(chart, "a.png"), (chart, "a.pdf"), (legend, "a.kmz")])
def test_one_warning_names_the_letters_and_the_fonts(make, name, tmp_path):
    with pytest.warns(VisadaWarning) as caught:
        write_scene(make("Δ 富士山 山 ก 📡"), tmp_path / name)
    (message,) = (str(each.message) for each in caught if each.category is VisadaWarning)
    assert message.endswith(
        "for 富 士 山 ก 📡: install the font Noto Sans CJK and Noto Sans Thai and Symbola"
    )


@pytest.mark.parametrize(("make", "name"), [(chart, "a.png"), (legend, "a.kmz")])
def test_any_installed_font_that_has_the_letters_is_used(make, name, tmp_path, installed):
    with pytest.warns(VisadaWarning, match="Ⓐ"):
        write_scene(make("Ⓐ"), tmp_path / name)
    boxed = (tmp_path / name).read_bytes()
    installed.append(str(Path(matplotlib.get_data_path(), "fonts", "ttf", "STIXGeneral.ttf")))
    write_scene(make("Ⓐ"), tmp_path / name)
    assert (tmp_path / name).read_bytes() != boxed


def test_an_svg_leaves_the_fonts_to_its_viewer(tmp_path):
    write_scene(chart("富士山"), tmp_path / "a.svg")
    assert "富士山" in (tmp_path / "a.svg").read_text(encoding="utf-8")
