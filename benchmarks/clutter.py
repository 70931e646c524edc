"""What trees and buildings add to the cost of a viewshed."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import rasterio

import visada
from benchmarks.harness import SITE, Bench, Row, against, run, seconds
from benchmarks.many import FEW, many_command
from benchmarks.viewshed import viewshed_command

RADIUS = 50_000
TOWER = visada.Site(*SITE, height=30)


def measure(bench: Bench) -> Iterator[Row]:
    trees = bench.scratch / "trees.tif"
    with rasterio.open(bench.dem) as ground, rasterio.open(trees, "w", **ground.profile) as file:
        # Stands of 8 by 8 cells and 5 to 25 m, on two fifths of the ground.
        random, stands = np.random.default_rng(1), [-(-size // 8) for size in ground.shape]
        heights = random.integers(5, 26, stands) * (random.random(stands) < 0.4)
        heights = heights.repeat(8, 0).repeat(8, 1)[: ground.height, : ground.width]
        file.write(heights.astype(ground.dtypes[0]), 1)

    view = partial(visada.viewshed, bench.dem, TOWER, radius=RADIUS, target_height=2)
    bare, wooded, summed_up = seconds(
        view, lambda: view(clutter=trees), lambda: view(clutter=trees).hidden_by_clutter_km2, repeats=11
    )
    yield against("a viewshed with a clutter raster on the DEM's grid", wooded, "one without", bare, 1.5)
    yield Row("the same, with the second sweep that says how much it hid", f"{summed_up / bare:.2f} ×")

    output = bench.scratch / "view.tif"
    for case, command, repeats in [
        ("the whole command, which says so too", viewshed_command(bench.dem, output), 7),
        (f"the whole command for {FEW} sites of 10 km", many_command(bench, "viewshed", FEW), 3),
    ]:
        bare, wooded = seconds(
            partial(run, *command), partial(run, *command, "--clutter", trees), repeats=repeats
        )
        yield against(case, wooded, "one without", bare, 1.5)
