"""Find the lowest mast at a farm that makes a Wi-Fi link to a hilltop tower work."""

from pathlib import Path

import visada

dem = visada.open_dem(Path(__file__).parent.parent / "sample_dem" / "jacksboro.tif")
tower = visada.Site(36.485, -84.2308, height=30, name="Tower")
farm = visada.Site(36.6, -84.15, name="Farm")
WANTED_MARGIN_DB = 10

for height in range(2, 61):
    link = visada.link(dem, tower, farm, target_height=height, preset="wifi5800", target_gain_dbi=27)
    # The ray must keep 60 % of its Fresnel zone, and still pass the ground when the air bends it least.
    if link.margin_db >= WANTED_MARGIN_DB and link.clearance.ratio >= 0.6 and link.low_k_clearance.ratio >= 0:
        break
else:
    raise SystemExit(f"No mast of up to {height} m will do. {link.verdict}")

print(f"The lowest workable mast is {height} m. {link.verdict}")
visada.save(link, "lowest_mast.png")
