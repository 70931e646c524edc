"""Many sites: speed beside a loop of gdal_viewshed, memory, and what 100 000 would cost."""

import time
from collections.abc import Iterator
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


def measure(bench: Bench) -> Iterator[Row]:
    count, areas, kept = (bench.scratch / name for name in ("count.tif", "areas.gpkg", "kept.checkpoint"))

    def ours(command: str, sites: int, *more: object) -> Run:
        kept.unlink(missing_ok=True)
        options = "--height", HEIGHT, "--radius", RADIUS, "--target-height", TARGET, "-o", count
        return run(
            VISADA, command, "--dem", bench.dem, "--sites", write_sites(bench.scratch, sites), *options, *more
        )

    def loop() -> None:
        for xy in positions(FEW).tolist():
            gdal_viewshed(bench.dem, bench.scratch / "one.tif", xy, HEIGHT, RADIUS)

    whole, gdal = seconds(lambda: ours("viewshed", FEW), loop, repeats=3)
    yield against(f"{FEW} sites of 10 km, whole command", whole, "a loop of gdal_viewshed", gdal, 0.25)

    ours("coverage", 2, "--preset", "fm")  # so that no compiling is timed
    cases = [
        ("viewsheds to a count raster", "viewshed", FEW, MANY, ()),
        ("viewsheds with a polygon each", "viewshed", FEW, MANY, ("-o", areas)),
        ("P.1812 coverages to a raster", "coverage", FEW // 4, FEW, ("--preset", "fm")),
    ]
    for case, command, few, many, more in cases:
        runs, sizes = [], []
        for sites in (few, many):
            runs.append(ours(command, sites, "--checkpoint", kept, *more))
            sizes.append(kept.stat().st_size)
        yield from _scaling(case, (few, many), runs, sizes)
    yield _merging(bench, kept)


def _merging(bench: Bench, kept: Path) -> Row:
    """The calling thread only hands out sites and takes in their answers, as a cluster's client does."""
    kept.unlink()
    sites, started = visada.read_sites(write_sites(bench.scratch, MANY)), time.thread_time()
    visada.viewshed(bench.dem, sites, height=HEIGHT, radius=RADIUS, target_height=TARGET, checkpoint=kept)
    each = (time.thread_time() - started) / MANY
    case = "merging 100 000 viewsheds, which no cluster shortens (without the network)"
    return Row(case, f"{each * PLANNED / 60:.1f} min ({duration(each)} a site)")


def _scaling(case: str, sites: tuple[int, int], runs: list[Run], sizes: list[int]) -> Iterator[Row]:
    """The estimate is the straight line through the two runs."""

    def planned(few: float, many: float) -> float:
        return many + (many - few) / (sites[1] - sites[0]) * (PLANNED - sites[1])

    small, large = runs
    peaks = f"{small.peak_mb:.0f} MB for {sites[0]} sites, {large.peak_mb:.0f} MB for {sites[1]}"
    if sites[1] == MANY:
        yield Row(f"peak memory, {case}", peaks, "at most 1.15 ×", large.peak_mb <= 1.15 * small.peak_mb)
    each = (large.seconds - small.seconds) / (sites[1] - sites[0])
    estimate = (
        f"{planned(small.seconds, large.seconds) / 60:.0f} min on {thread_count()} threads "
        f"({duration(each)} a site), and a checkpoint of {planned(*sizes) / 1e9:.1f} GB"
    )
    yield Row(f"100 000 {case}, estimated from {sites[0]} and {sites[1]}", estimate)
