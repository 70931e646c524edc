"""Sites on the sample DEM, and the maps that they should make together, put together from single runs."""

import sqlite3
from contextlib import closing

import numpy as np
import rasterio

import visada


def scattered(count, seed=0, height=40):
    rng = np.random.default_rng(seed)
    places = rng.uniform((36.46, -84.40), (36.72, -84.09), (count, 2))
    return [visada.Site(*place, height=height, name=f"S{index}") for index, place in enumerate(places)]


def write_sites(path, sites):
    rows = [f"{site.name},{site.lat!r},{site.lon!r},{site.height or ''}\n" for site in sites]
    path.write_text("name,lat,lon,height\n" + "".join(rows))
    return path


def spread(single, values, common, shape, blank):
    """A single result's array on the grid of a common one, placed by rasterio."""
    whole = np.full(shape, blank, values.dtype)
    top, left = rasterio.transform.rowcol(common.transform, *rasterio.transform.xy(single.transform, 0, 0))
    whole[top : top + values.shape[0], left : left + values.shape[1]] = values
    return whole


def expected_count(singles, common):
    codes = np.array([spread(each, each.visible, common, common.count.shape, 255) for each in singles])
    count = (codes == 1).sum(axis=0)
    count[(count == 0) & (codes == 2).any(axis=0)] = -1
    count[(codes == 255).all(axis=0)] = -9999
    return count


def read(path):
    with rasterio.open(path) as file:
        return file.read(1)


def sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement, values).fetchall()


class Stop(Exception):
    pass


def stop_at(share):
    def progress(done):
        if done >= share:
            raise Stop

    return progress
