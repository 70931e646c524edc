"""Make jacksboro.tif from matplotlib's sample data."""

from pathlib import Path

import rasterio
from matplotlib import cbook
from rasterio.transform import from_origin

sample = cbook.get_sample_data("jacksboro_fault_dem.npz")
elevation = sample["elevation"]
# Despite its name, "ymin" is the north edge.
transform = from_origin(*(float(sample[key]) for key in ("xmin", "ymin", "dx", "dy")))
with rasterio.open(
    Path(__file__).with_name("jacksboro.tif"),
    "w",
    driver="GTiff",
    height=elevation.shape[0],
    width=elevation.shape[1],
    count=1,
    dtype=elevation.dtype,
    crs="EPSG:4326",
    transform=transform,
    compress="deflate",
    predictor=2,
) as dem:
    dem.write(elevation, 1)
    dem.units = ["metre"]
