"""Every cell in range gets its own path, however the wedges cut the map."""

import numpy as np
import pytest
from pyproj import Geod, Transformer
from rasterio.transform import Affine, xy

import visada

TO_DEGREES = Transformer.from_crs(32633, 4326, always_xy=True)


@pytest.mark.parametrize(
    ("shape", "cell", "radius"), [((61, 61), 30.0, 800.0), ((1, 61), 30.0, 800.0), ((61, 61), 0.02, 0.5)]
)
@pytest.mark.parametrize("per_wedge", [1, 30_000])
def test_free_space_falls_with_each_cells_own_distance(monkeypatch, shape, cell, radius, per_wedge):
    monkeypatch.setattr("visada.radio.coverage.cells._CELLS_PER_WEDGE", per_wedge)
    transform = Affine(cell, 0, 500_000, 0, -cell, 5_500_000)
    dem = visada.open_dem(np.full(shape, 100, np.float32), transform=transform, crs="EPSG:32633")
    lon, lat = TO_DEGREES.transform(*xy(transform, shape[0] // 2, 30))
    result = visada.coverage(dem, (lat, lon), radius=radius, frequency=1e9, model="free-space")
    row, col = np.indices(result.loss_db.shape).reshape(2, -1)
    ends = TO_DEGREES.transform(*xy(result.transform, row, col))
    distance = Geod(ellps="WGS84").inv(*np.broadcast_arrays(lon, lat, *ends))[2]
    # A path is taken as a metre long at least.
    expected = np.where(distance <= radius, 32.448 + 20 * np.log10(np.maximum(distance, 1)), np.nan)
    np.testing.assert_allclose(result.loss_db.ravel(), expected, atol=0.01)
