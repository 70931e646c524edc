import numpy as np
import pytest

import visada
from visada.geodesy import direct
from visada.terrain.sampling.radials import sample_beside_radials


def test_paths_beside_radials_have_the_ground_of_their_own_geodesics(sample_dem):
    site, rng = visada.Site(36.59, -84.245), np.random.default_rng(0)
    terrain = visada.coverage(
        sample_dem, site, radius=12_000, frequency=1e8, model="free-space"
    ).internal.terrain
    radials, first = np.array([0.0, 100, 225]), np.array([0, 50, 50, 100])
    azimuths = ((radials.repeat(np.diff(first)) + rng.uniform(-0.3, 0.3, 100)) % 360).astype(np.float32)
    distances = rng.uniform(0, 11_000, (6, 100))
    ends = direct(site.lat, site.lon, azimuths, distances)
    found = sample_beside_radials(terrain, site, azimuths, distances, 11_000.0, (radials, first))
    assert found == pytest.approx(terrain.sample(ends.lat, ends.lon), abs=0.5)
