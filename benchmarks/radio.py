"""P.1812 coverage beside SPLAT!, its growth with the radius, and one link."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import visada
from benchmarks.harness import VISADA, Bench, Row, duration, run, seconds, under

SITE = visada.Site(49.546, 18.447, height=30)
RADIO = {"frequency": 100e6, "erp_dbm": 60.0}
RADIUS = 50_000


def measure(bench: Bench) -> Iterator[Row]:
    def cover(radius: float) -> visada.Coverage:
        result = visada.coverage(visada.open_dem(bench.tiles), SITE, radius=radius, target_height=10, **RADIO)
        visada.save(result, bench.scratch / "coverage.tif")
        return result

    half, whole = seconds(lambda: cover(RADIUS / 2), lambda: cover(RADIUS))
    splat = _splat_seconds(bench.tiles, bench.scratch / "splat")
    faster = f"{splat / whole:.1f} × faster than SPLAT! ({duration(whole)} against {duration(splat)})"
    yield Row("P.1812 coverage of 50 km, warm, file to file", faster, "at least 12 ×", splat / whole >= 12)
    growth = whole / half
    yield Row("the same, against 25 km", f"{growth:.2f} × the time", "about 4 ×, not 8 ×", growth < 5)

    asked = f"--site {SITE.lat},{SITE.lon} --height 30 --radius 50km --frequency 100MHz --erp 1kW".split()
    command = run(VISADA, "coverage", "--dem", bench.tiles, *asked, "-o", bench.scratch / "coverage.tif")
    yield Row("the same, whole command", duration(command.seconds))
    yield Row("the same, peak memory", f"{command.peak_mb:.0f} MB", "under 1 GB", command.peak_mb < 1000)

    dem = visada.open_dem(bench.tiles)
    yield from _agreement(dem, cover(RADIUS))
    yield _link(dem)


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


def _agreement(dem: visada.Dem, result: visada.Coverage) -> Iterator[Row]:
    from rasterio.transform import xy

    cells = np.random.default_rng(0).choice(np.argwhere(~np.isnan(result.loss_db)), 2000)
    lon, lat = xy(result.transform, *cells.T)
    links = [visada.link(dem, SITE, visada.Site(*place), **RADIO) for place in zip(lat, lon, strict=True)]
    error = abs(result.loss_db[*cells.T] - [link.path_loss_db for link in links])
    for decibels, wanted in ((1, 95), (3, 99)):
        share = 100 * float(np.mean(error <= decibels))
        case = f"the same, cells within {decibels} dB of `link`"
        yield Row(case, f"{share:.2f} % of 2000", f"at least {wanted} %", share >= wanted)


def _link(dem: visada.Dem) -> Row:
    """Each link goes another way, so that only the terrain is warm."""
    lat, lon, _ = visada.geodesy.direct(SITE.lat, SITE.lon, np.arange(0, 360, 1.8), RADIUS)
    targets = [visada.Site(*place) for place in zip(lat, lon, strict=True)]
    (taken,) = seconds(lambda: [visada.link(dem, SITE, target, **RADIO) for target in targets])
    return under("P.1812 link of 50 km, warm", taken / len(targets), 0.002)
