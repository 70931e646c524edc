"""Live mode in the full QGIS: from a click on the canvas to the layer, on the sample DEM."""

import statistics
import time
from collections.abc import Iterator
from typing import Any

from benchmarks.harness import Bench, Row, duration, under

CLICKS = 30


def click_about(user: Any) -> dict[str, list[float]]:
    """Runs inside QGIS. The seconds from each click to the new layer, and to the end of drawing it."""
    from tests.qgis_plugin.scenarios.user import wait_until

    user.fill(height="30", radius="")  # as far as the DEM goes
    times: dict[str, list[float]] = {"layer": [], "drawn": []}
    drawn: list[float] = []
    user.canvas.mapCanvasRefreshed.connect(lambda: drawn.append(time.perf_counter()))
    for click in range(CLICKS):
        start = time.perf_counter()
        user.click((36.5 + 0.006 * click, -84.35 + 0.008 * (7 * click % CLICKS)))
        user.wait()
        times["layer"].append(time.perf_counter() - start)
        assert user.groups()["Live viewshed"]["Visibility"].source() == str(
            user.bench.tab.result.files[".tif"]
        )
        drawn.clear()
        wait_until(lambda: drawn and not user.canvas.isDrawing())
        times["drawn"].append(drawn[-1] - start)
    return times


def measure(bench: Bench) -> Iterator[Row]:
    from tests.qgis_plugin.launch import run_in_qgis, why_not

    case = "QGIS live mode, whole sample DEM: click to layer"
    if reason := why_not():
        yield Row(case, f"not run ({reason})")
        return
    folder = bench.scratch / "qgis"
    folder.mkdir()
    scenario = f"{__file__}::click_about"
    session = run_in_qgis([scenario], folder)
    times = session.results.get(scenario, {}).get("value")
    if not times:
        raise RuntimeError(f"the clicks failed: {session.results} {session.log}")
    yield under(f"{case}, median of {CLICKS}", statistics.median(times["layer"]), 0.3)
    yield under("the same, slowest, the first click included", max(times["layer"]), 0.3)
    yield Row("the same, until the map is redrawn, median", duration(statistics.median(times["drawn"])))
