"""The panorama: its speed beside the viewshed's, and its skyline beside `sight` and GRASS's r.horizon."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from pyproj import Proj, Transformer

import visada
from benchmarks.harness import SITE, Accuracy, Bench, Row, against, duration, run, seconds
from benchmarks.viewshed import RADIUS, TARGET, TOWER
from visada.geodesy import direct

_AZIMUTHS = 500
_CORNER = 261_000, 5_437_000


def measure(bench: Bench) -> Iterator[Row]:
    yield from _speed(bench)
    yield from against_sight(bench)
    yield from against_grass(bench)


def _speed(bench: Bench) -> Iterator[Row]:
    def viewshed() -> None:
        view = visada.viewshed(visada.open_dem(bench.dem), TOWER, radius=RADIUS, target_height=TARGET)
        visada.save(view, bench.scratch / "viewshed.tif")

    def panorama() -> visada.Panorama:
        return visada.panorama(visada.open_dem(bench.tiles), TOWER, radius=100_000, angular_resolution=0.02)

    ours, peer = seconds(panorama, viewshed, repeats=5)
    yield against("360° at 0.02° over 100 km of 3″ tiles, warm", ours, "the benchmark viewshed", peer, 10)
    view = panorama()
    (drawing,) = seconds(lambda: visada.save(view, bench.scratch / "panorama.png"), repeats=1)
    yield Row("drawing it", duration(drawing))


def against_sight(bench: Bench) -> Iterator[Row]:
    """The lowest ray that `sight` gets to the end of the range, on random azimuths."""
    cases = [
        ("Lysá hora, 30 m up", bench.tiles, TOWER, 55_000, "standard"),
        ("a valley in the Tatras", bench.tiles, visada.Site(49.2010, 20.0710), 20_000, "optical"),
        (
            "Big Tujunga",
            bench.reference / "dem" / "bigtujunga.tif",
            visada.Site(34.34, -118.17),
            6000,
            "optical",
        ),
    ]
    for name, source, site, radius, air in cases:
        dem = visada.open_dem(source, voids="fill")
        view, misses = visada.panorama(dem, site, radius=radius, air=air), []
        for n in np.random.default_rng(0).choice(len(view.azimuth), _AZIMUTHS, replace=False):
            lat, lon, _ = direct(site.lat, site.lon, view.azimuth[n], radius)
            sight = visada.sight(dem, site, visada.Site(float(lat), float(lon), height=100), air=air)
            misses.append(abs(view.angle[n] - np.degrees(sight.internal.lowest or np.nan)))
        share = float(np.mean(np.array(misses) <= 0.01))
        measured = f"{100 * share:.1f} %, at worst {max(misses):.4f}°"
        yield Accuracy(f"skyline within 0.01° of `sight`: {name}, {air}", measured, "99 %", share >= 0.99)


def against_grass(bench: Bench) -> Iterator[Row]:
    """r.horizon looks from the ground, without air, at cell centres, and anticlockwise from true east."""
    utm, summit = Proj("EPSG:32634"), visada.snap(bench.dem, visada.Site(*SITE), 200)
    for name, place in {
        "Lysá hora": (summit.lat, summit.lon),
        "the valley under it": (49.535, 18.395),
    }.items():
        x, y = (np.array(utm(*place[::-1])) - _CORNER) // 30 * 30 + 15 + _CORNER  # the middle of a cell
        with tempfile.TemporaryDirectory() as folder:
            run("grass", "-c", bench.dem, "-e", Path(folder, "location"))
            grass = "grass", Path(folder, "location", "PERMANENT"), "--exec"
            run(*grass, "r.in.gdal", f"input={bench.dem}", "output=dem")
            asked = f"-d elevation=dem coordinates={x},{y} direction=0 step=0.5 maxdistance={RADIUS}"
            lines = run(*grass, "r.horizon", *asked.split()).stdout.splitlines()
        from_east, theirs = np.loadtxt([line for line in lines if line[:1].isdigit()], delimiter=",").T
        lon, lat = Transformer.from_crs(32634, 4326, always_xy=True).transform(x, y)
        azimuth = 90 - from_east
        view = visada.panorama(bench.dem, visada.Site(lat, lon, height=0), radius=RADIUS, air="none")
        misses = abs(np.interp(azimuth, view.azimuth, view.angle, period=360) - theirs)
        is_far = np.interp(azimuth, view.azimuth, view.distance, period=360) > 1000
        for which, some in ("beyond 1 km", misses[is_far]), ("nearer", misses[~is_far]):
            if some.size:
                measured = f"median {np.median(some):.3f}°, 95 % within {np.percentile(some, 95):.3f}°"
                yield Accuracy(f"skyline against r.horizon: {name}, {some.size} azimuths {which}", measured)
