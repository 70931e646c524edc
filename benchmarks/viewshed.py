"""The viewshed beside gdal_viewshed and GRASS's r.viewshed: speed, memory and accuracy."""

import os
import tempfile
import zlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import numpy as np
import rasterio
from pyproj import Transformer

import visada
from benchmarks.harness import SITE, SITE_XY, VISADA, Bench, Row, against, duration, run, seconds, under
from visada.visibility.sweep.drive import Question
from visada.visibility.sweep.frame import sweep_terrain

RADIUS, HEIGHT, TARGET = 50_000, 30, 2
COEFFICIENT = 1 / 7
TOWER = visada.Site(*SITE, height=HEIGHT)

#: The table of exact needed heights, its DEM, and the site, height and radius.
REFERENCES = [
    ("missoula", "missoula_valley.tif", (46.96236268, -114.02992399), 30, 8000),
    ("bigtujunga", "bigtujunga.tif", (34.34745671, -118.17047344), 10, 6000),
    ("lysa_hora", "jeseniky_tatras", (49.54583333, 18.44666667), 30, 50_000),
]


def measure(bench: Bench) -> Iterator[Row]:
    yield from _speed(bench)
    yield from _threads_and_air(bench)
    yield from _accuracy(bench)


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


def _speed(bench: Bench) -> Iterator[Row]:
    ours, theirs = bench.scratch / "ours.tif", bench.scratch / "theirs.tif"
    options = f"--site {SITE[0]},{SITE[1]} --height {HEIGHT} --radius {RADIUS} --target-height {TARGET}"
    command = VISADA, "viewshed", "--dem", bench.dem, *options.split(), "-o", ours

    def library() -> None:
        dem = visada.open_dem(bench.dem)
        visada.save(visada.viewshed(dem, TOWER, radius=RADIUS, target_height=TARGET), ours)

    warm, whole, gdal, helping = seconds(
        library,
        lambda: run(*command),
        lambda: gdal_viewshed(bench.dem, theirs, SITE_XY, HEIGHT, RADIUS),
        lambda: run(VISADA, "--help"),
        repeats=11,
    )
    yield against("warm, file to file", warm, "gdal_viewshed", gdal, 0.6)
    yield against("whole command", whole, "gdal_viewshed", gdal, 4)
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
    question = Question(view.site, view.altitude, RADIUS, TARGET, view.earth, view.air)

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


def _accuracy(bench: Bench) -> Iterator[Row]:
    output = bench.scratch / "view.tif"
    for name, source, position, height, radius in REFERENCES:
        table = np.loadtxt(bench.reference / "viewshed" / f"{name}.csv", delimiter=",", skiprows=1)
        dem, site = bench.reference / "dem" / source, visada.Site(*position, height=height)
        visada.save(visada.viewshed(dem, site, radius=radius, target_height=TARGET), output)
        ours = _wrong(output, 1, table)

        dem = bench.dem if dem.is_dir() else dem  # the peers need a projected DEM
        with rasterio.open(dem) as file:
            xy = Transformer.from_crs("EPSG:4326", file.crs.to_wkt()).transform(*position)
        gdal = _wrong(gdal_viewshed(dem, output, xy, height, radius), 255, table)
        _grass(dem, output, xy, height, radius)
        measured = f"{ours:.2f} % (gdal_viewshed {gdal:.2f} %, r.viewshed {_wrong(output, 1, table):.2f} %)"
        yield Row(f"wrong about a 2 m target, {name}", measured, "at most 0.2 %", ours <= 0.2)


def _wrong(raster: Path, visible: int, table: np.ndarray) -> float:
    """The percentage of the table's rows on which a raster disagrees."""
    lat, lon, needed = table.T
    with rasterio.open(raster) as file:
        x, y = Transformer.from_crs("EPSG:4326", file.crs.to_wkt(), always_xy=True).transform(lon, lat)
        row, col = rasterio.transform.rowcol(file.transform, x, y)
        seen = file.read(1)[np.clip(row, 0, file.height - 1), np.clip(col, 0, file.width - 1)] == visible
    return 100 * float(np.mean(seen != (needed <= TARGET)))
