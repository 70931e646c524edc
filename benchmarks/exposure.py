"""The exposed height: its time beside a viewshed's, and its agreement with `sight` from the cell."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import visada
from benchmarks.harness import ROOT, SAMPLE_DEM, SITE, Accuracy, Bench, Row, against, seconds

TIP, EYE, CELLS = 150, 1.75, 500


def measure(bench: Bench) -> Iterator[Row]:
    dem = visada.open_dem(bench.dem)
    summit, lowland = visada.Site(*SITE, height=TIP), visada.Site(49.7, 18.3, height=TIP)
    for name, site, air in [
        ("on a summit", summit, "optical"),
        ("in the lowland", lowland, "optical"),
        ("on a summit, `standard` air", summit, "standard"),
    ]:
        look = partial(visada.viewshed, dem, site, radius=50_000, target_height=EYE, air=air)
        plain, exposed = seconds(look, partial(look, value="exposed"), repeats=3)
        yield against(f"a turbine {name}", exposed, "its viewshed", plain, 6)

    dems, valley = bench.reference / "dem", (36.55, -84.15)
    inversion = visada.read_air(ROOT / "examples" / "inversion.csv")
    duct = visada.read_air(
        bench.reference / "soundings" / "NKX_72293_20130708_12Z_duct.csv", wavelength="radio"
    )
    yield _agreement("the sample DEM", SAMPLE_DEM, (36.485, -84.2308), radius=15_000)
    yield _agreement("Big Tujunga", dems / "bigtujunga.tif", (34.347457, -118.170473), radius=12_000)
    yield _agreement("3″ tiles to 50 km", bench.tiles, (49.7, 18.3), radius=50_000)
    yield _agreement("woods", SAMPLE_DEM, (36.67, -84.24), clutter=ROOT / "examples" / "woods.geojson")
    yield _agreement("an inversion", SAMPLE_DEM, valley, radius=15_000, air=inversion)
    yield _agreement("the San Diego duct", SAMPLE_DEM, valley, radius=15_000, air=duct)

    look = partial(visada.viewshed, SAMPLE_DEM, visada.Site(*valley, height=TIP), radius=15_000, air=duct)
    plain, exposed = seconds(look, partial(look, value="exposed"), repeats=1)
    yield against("a turbine under that duct, on the sample DEM", exposed, "its viewshed", plain, 6)


def _agreement(
    name: str, source: Any, position: tuple[float, float], radius: float = 12_000, **options: Any
) -> Row:
    """Of random cells that see something of the turbine, since the others are nearly all plainly right."""
    dem, turbine = visada.open_dem(source), visada.Site(*position, height=TIP)
    view = visada.viewshed(dem, turbine, radius=radius, target_height=EYE, value="exposed", **options)
    cells = np.random.default_rng(0).permutation(np.argwhere(view.exposed_height > 0))[:CELLS].T
    places = zip(*view.internal.terrain.grid.to_latlon(*cells), strict=True)
    seen = [
        visada.sight(dem, visada.Site(*at, height=EYE), turbine, **options).visible_height for at in places
    ]
    share = 100 * float(np.mean(abs(view.exposed_height[tuple(cells)] - seen) <= 0.5))
    return Accuracy(f"within 0.5 m of `sight`, {name}", f"{share:.1f} %", "at least 99 %", share >= 99)
