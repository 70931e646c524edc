"""Each model's coverage beside SPLAT!, its growth with the radius, and one link."""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import visada
from benchmarks.harness import VISADA, Accuracy, Bench, Row, duration, run, seconds, under

SITE = visada.Site(49.546, 18.447, height=30)
RADIO = {"frequency": 100e6, "erp_dbm": 60.0}
RADIUS = 50_000


class Case(NamedTuple):
    """A model, with its targets."""

    model: str
    title: str
    faster: int  #: than SPLAT!, whose -olditm is the same model as ours
    within_1_and_3_db: tuple[int, int]  #: percent of cells, against `link`
    link_seconds: float | None


CASES = Case("p1812", "P.1812", 30, (95, 99), 0.002), Case("itm", "ITM", 10, (90, 98), None)


def measure(bench: Bench) -> Iterator[Row]:
    splat, dem = _splat_seconds(bench.tiles, bench.scratch / "splat"), visada.open_dem(bench.tiles)
    for case in CASES:
        yield from _coverage(bench, case, splat)
        yield _link(dem, case)


def _coverage(bench: Bench, case: Case, splat: float) -> Iterator[Row]:
    def cover(radius: float) -> visada.Coverage:
        dem = visada.open_dem(bench.tiles)
        result = visada.coverage(dem, SITE, radius=radius, target_height=10, model=case.model, **RADIO)
        visada.save(result, bench.scratch / "coverage.tif")
        return result

    half, whole = seconds(lambda: cover(RADIUS / 2), lambda: cover(RADIUS))
    faster = f"{splat / whole:.1f} × faster than SPLAT! ({duration(whole)} against {duration(splat)})"
    title = f"{case.title} coverage of 50 km, warm, file to file"
    yield Row(title, faster, f"at least {case.faster} ×", splat / whole >= case.faster)
    growth = whole / half
    yield Row("the same, against 25 km", f"{growth:.2f} × the time", "about 4 ×, not 8 ×", growth < 5)

    asked = f"--site {SITE.lat},{SITE.lon} --height 30 --radius 50km --frequency 100MHz --erp 1kW".split()
    asked += ["--model", case.model, "-o", str(bench.scratch / "coverage.tif")]
    command = run(VISADA, "coverage", "--dem", bench.tiles, *asked)
    yield Row("the same, whole command", duration(command.seconds))
    yield Row("the same, peak memory", f"{command.peak_mb:.0f} MB", "under 1 GB", command.peak_mb < 1000)
    yield from _agreement(visada.open_dem(bench.tiles), cover(RADIUS), case)


def _splat_seconds(tiles: Path, folder: Path) -> float:
    """SPLAT!'s quickest of three runs. Converting the tiles is not counted."""
    folder.mkdir(exist_ok=True)
    for tile in sorted(tiles.glob("*.hgt")):
        run("srtm2sdf", "-d", "/dev/null", tile.resolve(), cwd=folder)
    (folder / "tx.qth").write_text(f"tx\n{SITE.lat}\n{360 - SITE.lon}\n30m\n")  # longitude counts westward
    # Average ground, N0, MHz, a continental climate, horizontal, half of locations and of time, watts ERP.
    (folder / "tx.lrp").write_text("15.0\n0.005\n301.0\n100.0\n5\n0\n0.5\n0.5\n1000\n")
    command = ["splat", "-t", "tx", "-L", "10", "-R", "50", "-metric", "-olditm", "-o", "cov"]
    runs = [run(*command, cwd=folder) for _ in range(3)]
    if "sea-level" in runs[0].stdout or not (folder / "cov.ppm").exists():
        sys.exit(f"SPLAT! did not map the terrain:\n{runs[0].stdout}")
    return min(each.seconds for each in runs)


def _agreement(dem: visada.Dem, result: visada.Coverage, case: Case) -> Iterator[Row]:
    from rasterio.transform import xy

    cells = np.random.default_rng(0).choice(np.argwhere(~np.isnan(result.loss_db)), 2000)
    lon, lat = xy(result.transform, *cells.T)
    links = _links(dem, lat, lon, case)
    error = abs(result.loss_db[*cells.T] - [link.path_loss_db for link in links])
    for decibels, wanted in zip((1, 3), case.within_1_and_3_db, strict=True):
        share = 100 * float(np.mean(error <= decibels))
        title = f"{case.title} coverage, cells within {decibels} dB of `link`"
        yield Accuracy(title, f"{share:.2f} % of 2000", f"at least {wanted} %", share >= wanted)


def _link(dem: visada.Dem, case: Case) -> Row:
    """Each link goes another way, so that only the terrain is warm."""
    lat, lon, _ = visada.geodesy.direct(SITE.lat, SITE.lon, np.arange(0, 360, 1.8), RADIUS)
    title = f"{case.title} link of 50 km, warm"
    taken = seconds(lambda: _links(dem, lat, lon, case))[0] / len(lat)
    return under(title, taken, case.link_seconds) if case.link_seconds else Row(title, duration(taken))


def _links(dem: visada.Dem, lat: Any, lon: Any, case: Case) -> list[visada.Link]:
    targets = (visada.Site(*place) for place in zip(lat, lon, strict=True))
    with warnings.catch_warnings(action="ignore", category=visada.ModelWarning):  # of short or steep paths
        return [visada.link(dem, SITE, target, model=case.model, **RADIO) for target in targets]
