"""``visada.profile`` and ``visada.snap``."""

from visada import checks
from visada.api import given
from visada.api.given import SiteLike
from visada.geodesy.site import Site
from visada.terrain.dem import Dem, DemSource, as_dem
from visada.terrain.sampling.profile import Profile
from visada.terrain.sampling.samplers import even_profile
from visada.terrain.sampling.summit import summit_near


def profile(dem: Dem | DemSource, site: SiteLike, target: SiteLike, *, step: float | None = None) -> Profile:
    """Sample the terrain at even steps along the geodesic from a site to a target.

    Parameters
    ----------
    dem
        An open DEM, or what `open_dem` takes.
    site, target
        The ends. Their heights play no part, and either may be off the DEM.
    step
        The longest step in metres. By default, about one cell.

    Examples
    --------
    >>> ground = profile("sample_dem/jacksboro.tif", Site(36.485, -84.2308), Site(36.6, -84.3), step=100)
    >>> print(f"{ground.distance[-1]:.0f} m from a summit of {ground.elevation[0]:.0f} m")
    14186 m from a summit of 1076 m
    """
    step = None if step is None else checks.distance("step", step)
    return even_profile(dem, given.single("site", site), given.single("target", target), step)


def snap(dem: Dem | DemSource, site: SiteLike, distance: float) -> Site:
    """Move a site to the highest ground within a distance, since a typed summit is often a cell off.

    Parameters
    ----------
    dem
        An open DEM, or what `open_dem` takes.
    site
        Its height or altitude, and its name, are kept.
    distance
        In metres. Of equally high cells the nearest is taken, and a site that no cell tops stays put.

    Examples
    --------
    >>> snap("sample_dem/jacksboro.tif", Site(36.486, -84.231), 200).position
    '36.485, -84.230833'
    """
    return summit_near(
        as_dem(dem), given.single("site", site), checks.number("snap", distance, 0, 100_000, "m")
    )
