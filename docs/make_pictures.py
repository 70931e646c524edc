"""Draw the manual's pictures anew from its own examples: ``python docs/make_pictures.py [PAGE ...]``."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
IMAGES = ROOT / "docs" / "images"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_BLOCK = re.compile(r"(<!-- not run:[^\n]*-->\s*)?^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_WIDTH = 1100


def examples(page: Path) -> list[tuple[str, str]]:
    """The language and the code of each block that can be run."""
    found = _BLOCK.findall(page.read_text(encoding="utf-8"))
    return [(kind, code) for skipped, kind, code in found if kind in ("sh", "python") and not skipped]


def run_examples(page: Path, folder: Path) -> subprocess.CompletedProcess[str]:
    """Run them as one script, so that Python blocks share their names and all blocks keep their order."""
    for data in "sample_dem", "examples":
        shutil.copytree(ROOT / data, folder / data)
    script = "import subprocess\n" + "".join(
        code if kind == "python" else f"subprocess.run(['bash', '-euc', {code!r}], check=True)\n"
        for kind, code in examples(page)
    )
    env = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    command = sys.executable, "-c", script
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, encoding="utf-8")


def redraw(page: Path) -> None:
    """Renew each picture that the page shows and one of its examples writes."""
    with TemporaryDirectory() as folder:
        done = run_examples(page, Path(folder))
        print(done.stdout, done.stderr)
        done.check_returncode()
        for path in Path(folder).glob("*.png"):
            if f"images/{path.name}" in page.read_text(encoding="utf-8"):
                picture = Image.open(path).convert("RGB")
                picture.thumbnail((_WIDTH * (1.5 if picture.width > 2 * picture.height else 1), 2 * _WIDTH))
                picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(
                    IMAGES / path.name, optimize=True
                )


if __name__ == "__main__":
    for each in map(Path, sys.argv[1:] or PAGES):
        redraw(each)
