"""Many sites: speed beside a loop of gdal_viewshed, memory, and what 100 000 would cost."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import numpy as np
from pyproj import Transformer

import visada
from benchmarks.harness import VISADA, Bench, Row, Run, against, duration, run, seconds
from benchmarks.viewshed import TARGET, gdal_viewshed
from visada.workers import thread_count

RADIUS, HEIGHT = 10_000, 30
FEW, MANY, PLANNED = 200, 2000, 100_000
#: Where sites may stand on the benchmark DEM for all of their range to lie on it.
CORNERS = (271_100, 5_447_100), (358_900, 5_534_900)


def positions(count: int) -> np.ndarray:
    """Seeded x and y, spread evenly over the DEM."""
    return np.random.default_rng(1).uniform(*CORNERS, (count, 2))


def write_sites(folder: Path, count: int) -> Path:
    lat, lon = Transformer.from_crs("EPSG:32634", "EPSG:4326").transform(*positions(count).T)
    path = folder / f"sites{count}.csv"
    np.savetxt(path, np.column_stack([lat, lon]), "%.8f", ",", header="lat,lon", comments="")
    return path


def many_command(bench: Bench, command: str, sites: int) -> tuple[object, ...]:
    """The whole command, from so many sites to one raster."""
    options = (
        "--height",
        HEIGHT,
        "--radius",
        RADIUS,
        "--target-height",
        TARGET,
        "-o",
        bench.scratch / "count.tif",
    )
    return VISADA, command, "--dem", bench.dem, "--sites", write_sites(bench.scratch, sites), *options


def measure(bench: Bench) -> Iterator[Row]:
    areas, kept = bench.scratch / "areas.gpkg", bench.scratch / "kept.checkpoint"

    def ours(command: str, sites: int, *more: object) -> Run:
        kept.unlink(missing_ok=True)
        return run(*many_command(bench, command, sites), *more)

    def loop() -> None:
        for xy in positions(FEW).tolist():
            gdal_viewshed(bench.dem, bench.scratch / "one.tif", xy, HEIGHT, RADIUS)

    whole, gdal = seconds(lambda: ours("viewshed", FEW), loop, repeats=3)
    yield against(f"{FEW} sites of 10 km, whole command", whole, "a loop of gdal_viewshed", gdal, 0.08)

    for case, more in (("viewsheds to a count raster", ()), ("viewsheds with a polygon each", ("-o", areas))):
        few, many = (ours("viewshed", sites, "--checkpoint", kept, *more) for sites in (FEW, MANY))
        peaks = f"{few.peak_mb:.0f} MB for {FEW} sites, {many.peak_mb:.0f} MB for {MANY}"
        yield Row(f"peak memory, {case}", peaks, "at most 1.15 ×", many.peak_mb <= 1.15 * few.peak_mb)
        yield _estimate(case, many, MANY, kept)
    ours("coverage", 2, "--preset", "fm")  # so that no compiling is timed
    coverages = ours("coverage", FEW, "--preset", "fm", "--checkpoint", kept)
    yield _estimate("P.1812 coverages to a raster", coverages, FEW, kept)
    yield _merging(bench, kept)


def _estimate(case: str, measured: Run, sites: int, kept: Path) -> Row:
    """The whole command's time in proportion. Of its checkpoint, the common map does not grow."""
    with closing(sqlite3.connect(kept)) as database:
        query = "SELECT avg(length(record) + length(cells)) FROM sites JOIN masks USING (site)"
        size = kept.stat().st_size + database.execute(query).fetchone()[0] * (PLANNED - sites)
    each = measured.seconds / sites
    time_taken = f"{each * PLANNED / 60:.0f} min on {thread_count()} threads ({duration(each)} a site)"
    return Row(
        f"100 000 {case}, estimated from {sites}", f"{time_taken}, and {size / 1e9:.1f} GB of checkpoint"
    )


def _merging(bench: Bench, kept: Path) -> Row:
    """The calling thread only hands out sites and takes in their answers, as a cluster's client does."""
    kept.unlink()
    sites, started = visada.read_sites(write_sites(bench.scratch, MANY)), time.thread_time()
    visada.viewshed(bench.dem, sites, height=HEIGHT, radius=RADIUS, target_height=TARGET, checkpoint=kept)
    each = (time.thread_time() - started) / MANY
    case = "merging 100 000 viewsheds, which no cluster shortens (without the network)"
    return Row(case, f"{each * PLANNED / 60:.1f} min ({duration(each)} a site)")
