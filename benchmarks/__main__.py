"""Run the benchmarks, and print the tables of docs/benchmarks.md. Run nothing else meanwhile."""

import argparse
import compileall
import sys
import tempfile
import warnings
from importlib import import_module
from pathlib import Path

import visada
from benchmarks.harness import Accuracy, Bench, Row

#: Each module, and its heading on the page.
TOPICS = {
    "viewshed": "Viewshed",
    "exposure": "Exposed height",
    "clutter": "Trees and buildings",
    "total_viewshed": "Total viewshed",
    "panorama": "Panorama",
    "sight": "Sight",
    "contours": "Contours",
    "radio": "Radio",
    "measured": "Against measurements",
    "many": "Many sites",
    "terrain": "Terrain",
    "exports": "Exports",
    "plugin": "Plugin",
}


def print_table(heading: str, rows: list[Row], with_targets: bool) -> None:
    if not rows:
        return
    columns = 3 if with_targets else 2
    lines = [("case", "measured", "target"), ("---",) * 3]
    lines += [(row.case, row.measured, row.target + " (not reached)" * (row.met is False)) for row in rows]
    print(f"\n## {heading}\n", *(f"| {' | '.join(line[:columns])} |" for line in lines), sep="\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("topics", nargs="*", help=f"any of {', '.join(TOPICS)}; by default all")
    parser.add_argument("--targets", action="store_true", help="add each case's target, to spot a regression")
    asked = parser.parse_args()
    if unknown := set(asked.topics) - set(TOPICS):
        parser.error(f"no topic {', '.join(unknown)}: give any of {', '.join(TOPICS)}")
    # pip does this for an ordinary install, but not for an editable one.
    compileall.compile_dir(Path(visada.__file__).parent, quiet=1)
    warnings.simplefilter("ignore", visada.VisadaWarning)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch))
        if not bench.tiles.is_dir():
            sys.exit(f"no reference data in {bench.reference}: set VISADA_REFERENCE_DATA")
        for topic in asked.topics or TOPICS:
            rows = list(import_module(f"benchmarks.{topic}").measure(bench))
            errors: list[Row] = [row for row in rows if isinstance(row, Accuracy)]
            print_table(TOPICS[topic], [row for row in rows if row not in errors], asked.targets)
            print_table(f"{TOPICS[topic]}, for docs/validation.md", errors, asked.targets)


main()
