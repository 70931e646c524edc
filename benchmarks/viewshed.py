"""The viewshed beside gdal_viewshed and GRASS's r.viewshed: speed, memory and accuracy."""

import os
import tempfile
import zlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import rasterio
from pyproj import Transformer

import visada
from benchmarks.harness import (
    SITE,
    SITE_XY,
    VISADA,
    Accuracy,
    Bench,
    Row,
    against,
    duration,
    run,
    seconds,
    under,
)
from tests.visibility.brute_force import BruteForce
from visada.visibility.sweep.drive import Question
from visada.visibility.sweep.frame import sweep_terrain

RADIUS, HEIGHT, TARGET = 50_000, 30, 2
COEFFICIENT = 1 / 7
TOWER = visada.Site(*SITE, height=HEIGHT)
#: Each site, and the most that its warm time may be of gdal_viewshed's.
SITES = {
    "summit": (TOWER, 0.4),
    "hill": (visada.Site(49.61, 18.30, height=30), 0.25),
    "valley": (visada.Site(49.50, 18.42, height=10), 0.25),
}
LARGE_BOUNDS, LARGE_RADIUS = (265_000, 5_441_000, 365_010, 5_541_010), 49_000
SETTLING_SAMPLES = 200

#: The table of exact needed heights, its DEM, and the site, height and radius.
REFERENCES = [
    ("missoula", "missoula_valley.tif", (46.96236268, -114.02992399), 30, 8000),
    ("bigtujunga", "bigtujunga.tif", (34.34745671, -118.17047344), 10, 6000),
    ("lysa_hora", "jeseniky_tatras", (49.54583333, 18.44666667), 30, 50_000),
]


def measure(bench: Bench) -> Iterator[Row]:
    yield from warm(bench)
    yield from commands(bench)
    yield from _first_and_slowest(bench)
    yield from _threads_and_air(bench)
    yield from accuracy(bench)


def gdal_viewshed(dem: Path, output: Path, xy: tuple[float, float], height: float, radius: float) -> Path:
    site = "-ox", xy[0], "-oy", xy[1], "-oz", height, "-tz", TARGET
    run("gdal_viewshed", "-q", *site, "-md", radius, "-cc", 1 - COEFFICIENT, dem, output)
    return output


def _grass(dem: Path, output: Path, xy: tuple[float, float], height: float, radius: float) -> float:
    """Run r.viewshed wholly in memory, and return the seconds that it took, without import and export."""
    with tempfile.TemporaryDirectory() as folder:
        run("grass", "-c", dem, "-e", Path(folder, "location"))
        grass = "grass", Path(folder, "location", "PERMANENT"), "--exec"
        run(*grass, "r.in.gdal", f"input={dem}", "output=dem")
        options = (
            f"-c -r -b input=dem output=view coordinates={xy[0]},{xy[1]} observer_elevation={height} "
            f"target_elevation={TARGET} max_distance={radius} refraction_coeff={COEFFICIENT} memory=8000"
        )
        taken = run(*grass, "r.viewshed", *options.split()).seconds
        run(*grass, "r.out.gdal", "--overwrite", "input=view", f"output={output}", "type=Byte")
    return taken


def viewshed_command(dem: Path, output: Path, radius: float = RADIUS) -> tuple[object, ...]:
    """The whole command from the summit."""
    options = f"--site {SITE[0]},{SITE[1]} --height {HEIGHT} --radius {radius} --target-height {TARGET}"
    return VISADA, "viewshed", "--dem", dem, *options.split(), "-o", output


def warm(bench: Bench) -> Iterator[Row]:
    def library(site: visada.Site) -> None:
        view = visada.viewshed(visada.open_dem(bench.dem), site, radius=RADIUS, target_height=TARGET)
        visada.save(view, bench.scratch / "ours.tif")

    for name, (site, limit) in SITES.items():
        xy = Transformer.from_crs("EPSG:4326", "EPSG:32634").transform(site.lat, site.lon)
        theirs = partial(gdal_viewshed, bench.dem, bench.scratch / "theirs.tif", xy, site.height, RADIUS)
        ours, gdal = seconds(partial(library, site), theirs, repeats=11)
        yield against(f"warm, file to file, the {name}", ours, "gdal_viewshed", gdal, limit)


def commands(bench: Bench) -> Iterator[Row]:
    large = bench.warp("large.tif", 10, LARGE_BOUNDS)
    for name, dem, radius, limit in [("", bench.dem, RADIUS, 2.5), (", 10⁸ cells", large, LARGE_RADIUS, 0.6)]:
        whole, gdal = seconds(
            partial(run, *viewshed_command(dem, bench.scratch / "ours.tif", radius)),
            partial(gdal_viewshed, dem, bench.scratch / "theirs.tif", SITE_XY, HEIGHT, radius),
        )
        yield against(f"whole command{name}", whole, "gdal_viewshed", gdal, limit)
    large.unlink()


def _first_and_slowest(bench: Bench) -> Iterator[Row]:
    command, theirs = viewshed_command(bench.dem, bench.scratch / "ours.tif"), bench.scratch / "theirs.tif"
    whole, helping = seconds(lambda: run(*command), lambda: run(VISADA, "--help"))
    grass = _grass(bench.dem, theirs, SITE_XY, HEIGHT, RADIUS)
    yield against("whole command", whole, "r.viewshed", grass, 1 / 25)
    peak = run(*command).peak_mb
    yield Row("whole command, peak memory", f"{peak:.0f} MB", "under 600 MB", peak < 600)
    cold = run(*command, env={"NUMBA_CACHE_DIR": str(bench.scratch / "empty cache")})
    yield under("first command after install, compiling included", cold.seconds, 10)
    yield under("`visada --help`", helping, 0.25)


def _threads_and_air(bench: Bench) -> Iterator[Row]:
    dem = visada.open_dem(bench.dem)
    view = visada.viewshed(dem, TOWER, radius=RADIUS, target_height=TARGET)
    question = Question(view.site, view.altitude, RADIUS, TARGET, view.earth, view.air, heights=False)

    def sweep_on(threads: str) -> None:
        with mock.patch.dict(os.environ, VISADA_THREADS=threads):
            sweep_terrain(view.internal.terrain, question, None, None)

    # Shared or throttled cores do not double anything, so time work that has nothing in common too.
    halves = [view.needed_height[1500:1650].tobytes()] * 2
    with ThreadPoolExecutor(2) as pool:
        one, two, alone, together = seconds(
            lambda: sweep_on("1"),
            lambda: sweep_on("2"),
            lambda: list(map(zlib.compress, halves)),
            lambda: list(pool.map(zlib.compress, halves)),
            repeats=31,
        )
    measured = f"{one / two:.2f} × ({duration(two)} against {duration(one)})"
    yield Row("the sweep, two threads against one", measured, "at least 1.7 ×", one / two >= 1.7)
    yield Row("for scale, two independent zlib compressions", f"{alone / together:.2f} ×")

    duct = visada.read_air(
        bench.reference / "soundings" / "NKX_72293_20130708_12Z_duct.csv", wavelength="radio"
    )
    inside = visada.Site(49.6, 18.4, altitude=620)
    cases = [(TOWER, "optical"), (TOWER, "standard"), (TOWER, duct), (inside, "optical"), (inside, duct)]
    times = seconds(
        *(
            lambda s=site, a=air: visada.viewshed(dem, s, radius=RADIUS, target_height=TARGET, air=a)
            for site, air in cases
        )
    )
    yield against("`standard` air", times[1], "constant curvature", times[0], 1.5)
    yield against("San Diego duct, from above it", times[2], "constant curvature", times[0], 20)
    yield against("San Diego duct, from inside it", times[4], "constant curvature", times[3], 20)


def accuracy(bench: Bench) -> Iterator[Row]:
    output = bench.scratch / "view.tif"
    for name, source, position, height, radius in REFERENCES:
        table = np.loadtxt(bench.reference / "viewshed" / f"{name}.csv", delimiter=",", skiprows=1)
        dem, site = bench.reference / "dem" / source, visada.Site(*position, height=height)
        visada.save(visada.viewshed(dem, site, radius=radius, target_height=TARGET), output)
        # The tiles' shared edges differ, and the last one counts, here as in Visada.
        run("gdalbuildvrt", whole := bench.scratch / "whole.vrt", *(sorted(dem.glob("*.hgt")) or [dem]))
        wrong = partial(_wrong, output, table, BruteForce(whole), site)
        ours = wrong(1)

        dem = bench.dem if dem.is_dir() else dem  # the peers need a projected DEM
        with rasterio.open(dem) as file:
            xy = Transformer.from_crs("EPSG:4326", file.crs.to_wkt()).transform(*position)
        gdal_viewshed(dem, output, xy, height, radius)
        gdal = wrong(255)
        _grass(dem, output, xy, height, radius)
        measured = f"{ours:.3f} % (gdal_viewshed {gdal:.2f} %, r.viewshed {wrong(1):.2f} %)"
        yield Accuracy(f"wrong about a 2 m target, {name}", measured, "at most 0.02 %", ours <= 0.02)


def _wrong(raster: Path, table: np.ndarray, exact: BruteForce, site: visada.Site, visible: int) -> float:
    """The percentage of the table's rows on which a raster disagrees, even with a finer line of sight."""
    lat, lon, needed = table.T
    with rasterio.open(raster) as file:
        x, y = Transformer.from_crs("EPSG:4326", file.crs.to_wkt(), always_xy=True).transform(lon, lat)
        row, col = rasterio.transform.rowcol(file.transform, x, y)
        seen = file.read(1)[np.clip(row, 0, file.height - 1), np.clip(col, 0, file.width - 1)] == visible
    altitude = exact.ground(site.lat, site.lon)[0] + site.height
    wrong = sum(
        seen[n] != (exact.needed_height(site, altitude, lat[n], lon[n], samples=SETTLING_SAMPLES) <= TARGET)
        for n in np.flatnonzero(seen != (needed <= TARGET))
    )
    return 100 * wrong / len(table)
