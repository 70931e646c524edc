"""The order in which to work out many sites."""

import numpy as np

from visada.geodesy.sites import Sites
from visada.many.running.job import Task

_CURVE_BITS = 16


def tasks_of(sites: Sites) -> list[Task]:
    """A task for each site, along a Hilbert curve: neighbours follow each other, and share terrain."""
    lat, lon = np.array([(site.lat, site.lon) for site in sites]).T
    east = ((lon - lon[0] + 180) % 360) * np.cos(np.radians(np.median(lat)))
    scale = (2**_CURVE_BITS - 1) / max(np.ptp(east), np.ptp(lat), 1e-9)
    x, y = (((each - each.min()) * scale).astype(np.int64) for each in (east, lat))
    along = np.zeros(len(sites), np.int64)
    for half in 2 ** np.arange(_CURVE_BITS)[::-1]:
        right, up = x >= half, y >= half
        along = 4 * along + np.where(right, 3 - up, up)
        x, y = x % half, y % half
        # The curve runs through the two lower quarters mirrored, each in one of the diagonals.
        x, y = (
            np.where(up, one, np.where(right, half - 1 - other, other)) for one, other in ((x, y), (y, x))
        )
    order = np.argsort(along, kind="stable").tolist()
    return [Task(place, sites[place], sites.overrides[place]) for place in order]
