"""Run scenarios inside the real QGIS, on a display and in a profile of their own."""

import json
import os
import shutil
import signal
import socketserver
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SECONDS_FOR_ALL = 1800

# QGIS must fetch nothing. The proxy is a server of ours that records any attempt.
SETTINGS = """\
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
httpsfeedqgisorg\\disabled=true
[fonts]
downloadMissingFonts=false
[plugin-manager]
automatically-check-for-updates=false
[qgis]
checkVersion=false
showTips=false
[app]
plugin_installer\\checkOnStart=false
projections\\promptWhenMultipleTransformsExist=false
news-feed\\items\\httpsfeedqgisorg\\disabled=true
[proxy]
proxyEnabled=true
proxyType=HttpProxy
proxyHost=127.0.0.1
proxyPort={port}
[locale]
overrideFlag=true
userLocale=en_US
[PythonPlugins]
processing=true
"""


def why_not():
    """Why QGIS cannot be driven here, or "" if it can."""
    missing = [program for program in ("qgis", "xvfb-run") if not shutil.which(program)]
    return f"{' and '.join(missing)} not found: install qgis, python3-qgis and xvfb" if missing else ""


@dataclass
class Session:
    """What became of one run of QGIS. `results` maps a scenario to its `value` or its `error`."""

    results: dict
    exit_code: int
    log: str
    requests: list


@contextmanager
def recording_proxy():
    requests = []

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            requests.append(self.rfile.readline().decode(errors="replace"))

    with socketserver.TCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server.server_address[1], requests
        server.shutdown()


def build_zip(folder):
    """With -S, since the build must need nothing but Python."""
    path = folder / "visada-qgis.zip"
    subprocess.run(
        [sys.executable, "-S", ROOT / "qgis_plugin" / "build.py", path], check=True, capture_output=True
    )
    return path


def run_in_qgis(scenarios, folder):
    """Start QGIS, install the zip, and call each of `scenarios`, given as ``path/to/file.py::function``."""
    profiles = folder / "Mes données"
    settings = profiles / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    settings.parent.mkdir(parents=True)
    plan = {
        "scenarios": scenarios,
        "folder": str(folder),
        "root": str(ROOT),
        "zip": str(build_zip(folder)),
        "python": sys.executable,
        "profiles": str(profiles),
        "reference": os.environ.get("VISADA_REFERENCE_DATA", str(ROOT.parent / "shared" / "data")),
    }
    (folder / "plan.json").write_text(json.dumps(plan))
    results, log = folder / "results.jsonl", folder / "qgis.log"
    results.touch()
    with recording_proxy() as (port, requests):
        settings.write_text(SETTINGS.format(port=port))
        exit_code = _run(profiles, folder, log, port)
    outcomes = dict(map(json.loads, results.read_text().splitlines()))
    return Session(outcomes, exit_code, log.read_text(errors="replace"), requests)


def _run(profiles, folder, log, port):
    # QGIS looks along PATH for its Python's home, and must not find this project's.
    environment = {**os.environ, "PATH": "/usr/bin:/bin", "VISADA_TEST_PLAN": str(folder / "plan.json")}
    environment |= {"QT_QPA_PLATFORM": "xcb", "PYTHONPATH": str(ROOT), "LC_ALL": "C.UTF-8"}
    # QGIS marks layers under the temporary folder as temporary, and the profile is under the usual one.
    (folder / "temporary").mkdir()
    environment |= {"TMPDIR": str(folder / "temporary"), "VISADA_CACHE": str(folder / "cache")}
    environment["VISADA_COPERNICUS_URL"] = environment["VISADA_WORLDCOVER_URL"] = f"http://127.0.0.1:{port}"
    start = folder / "start.py"
    start.write_text("from tests.qgis_plugin.scenarios import driver\ndriver.start()\n")
    command = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1600x1200x24 -dpi 96 -nolisten tcp"]
    command += [shutil.which("qgis"), "--nologo", "--noversioncheck"]
    command += ["--profiles-path", profiles, "--code", start]
    with log.open("w") as output:
        process = subprocess.Popen(
            command, env=environment, cwd=folder, stdout=output, stderr=output, start_new_session=True
        )
        try:
            return process.wait(SECONDS_FOR_ALL)
        except subprocess.TimeoutExpired:
            return -1
        finally:  # also after Ctrl-C, which does not reach a session of its own
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)
