import json
import os
import re
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of reference data, which may not be redistributed."""
    folder = Path(os.environ.get("VISADA_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("VISADA_REQUIRE_ALL") else pytest.skip
        stop(f"no reference data in {folder}: set VISADA_REFERENCE_DATA")
    return folder


@pytest.fixture(scope="session")
def sample_dem():
    return ROOT / "sample_dem" / "jacksboro.tif"


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    @property
    def refusal(self):
        """The one line with which bad input was refused."""
        assert (self.code, self.out) == (2, ""), self.err
        (line,) = self.err.splitlines()
        return line


@pytest.fixture
def cli(capsys):
    """Run ``visada`` with the given arguments, in this process."""
    from visada.cli import visada
    from visada.cli.terminal import run

    def call(*arguments):
        code = run(visada, [str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        # Which test is the first to compile a kernel is a matter of chance.
        return Outcome(code, out, re.sub(r"(?m)^Compiling kernels.*\n", "", err))

    return call
