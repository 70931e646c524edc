"""One analytic landscape gives one viewshed, however and wherever it is stored.

The right answer is worked out from the formula itself, with no raster and none of Visada's geometry.
"""

from dataclasses import dataclass, field

import numpy as np
import pytest
from affine import Affine
from pyproj import Geod, Transformer

import visada
from tests.terrain.builders import STRICT, centres, write_raster

pytestmark = pytest.mark.filterwarnings(STRICT)

GEOD = Geod(ellps="WGS84")
RADIUS, HEIGHT, TARGET = 4000.0, 60.0, 2.0
EFFECTIVE_RADIUS = 6_371_000 * 7 / 6
US_FOOT = 1200 / 3937


def landscape(azimuth, distance):
    """Lopsided hills round the site, so that a mirrored, turned or shifted copy shows."""
    east, north = distance * np.sin(np.radians(azimuth)), distance * np.cos(np.radians(azimuth))
    waves = 45 * np.sin(east / 410 + 1) * np.cos(north / 530 - 0.4) + 25 * np.sin((east + 2 * north) / 700)
    return 400 + waves + 0.01 * east + 90 * np.exp(-((east - 900) ** 2 + (north + 1300) ** 2) / 500**2)


def true_needed_height(azimuth, distance):
    along = distance[:, None] * np.linspace(0, 1, 401)[1:]
    rise = landscape(azimuth[:, None], along) - along**2 / (2 * EFFECTIVE_RADIUS) - landscape(0, 0) - HEIGHT
    return (rise / along).max(axis=1) * distance - rise[:, -1]


@pytest.fixture(scope="module")
def true_area_km2():
    azimuth, distance = np.meshgrid(np.arange(0.25, 360, 0.5), np.arange(2.5, RADIUS, 5))
    rise = landscape(azimuth, distance) - distance**2 / (2 * EFFECTIVE_RADIUS) - landscape(0, 0) - HEIGHT
    seen = (rise + TARGET) / distance >= np.maximum.accumulate(rise / distance)
    return (seen * distance).sum() * np.radians(0.5) * 5 / 1e6


@dataclass
class Storage:
    """`cell` is in the CRS's units, about 25 m on the ground; a negative second value is north-up."""

    crs: str
    cell: tuple[float, float]
    lat: float = 40.7
    lon: float = -73.9
    turn: float = 0
    shift_x: float = 0
    metres_per_unit: float = 1
    offset: float = 0
    dtype: str = "float32"
    options: dict = field(default_factory=dict)

    def write(self, path):
        x, y = Transformer.from_crs(4326, self.crs, always_xy=True).transform(self.lon, self.lat)
        cos, sin = np.cos(np.radians(self.turn)), np.sin(np.radians(self.turn))
        a, b, d, e = self.cell[0] * cos, -self.cell[1] * sin, self.cell[0] * sin, self.cell[1] * cos
        transform = Affine(a, b, x + self.shift_x - 200.3 * a - 199.1 * b, d, e, y - 200.3 * d - 199.1 * e)
        lon, lat = Transformer.from_crs(self.crs, 4326, always_xy=True).transform(
            *centres(transform, (400, 400))
        )
        azimuth, _, distance = GEOD.inv(*np.broadcast_arrays(self.lon, self.lat, lon, lat))
        values = (landscape(azimuth, distance) - self.offset) / self.metres_per_unit
        values = values if self.dtype == "float32" else values.round()
        return write_raster(path, values.astype(self.dtype), transform, self.crs, **self.options)


DEGREES, METRES, FEET = (0.0003, -0.00022), (25, -25), (80, -80)
SCALED = {"attributes": {"scales": 0.01, "offsets": 400}}
STORAGES = {
    "degrees": Storage("EPSG:4326", DEGREES),
    "UTM": Storage("EPSG:32618", METRES),
    "the next UTM zone, in oblong cells": Storage("EPSG:32619", (22, -35)),
    "Web Mercator": Storage("EPSG:3857", (33, -33)),
    "polar stereographic": Storage("EPSG:3413", METRES, lat=72, lon=20),
    "State Plane, unit in the band": Storage(
        "EPSG:2263", FEET, metres_per_unit=US_FOOT, options={"attributes": {"units": "US survey foot"}}
    ),
    "State Plane, unit in the vertical CRS": Storage("EPSG:2263+6360", FEET, metres_per_unit=US_FOOT),
    "Tokyo datum, 450 m from WGS 84": Storage("EPSG:4301", DEGREES, lat=35.7, lon=139.2),
    "NAD27": Storage("EPSG:26718", METRES),
    "Krovak, whose axes point south and west": Storage("EPSG:2065", METRES, lat=49.5, lon=16),
    "south-up": Storage("EPSG:32618", (25, 25)),
    "east to west": Storage("EPSG:4326", (-0.0003, -0.00022)),
    "rotated": Storage("EPSG:32618", METRES, turn=33),
    "longitudes 0 to 360": Storage("EPSG:4326", DEGREES, shift_x=360),
    "scale and offset": Storage(
        "EPSG:32618", METRES, metres_per_unit=0.01, offset=400, dtype="int16", options=SCALED
    ),
    "pixel is point": Storage("EPSG:4326", DEGREES, options={"tags": {"AREA_OR_POINT": "Point"}}),
    "across longitude 0": Storage("EPSG:4326", DEGREES, lon=0.004),
    "across longitude 180 from the east": Storage("EPSG:4326", DEGREES, lon=179.996),
    "across longitude 180 from the west": Storage("EPSG:4326", DEGREES, lon=-179.996),
    "across longitude 180 in Web Mercator": Storage("EPSG:3857", (33, -33), lon=179.996),
    "across longitude 180 in UTM": Storage("EPSG:32760", METRES, lat=-17, lon=-179.996),
    "across the equator": Storage("EPSG:4326", (0.00022, -0.00022), lat=-0.004),
    "85 degrees north": Storage("EPSG:4326", (0.0026, -0.00022), lat=85),
    "85 degrees south, stereographic": Storage("EPSG:3031", METRES, lat=-85, lon=100),
    "beside the pole": Storage("EPSG:3031", METRES, lat=-89.99, lon=30),
}


@pytest.mark.parametrize("storage", STORAGES.values(), ids=STORAGES)
def test_one_terrain_gives_one_answer(tmp_path, storage, true_area_km2):
    dem = visada.open_dem(storage.write(tmp_path / "dem.tif"))
    site = visada.Site(storage.lat, storage.lon, height=HEIGHT)
    view = visada.viewshed(dem, site, radius=RADIUS, target_height=TARGET)
    assert view.computed_area_km2 == pytest.approx(np.pi * RADIUS**2 / 1e6, rel=0.002)
    assert view.visible_area_km2 == pytest.approx(true_area_km2, rel=0.002)

    cells = tuple(np.random.default_rng(4).choice(np.argwhere(view.visible != 255), 1500).T)
    x, y = (coordinate[cells] for coordinate in centres(view.transform, view.visible.shape))
    lon, lat = Transformer.from_crs(view.crs.to_wkt(), 4326, always_xy=True).transform(x, y)
    azimuth, _, distance = GEOD.inv(*np.broadcast_arrays(site.lon, site.lat, lon, lat))
    needed = true_needed_height(azimuth, distance)
    assert 0.2 < np.mean(needed <= TARGET) < 0.8
    assert np.mean((view.visible[cells] == 1) != (needed <= TARGET)) <= 0.005
    # Cells of 25 m shave some centimetres off these crests, which a long shadow multiplies.
    assert np.percentile(abs(view.needed_height[cells] - needed), 99) < 0.3

    lon, lat, _ = GEOD.fwd(site.lon, site.lat, 250, 3500)
    ground = visada.profile(dem, site, visada.Site(lat, lon))
    np.testing.assert_allclose(ground.elevation, landscape(250, ground.distance), atol=0.15)
