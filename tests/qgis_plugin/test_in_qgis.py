"""Each ``check_`` function under scenarios/ is a test. One run of the full QGIS serves them all."""

import ast
import dataclasses
import json
import os
from pathlib import Path

import pytest

from tests.qgis_plugin.launch import Session, run_in_qgis, why_not

pytestmark = pytest.mark.xdist_group("qgis")

SCENARIOS = [
    pytest.param(f"{path}::{node.name}", id=f"{path.stem}-{node.name.removeprefix('check_')}")
    for path in sorted(Path(__file__).with_name("scenarios").glob("*.py"))
    for node in ast.parse(path.read_text(encoding="utf-8")).body
    if isinstance(node, ast.FunctionDef) and node.name.startswith("check_")
]


@pytest.fixture(scope="session")
def qgis_session(request, tmp_path_factory):
    if reason := why_not():
        (pytest.fail if os.environ.get("VISADA_REQUIRE_ALL") else pytest.skip)(reason)
    import fcntl

    chosen = [getattr(item, "callspec", None) for item in request.session.items]
    scenarios = [call.params["qgis_scenario"] for call in chosen if call and "qgis_scenario" in call.params]
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "qgis"
    folder.mkdir(exist_ok=True)
    record = folder / "session.json"
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not record.exists():
            record.write_text(json.dumps(dataclasses.asdict(run_in_qgis(scenarios, folder))))
    return Session(**json.loads(record.read_text()))


@pytest.mark.parametrize("qgis_scenario", SCENARIOS)
def test_scenario(qgis_session, qgis_scenario, request):
    if "itus_curves" in qgis_scenario:
        request.getfixturevalue("reference")  # which skips without them
    if qgis_scenario not in qgis_session.results:
        pytest.fail(f"QGIS ended before this scenario did:\n{qgis_session.log[-4000:]}", pytrace=False)
    if error := qgis_session.results[qgis_scenario].get("error"):
        pytest.fail(error, pytrace=False)


def test_qgis_exits_cleanly_with_the_plugin_loaded(qgis_session):
    assert qgis_session.exit_code == 0, qgis_session.log[-4000:]


def test_qgis_asked_nothing_of_the_network(qgis_session):
    assert qgis_session.requests == []
