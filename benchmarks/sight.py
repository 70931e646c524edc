"""A warm sight over 238 km of real terrain, from Ztracené kameny to Lomnický štít."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import visada
from benchmarks.harness import SAMPLE_DEM, VISADA, Bench, Row, duration, run, seconds, under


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
    yield from pairs()


def pairs() -> Iterator[Row]:
    """Random sites all over the sample DEM."""
    dem = visada.open_dem(SAMPLE_DEM)
    places = np.random.default_rng(0).uniform((36.47, -84.39), (36.71, -84.1), (1000, 2))
    sites = [visada.Site(lat, lon, height=30) for lat, lon in places]
    for near, far in (sites[:50], sites[50:100]), (sites[:1], sites[1:]), (sites[1:], sites[:1]):
        (taken,) = seconds(partial(visada.sights, dem, near, far), repeats=3)
        rate = len(near) * len(far) / taken
        yield Row(
            f"sites to targets, {len(near)} by {len(far)}", f"{rate:.0f} pairs a second", "1000", rate >= 1000
        )
