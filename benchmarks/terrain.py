"""Opening many tiles, refusing a job too large, and how large jobs grow."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine

import visada
from benchmarks.harness import SITE, SITE_XY, VISADA, Bench, Row, Run, duration, run, seconds, under
from visada.terrain.sources.hgt import degree_name

TILES = 5000
GROWTH_LIMIT = 12


def measure(bench: Bench) -> Iterator[Row]:
    yield from _many_tiles(bench)
    yield from _profile(bench)
    yield from _fine_dem(bench)
    yield from _growth(bench)


def _many_tiles(bench: Bench) -> Iterator[Row]:
    for kind, write in (("GeoTIFF", _write_geotiff), ("`.hgt`", _write_hgt)):
        folder = bench.scratch / write.__name__
        folder.mkdir()
        for index in range(TILES):
            write(folder, *divmod(index, 100))
        (taken,) = seconds(lambda folder=folder: visada.open_dem(folder), repeats=3)
        yield under(f"opening a folder of {TILES} {kind} tiles", taken, 2)
    refusal = run(
        VISADA,
        "viewshed",
        "--dem",
        folder,
        "--site",
        "25,50",
        "--radius",
        "2500km",
        "--max-memory",
        "2GB",
        expect=2,
    )
    yield under("refusing a 2500 km radius on that folder, whole command", refusal.seconds, 2)


def _write_geotiff(folder: Path, row: int, col: int) -> None:
    """Named so that only the header tells where the tile lies."""
    transform = Affine(10, 0, 300_000 + 1000 * col, 0, -10, 5_500_000 - 1000 * row)
    with rasterio.open(
        folder / f"{100 * row + col}.tif", "w", "GTiff", 100, 100, 1, "EPSG:32634", transform, "int16"
    ) as tile:
        tile.write(np.full((1, 100, 100), 200, "int16"))


def _write_hgt(folder: Path, south: int, west: int) -> None:
    """Of full size, but sparse, so that it takes no room."""
    with (folder / f"{degree_name(south, west)}.hgt").open("wb") as tile:
        tile.truncate(2 * 1201**2)


def _profile(bench: Bench) -> Iterator[Row]:
    dem, site = visada.open_dem(bench.dem), visada.Site(*SITE)
    ends = visada.geodesy.direct(*SITE, np.linspace(40, 50, 100), 50_000)
    targets = [visada.Site(lat, lon) for lat, lon in zip(ends.lat, ends.lon, strict=True)]
    (taken,) = seconds(lambda: [visada.profile(dem, site, target) for target in targets])
    yield Row("a warm 50 km profile", duration(taken / len(targets)))


def _fine_dem(bench: Bench) -> Iterator[Row]:
    x, y = SITE_XY
    dem = bench.warp("fine.tif", 5, (x - 25_000, y - 25_000, x + 25_000, y + 25_000))
    _command(bench, bench.dem, 1000)  # so that compiling is not measured
    job = _command(bench, dem, 25_000)
    dem.unlink()
    measured = f"{job.peak_mb:.0f} MB, {duration(job.seconds)}"
    yield Row(
        "5 m cells, 25 km radius (10 000 × 10 000), whole command",
        measured,
        "under 2 GB",
        job.peak_mb * 2**20 < 2e9,
    )


def _growth(bench: Bench) -> Iterator[Row]:
    """The same ground and range as the benchmark DEM, in ten times the cells."""
    with rasterio.open(bench.dem) as usual:
        tenfold = bench.warp("tenfold.tif", 30 / math.sqrt(10), usual.bounds)

    def warm(dem: Path) -> None:
        view = visada.viewshed(dem, visada.Site(*SITE, height=30), radius=50_000, target_height=2)
        visada.save(view, bench.scratch / "view.tif")

    small, large = seconds(lambda: warm(bench.dem), lambda: warm(tenfold), repeats=3)
    measured = f"{large / small:.1f} × ({duration(large)} against {duration(small)})"
    yield Row(
        "ten times the cells: warm time", measured, f"at most {GROWTH_LIMIT} ×", large <= GROWTH_LIMIT * small
    )
    small, large = (_command(bench, dem, 50_000).peak_mb for dem in (bench.dem, tenfold))
    tenfold.unlink()
    measured = f"{large / small:.1f} × ({large:.0f} MB against {small:.0f} MB)"
    yield Row(
        "ten times the cells: peak memory",
        measured,
        f"at most {GROWTH_LIMIT} ×",
        large <= GROWTH_LIMIT * small,
    )


def _command(bench: Bench, dem: Path, radius: float) -> Run:
    site = ("--site", "{},{}".format(*SITE), "--height", 30, "--target-height", 2)
    return run(VISADA, "viewshed", "--dem", dem, *site, "--radius", radius, "-o", bench.scratch / "view.tif")
