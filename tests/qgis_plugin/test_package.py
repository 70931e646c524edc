"""The zip, and the rules that the plugin's source must keep."""

import ast
import configparser
import posixpath
import re
import sys
import zipfile

import pytest

import visada
from tests.qgis_plugin.launch import ROOT, build_zip

SOURCES = sorted((ROOT / "qgis_plugin" / "visada_qgis").rglob("*.py"))


@pytest.fixture(scope="module")
def zip_path(tmp_path_factory):
    return build_zip(tmp_path_factory.mktemp("zip"))


@pytest.fixture(scope="module")
def files(zip_path):
    with zipfile.ZipFile(zip_path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_the_zip_meets_the_plugin_repositorys_rules(zip_path, files):
    assert zip_path.stat().st_size < 25_000_000
    assert {name.split("/")[0] for name in files} == {"visada_qgis"}
    assert files["visada_qgis/LICENSE"] == (ROOT / "LICENSE").read_bytes()
    assert not [name for name in files if "__pycache__" in name or "/." in name]
    assert not [name for name, content in files.items() if "\0" in content.decode("utf-8")]


def test_metadata_is_complete_but_for_who_publishes_it(files):
    parser = configparser.ConfigParser()
    parser.read_string(files["visada_qgis/metadata.txt"].decode())
    metadata = parser["general"]
    assert metadata["version"] == visada.__version__
    assert (metadata["qgisMinimumVersion"], metadata["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert f"visada_qgis/{metadata['icon']}" in files
    assert "Python 3.11" in metadata["about"]
    manual = (ROOT / "docs" / "reference" / "qgis.md").read_text(encoding="utf-8")
    assert not [key for key, value in metadata.items() if not value and f"`{key}`" not in manual]


def test_every_link_in_the_help_leads_to_a_page_of_it(files):
    pages = {name: content.decode() for name, content in files.items() if "/help/" in name}
    targets = {
        posixpath.normpath(posixpath.join(posixpath.dirname(name), link))
        for name, text in pages.items()
        for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]+)', text)
    }
    assert targets == set(pages)
    assert (ROOT / "examples" / "relay.py").read_text("utf-8") in pages[
        "visada_qgis/help/examples/relay.py.md"
    ]


def test_it_carries_the_whole_engine(files):
    package = [path for path in (ROOT / "src" / "visada").rglob("*") if path.is_file()]
    wanted = {path.relative_to(ROOT).as_posix() for path in package if "__pycache__" not in path.parts}
    carried = {name.removeprefix("visada_qgis/engine/") for name in files if "/engine/" in name}
    assert carried == wanted | {"pyproject.toml", "README.md", "LICENSE"}


def test_the_source_suits_python_3_9_and_both_versions_of_qt():
    imported, attributes = set(), set()
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"), path, feature_version=(3, 9))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
            elif isinstance(node, ast.Attribute):
                attributes.add(node.attr)
    assert imported - sys.stdlib_module_names == {"qgis"}
    assert not imported & {"socket", "tomllib"}
    assert "exec" in attributes
    assert "exec_" not in attributes
