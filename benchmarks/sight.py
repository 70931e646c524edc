"""A warm sight over 238 km of real terrain, from Ztracené kameny to Lomnický štít."""

from collections.abc import Iterator
from functools import partial

import visada
from benchmarks.harness import VISADA, Bench, Row, duration, run, seconds, under


def measure(bench: Bench) -> Iterator[Row]:
    dem = visada.open_dem(bench.tiles)
    site, target = visada.Site(50.0158, 17.1767, altitude=1250), visada.Site(49.1950, 20.2133, altitude=2634)
    sounding = bench.reference / "soundings" / "NKX_72293_20130708_12Z_duct.csv"
    airs = {
        "7/6 R": "optical",
        "standard air": "standard",
        "the San Diego duct": visada.read_air(sounding, wavelength="radio"),
    }
    times = seconds(*(partial(visada.sight, dem, site, target, air=air) for air in airs.values()))
    for name, taken in zip(airs, times, strict=True):
        yield under(f"warm sight over 238 km, {name}", taken, 0.050)

    ends = [
        "--site",
        site.position,
        "--altitude",
        1250,
        "--target",
        target.position,
        "--target-altitude",
        2634,
    ]
    (taken,) = seconds(
        lambda: run(VISADA, "sight", "--dem", bench.tiles, *ends, "--air", "standard"), repeats=3
    )
    yield Row("the same in standard air, whole command", duration(taken))
