"""Draw how far P.1812 and Longley-Rice disagree in a valley."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import visada

dem = visada.open_dem(Path(__file__).parent.parent / "sample_dem" / "jacksboro.tif")
site, target = visada.Site(36.485, -84.2308, height=30), visada.Site(36.57, -84.32)
radio = {"frequency": 868e6, "target_height": 2, "radius": 13_000}
models = {"itm": "Longley-Rice", "p1812": "P.1812", "free-space": "free space"}
maps = {model: visada.coverage(dem, site, model=model, **radio) for model in models}
difference = maps["itm"].loss_db - maps["p1812"].loss_db

low, middle, high = np.nanpercentile(difference, [5, 50, 95])
print(f"Longley-Rice less P.1812: {middle:+.0f} dB in the median, {low:+.0f} to {high:+.0f} on 90 % of cells")

layout = [["loss", "map"], ["ground", "map"]]
figure, axes = plt.subplot_mosaic(layout, figsize=(11, 4.2), height_ratios=[2, 1], layout="constrained")
path, grid = visada.profile(dem, site, target), maps["itm"].transform
km = path.distance / 1000
col, row = np.array(~grid * (path.lon, path.lat)).astype(int)
for (model, name), color in zip(models.items(), ("#d95f02", "#1f78b4", "0.5"), strict=True):
    axes["loss"].plot(km, maps[model].loss_db[row, col], color=color, label=name)
axes["loss"].set(title="Along the line: 868 MHz, to 2 m above the ground", ylabel="Path loss (dB)")
axes["loss"].set(ylim=(205, 70), xlim=(0, km[-1]))
axes["loss"].legend(loc="upper right", ncols=3, frameon=False)
axes["ground"].fill_between(km, path.elevation, color="#b9a88f")
axes["ground"].set(xlabel="From the site (km)", ylabel="Ground (m)", xlim=(0, km[-1]), ylim=(200, 1200))

(west, north), (east, south) = grid * (0, 0), grid * difference.shape[::-1]
image = axes["map"].imshow(difference, "RdBu_r", vmin=-40, vmax=40, extent=(west, east, south, north))
axes["map"].plot([site.lon, target.lon], [site.lat, target.lat], "k-^", markevery=[0])
axes["map"].set(title="Longley-Rice's loss less P.1812's", aspect=1 / np.cos(np.radians(site.lat)))
axes["map"].set_axis_off()
figure.colorbar(image, label="dB", shrink=0.8, extend="both")
figure.savefig("models.png", dpi=110)
