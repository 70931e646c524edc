"""The total viewshed, beside a viewshed for each cell: its speed, and its error."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import visada
from benchmarks.harness import SAMPLE_DEM, Accuracy, Bench, Row, duration

_CELLS = 300


def measure(bench: Bench) -> Iterator[Row]:
    folder = bench.reference / "dem"
    yield from _case("Big Tujunga, 3 km", folder / "bigtujunga.tif", has_targets=True, radius=3000)
    part = {"around": visada.Site(34.32, -118.17), "within": 4000}
    mast = {"radius": 3000, "height": 30, "target_height": 2}
    yield from _case("the same from 30 m to 2 m, in part", folder / "bigtujunga.tif", **mast, **part)
    yield from _case("the sample DEM, 3″, 10 km, standard air", SAMPLE_DEM, radius=10_000, air="standard")
    alps = {"around": visada.Site(45.85, 6.8), "within": 6000}
    yield from _case("Mont Blanc, 3″ with voids, 10 km", folder / "N45E006.hgt", radius=10_000, **alps)
    yield from _case("the roofs of Athens, 1 m, 150 m", folder / "athens_DSM.tif", radius=150)


def _case(name: str, source: Path, *, has_targets: bool = False, **options: object) -> Iterator[Row]:
    """Both are warm, on an open DEM. The cells are drawn from all of the map, its edges included."""
    dem = visada.open_dem(source)
    visada.total_viewshed(SAMPLE_DEM, radius=200)
    start = time.perf_counter()
    total = visada.total_viewshed(dem, **options)
    ours = time.perf_counter() - start

    mapped = np.argwhere(~np.isnan(total.visible_area_km2))
    asked = {key: value for key, value in options.items() if key not in ("around", "within")}
    errors, times = [], []
    for row, col in np.random.default_rng(0).choice(mapped, _CELLS, replace=False):
        site = visada.Site(*map(float, total.internal.grid.to_latlon(row, col)))
        start = time.perf_counter()
        view = visada.viewshed(dem, site, **asked)
        times.append(time.perf_counter() - start)
        errors.append(100 * (total.visible_area_km2[row, col] / view.visible_area_km2 - 1))
    median, most = np.percentile(np.abs(errors), [50, 95])
    each = float(np.median(times))
    ratio = each * len(mapped) / ours
    measured = f"median {median:.2f} %, 95 % within {most:.1f} %, bias {np.median(errors):+.2f} %"
    target = ("median at most 2 %", bool(median <= 2)) if has_targets else ()
    yield Accuracy(f"{name}: error against `viewshed` at {_CELLS} cells", measured, *target)
    measured = f"{ratio:.0f} × ({duration(ours)} for {len(mapped)} cells, against {duration(each)} each)"
    target = ("at least 500 ×", ratio >= 500) if has_targets else ()
    yield Row(f"{name}: faster than a viewshed for each cell", measured, *target)
