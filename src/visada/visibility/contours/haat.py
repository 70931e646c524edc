"""Height above average terrain, as broadcast regulators define it."""

from collections.abc import Callable

import numpy as np

from visada.arrays import Floats
from visada.geodesy import direct
from visada.geodesy.site import Site
from visada.terrain.dem import Dem
from visada.terrain.sampling.extent import outline
from visada.visibility.contours.result import HAAT_RULES, Haat
from visada.workers import Progress

_STATION_AZIMUTHS = np.arange(0.0, 360.0, 45.0)
_RADIALS_AT_ONCE = 16


def heights_above_average_terrain(
    dem: Dem, site: Site, altitude: float, azimuths: Floats, progress: Progress | None = None
) -> dict[str, Haat]:
    """The antenna's height by each rule. Negative heights stand: floors belong to predictions."""
    heights = altitude - _mean_elevations(dem, site, np.append(azimuths, _STATION_AZIMUTHS), progress)
    radials, station = np.split(heights, [len(azimuths)], axis=1)
    return {name: Haat(radials[index], float(station[index].mean())) for index, name in enumerate(HAAT_RULES)}


def sampler_round(dem: Dem, site: Site, radius: float) -> Callable[[Floats, Floats], Floats]:
    """The ground by azimuth (first axis) and distance, as points: a fine DEM's window may be too large."""
    rim = outline(site, radius)
    mosaic = dem.internal.mosaic(*rim, enclosed=True)
    surface = mosaic.surface_for(*rim)

    def sample(azimuths: Floats, distances: Floats) -> Floats:
        lat, lon, _ = direct(site.lat, site.lon, azimuths[:, None], distances)
        ground = mosaic.cache.sample(surface, *surface.grid.to_cell(lat.ravel(), lon.ravel()))[0]
        dem.internal.doubts.warn()
        return np.asarray(ground.reshape(lat.shape))

    return sample


def _mean_elevations(dem: Dem, site: Site, azimuths: Floats, progress: Progress | None) -> Floats:
    """By rule and azimuth."""
    stretches = [np.linspace(rule.start, rule.end, rule.samples) for rule in HAAT_RULES.values()]
    distances = np.unique(np.concatenate(stretches))
    sample, means = sampler_round(dem, site, distances[-1]), []
    for first in range(0, len(azimuths), _RADIALS_AT_ONCE):
        ground = sample(azimuths[first : first + _RADIALS_AT_ONCE], distances)
        means.append([ground[:, np.searchsorted(distances, stretch)].mean(axis=1) for stretch in stretches])
        if progress:
            progress(first / len(azimuths))
    return np.hstack(means)
