"""Find the best place for a relay between two sites that cannot see each other."""

from pathlib import Path

import numpy as np
from rasterio.transform import xy

import visada

dem = visada.open_dem(Path(__file__).parent.parent / "sample_dem" / "jacksboro.tif")
ends = (
    visada.Site(36.5525, -84.3642, height=15, name="West"),
    visada.Site(36.6, -84.15, height=15, name="East"),
)
RELAY_HEIGHT = 15
RADIO = {"preset": "wifi5800", "target_gain_dbi": 27}
print("Direct:", visada.link(dem, *ends, **RADIO).verdict)

# Without a radius each map covers the whole DEM, so their cells match. A relay is as good as its weaker hop.
maps = [visada.coverage(dem, end, target_height=RELAY_HEIGHT, **RADIO) for end in ends]
weaker = np.minimum(maps[0].power_dbm, maps[1].power_dbm)
row, col = np.unravel_index(np.nanargmax(weaker), weaker.shape)
lon, lat = xy(maps[0].transform, row, col)  # the sample DEM is in degrees
relay = visada.Site(lat, lon, height=RELAY_HEIGHT, name="Relay")

print(f"Relay at {relay.position}")
for end in ends:
    hop = visada.link(dem, end, relay, **RADIO)
    print(f"{end.name} to the relay:", hop.verdict)
    visada.save(hop, f"relay_{end.name.lower()}.png")
