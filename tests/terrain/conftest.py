import subprocess
import sys
import uuid
from dataclasses import dataclass
from pathlib import Path

import pytest


@dataclass
class Served:
    """A folder that a server on loopback offers at `url`."""

    folder: Path
    url: str

    def spoil(self, *faults):
        """Answer the next requests for rasters with an HTTP code, or "cut", "stall", "garbage" or "fine"."""
        (self.folder / "faults").write_text("\n".join(faults))

    @property
    def requests(self):
        """The file name and the bytes sent, for each request so far."""
        log = self.folder / "requests"
        lines = log.read_text().splitlines() if log.exists() else []
        return [(Path(name).name, int(size)) for name, size in map(str.split, lines)]


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    root = tmp_path_factory.mktemp("served")
    command = [sys.executable, Path(__file__).with_name("server.py")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=root, **pipes) as process:
        yield Served(root, f"http://127.0.0.1:{int(process.stdout.readline())}")


@pytest.fixture
def served(server, tmp_path, monkeypatch):
    """A fresh folder on the server, which also stands in for the Copernicus bucket, and a fresh cache."""
    name = uuid.uuid4().hex
    (server.folder / name).mkdir()
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("VISADA_COPERNICUS_URL", f"{server.url}/{name}")
    monkeypatch.setenv("VISADA_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("visada.terrain.sources.download.RETRY_DELAYS", (0, 0, 0))
    return Served(server.folder / name, f"{server.url}/{name}")
