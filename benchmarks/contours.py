"""Contours: a whole command from a table, and the library from terrain."""

import math
from collections.abc import Iterator

import visada
from benchmarks.harness import SITE, VISADA, Bench, Row, duration, run, seconds, under


def measure(bench: Bench) -> Iterator[Row]:
    table = bench.scratch / "station.csv"
    lines = ["LAT1:*;-9,874167", "LON1:*;-48,1125", "AZIMUTH*;PROT*;C1*;C2*;C3*"]
    for azimuth in range(360):
        lobe = 1 + 0.3 * math.cos(math.radians(azimuth))
        lines.append(";".join([str(azimuth), *(f"{km * 1000 * lobe:.0f}" for km in (30, 20, 35, 55))]))
    table.write_text("\n".join(lines))
    for extension in ("kml", "geojson", "gpkg", "png"):
        output = bench.scratch / f"contours.{extension}"
        (taken,) = seconds(lambda output=output: run(VISADA, "contours", "--table", table, "-o", output))
        yield under(f"four contours at 1° from a table to .{extension}, whole command", taken, 1.5)

    site = visada.Site(*SITE, height=60)
    (taken,) = seconds(
        lambda: visada.contours(bench.dem, site, target_height=[2, 30, 100], radius=50_000), repeats=3
    )
    yield Row("three contours at 1° from the benchmark DEM, 50 km, warm", duration(taken))

    sites = bench.scratch / "sites.csv"
    rows = (f"Site {n},{49 + n / 1e5:.6f},{18 + n / 1e5:.6f},{10 + n % 50},10000" for n in range(100_000))
    sites.write_text("\n".join(["name,lat,lon,height,radius", *rows]))
    (taken,) = seconds(lambda: visada.read_sites(sites), repeats=1)
    yield Row("reading 100 000 sites from CSV", duration(taken))
