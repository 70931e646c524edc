"""Run the benchmarks, and print them as Markdown tables. Run nothing else meanwhile."""

import compileall
import sys
import tempfile
import warnings
from importlib import import_module
from pathlib import Path

import visada
from benchmarks.harness import Bench

TOPICS = [
    "viewshed",
    "exposure",
    "clutter",
    "exports",
    "terrain",
    "contours",
    "sight",
    "panorama",
    "total_viewshed",
    "radio",
    "measured",
    "many",
    "plugin",
]


def main(topics: list[str]) -> None:
    if unknown := set(topics) - set(TOPICS):
        sys.exit(f"no topic {', '.join(unknown)}: give any of {', '.join(TOPICS)}")
    # pip does this for an ordinary install, but not for an editable one.
    compileall.compile_dir(Path(visada.__file__).parent, quiet=1)
    warnings.simplefilter("ignore", visada.VisadaWarning)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch))
        if not bench.tiles.is_dir():
            sys.exit(f"no reference data in {bench.reference}: set VISADA_REFERENCE_DATA")
        for topic in topics or TOPICS:
            module = import_module(f"benchmarks.{topic}")
            print(
                f"\n## {topic.capitalize()}\n\n| case | measured | target | |\n|---|---|---|---|", flush=True
            )
            for row in module.measure(bench):
                verdict = {True: "met", False: "**missed**", None: ""}[row.met]
                print(f"| {row.case} | {row.measured} | {row.target} | {verdict} |", flush=True)


main(sys.argv[1:])
