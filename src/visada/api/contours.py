"""``visada.contours``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

from visada.api import given
from visada.api.given import SiteLike
from visada.checks import as_flag
from visada.errors import InputError
from visada.geodesy.sites import one_site
from visada.inputs.land_cover import with_table_read
from visada.options import takes
from visada.radio.broadcast.options import AllContourOptions
from visada.visibility.contours import analysis
from visada.visibility.contours.result import Contours
from visada.visibility.contours.table import ContourTable
from visada.workers import Progress

if TYPE_CHECKING:
    from visada.terrain.dem import Dem, DemSource


@takes(AllContourOptions)
def contours(
    dem: Dem | DemSource | ContourTable | None = None,
    site: SiteLike | None = None,
    *,
    height: float | None = None,
    altitude: float | None = None,
    table: ContourTable | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Contours:
    """Draw a table's contours, test them against terrain, or find them from terrain or from a power.

    `radius`, `min_radius`, `sector`, `vertical_sector`, `step` and `rule` are for terrain alone.
    A power, or any other option from `erp_dbm` on, asks for contours of field strength by ITU-R P.1546. They
    are `BroadcastContours`, and take `sector`, `step` (then 5°) and `target_height` (then 10 m) too.

    Parameters
    ----------
    dem
        The terrain, from `open_dem`, or what that takes. A table that is only to be drawn may stand here.
    site
        The antenna, 1.75 m above the ground unless it says otherwise. By default, the table's.
    height, altitude
        In place of those of `site`.
    table
        From `read_contours`, or a `ContourTable`. With a DEM, each of its points is tested.
    **options
    progress
        As for `viewshed`.

    Examples
    --------
    >>> from visada import Site
    >>> circle = ContourTable([0, 90, 180, 270], {"Service": [10_000] * 4})
    >>> round(contours(table=circle, site=Site(-9.874, -48.112))["Service"].area_km2)
    314
    """
    if site is None and (height, altitude) != (None, None):
        raise InputError("height and altitude are the site's: give site too")
    site = None if site is None else one_site(given.single("site", site), height, altitude)
    checked = AllContourOptions.of(**with_table_read(options))
    if isinstance(dem, ContourTable) and table is None:
        dem, table = None, dem
    terrain = cast("Dem | DemSource | None", dem)
    if not checked.for_curves:
        return analysis.contours(terrain, site, table, checked, progress)
    if table is not None:
        flag = as_flag(checked.for_curves[0])
        raise InputError(
            f"{flag} is for working out distances, and a table has its own: leave out one of them"
        )
    from visada.inputs.curves import as_curves
    from visada.radio.broadcast.analysis import broadcast_contours

    return broadcast_contours(terrain, site, as_curves(checked.curves), checked, progress)
