"""A list of sites with the height that was given beside it, checked against the ground."""

import warnings
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from statistics import median

from visada.errors import TableWarning, VisadaError
from visada.geodesy.site import Site
from visada.geodesy.sites import Sites, as_sites
from visada.terrain.dem import Dem
from visada.terrain.sampling.placement import place

_MOST_CHECKED = 15
#: Altitudes that are typically less than this over the DEM's ground are likely the ground's own.
_NEAR_GROUND = 5.0


def sites_on(dem: Dem, given: Iterable[Site], height: float | None, altitude: float | None) -> Sites:
    """The sites, at `height` or `altitude` where they have neither."""
    listed = as_sites(given)
    if height is None and altitude is None:
        return listed
    sites = as_sites(listed, height, altitude)
    own = [site for site in sites if site.altitude is not None] if height is not None else []
    above = []
    for site in own[:: len(own) // _MOST_CHECKED + 1]:
        with suppress(VisadaError):  # a site off the DEM says nothing, and is dealt with where it is used
            ground = place(dem, replace(site, altitude=None), default_height=0).elevation
            above.append((site.altitude or 0) - ground)
    if above and median(above) < _NEAR_GROUND:
        message = (
            f"the sites' altitudes lie at the ground, yet replace the height of {height:g} m: if they "
            'are ground levels, title them elevation, or give --column "ignore=altitude"'
        )
        warnings.warn(message, TableWarning, stacklevel=3)
    elif sites.members == listed.members:
        given_as = f"height of {height:g}" if altitude is None else f"altitude of {altitude:g}"
        warnings.warn(f"every site has its own, so the {given_as} m is not used", TableWarning, stacklevel=3)
    return sites
