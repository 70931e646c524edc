"""What every benchmark shares: the data, the clocks and the table.

A topic is a module with ``measure(bench) -> Iterator[Row]``. ``python -m benchmarks [topic ...]`` runs them.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

ROOT = Path(__file__).parent.parent
VISADA = Path(sys.executable).with_name("visada")
SAMPLE_DEM = ROOT / "sample_dem" / "jacksboro.tif"

#: The benchmark's site on Lysá hora: latitude and longitude, and x and y in the DEM's CRS.
SITE, SITE_XY = (49.545982, 18.446844), (315_315, 5_491_285)


@dataclass(frozen=True)
class Row:
    """One line of the table. `met` is None where there is no target."""

    case: str
    measured: str
    target: str = ""
    met: bool | None = None


class Accuracy(Row):
    """A line that measures an error, and so belongs with the validation."""


@dataclass(frozen=True)
class Run:
    """What one whole command cost."""

    seconds: float
    peak_mb: float
    stdout: str


def seconds(*calls: Callable[[], object], repeats: int = 7) -> list[float]:
    """The median wall time of each call, after a warm-up. They take turns, to share any noise."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(repeats + 1):
        for call, taken in zip(calls, times, strict=True):
            start = time.perf_counter()
            call()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]


def run(
    *command: object, cwd: Path | None = None, env: Mapping[str, str] | None = None, expect: int = 0
) -> Run:
    """Run a command to its end. GNU time reads its peak memory: a direct child would inherit ours."""
    with tempfile.NamedTemporaryFile("r") as peak:
        words = ["/usr/bin/time", "-q", "-f", "%M", "-o", peak.name, *map(str, command)]
        start = time.perf_counter()
        done = subprocess.run(
            words, cwd=cwd, env={**os.environ, **(env or {})}, capture_output=True, text=True
        )
        taken = time.perf_counter() - start
        if done.returncode != expect:
            raise RuntimeError(f"{' '.join(words[6:])} ended with {done.returncode}: {done.stderr}")
        return Run(taken, int(peak.read()) / 1024, done.stdout)


def duration(value: float) -> str:
    """Seconds, written for the table."""
    return f"{value * 1000:.3g} ms" if value < 0.9995 else f"{value:.3g} s"


def under(case: str, taken: float, limit: float) -> Row:
    """A time against a fixed limit."""
    return Row(case, duration(taken), f"under {duration(limit)}", taken < limit)


def against(case: str, taken: float, peer: str, peer_taken: float, limit: float) -> Row:
    """A time as a ratio to a peer's from the same run."""
    ratio = taken / peer_taken
    measured = f"{ratio:.3g} × {peer} ({duration(taken)} against {duration(peer_taken)})"
    return Row(case, measured, f"at most {limit:.3g} ×", ratio <= limit)


class Bench:
    """The reference data, and a scratch folder."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.reference = Path(os.environ.get("VISADA_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
        self.tiles = self.reference / "dem" / "jeseniky_tatras"

    @cached_property
    def dem(self) -> Path:
        """The benchmark DEM: 3601 × 3601 cells of 30 m."""
        return self.warp("bench.tif", 30, (261_000, 5_437_000, 369_030, 5_545_030))

    def warp(self, name: str, cell: float, bounds: Sequence[float]) -> Path:
        """The reference tiles, resampled to UTM zone 34."""
        mosaic, dem = self.scratch / "tiles.vrt", self.scratch / name
        run("gdalbuildvrt", mosaic, *sorted(self.tiles.glob("*.hgt")))
        options = "-overwrite", "-t_srs", "EPSG:32634", "-r", "cubic", "-ot", "Float32"
        run("gdalwarp", *options, "-tr", cell, cell, "-te", *bounds, mosaic, dem)
        return dem
