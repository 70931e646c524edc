"""``visada.panorama``."""

from typing import Any

from visada.api import given
from visada.api.given import SiteLike, SitesLike
from visada.geodesy.sites import one_site
from visada.inputs.land_cover import with_table_read
from visada.options import takes
from visada.terrain.dem import Dem, DemSource, as_dem
from visada.visibility.panorama import analysis
from visada.visibility.panorama.options import PanoramaOptions
from visada.visibility.panorama.result import Panorama
from visada.workers import Progress


@takes(PanoramaOptions)
def panorama(
    dem: Dem | DemSource,
    site: SiteLike,
    *,
    height: float | None = None,
    altitude: float | None = None,
    targets: "SitesLike | None" = None,
    progress: Progress | None = None,
    **options: Any,
) -> Panorama:
    """Find the skyline from a site, the picture of the view, and which peaks and structures are in it.

    Parameters
    ----------
    dem
        The terrain, from `open_dem`, or what that takes.
    site
        The observer.
    height, altitude
        In place of the site's own; by default 1.75 m above the ground.
    targets
        A list of sites, a data frame or a file. One with a height is a structure, any other a peak.
    **options
    progress
        Called with the fraction done. Raising in it cancels the work.

    Examples
    --------
    >>> from visada import Site
    >>> mast = Site(36.69, -84.14, height=150, name="Mast")
    >>> view = panorama("sample_dem/jacksboro.tif", Site(36.485, -84.2308), sector=(10, 30), targets=[mast])
    >>> view.targets[0].visibility, round(view.targets[0].visible_height)
    ('partial', 99)
    """
    checked = PanoramaOptions.of(**with_table_read(options))
    listed = given.targets_of(targets, checked.target_height)
    return analysis.panorama(
        as_dem(dem), one_site(given.single("site", site), height, altitude), listed, checked, progress
    )
