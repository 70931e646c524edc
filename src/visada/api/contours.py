"""``visada.contours``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, cast

from visada.geodesy.site import Site
from visada.inputs.land_cover import with_table_read
from visada.options import takes
from visada.visibility.contours import analysis
from visada.visibility.contours.options import ContourOptions
from visada.visibility.contours.result import Contours
from visada.visibility.contours.table import ContourTable
from visada.workers import Progress

if TYPE_CHECKING:
    from visada.terrain.dem import Dem, DemSource


@takes(ContourOptions)
def contours(
    dem: Dem | DemSource | ContourTable | None = None,
    site: Site | None = None,
    *,
    table: ContourTable | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Contours:
    """Draw a table's contours, test them against terrain, or find contours from the terrain alone.

    `radius`, `min_radius`, `sector`, `vertical_sector`, `step` and `rule` are for terrain alone.

    Parameters
    ----------
    dem
        The terrain, from `open_dem`, or what that takes. A table that is only to be drawn may stand here.
    site
        The antenna, 1.75 m above the ground unless it says otherwise. By default, the table's.
    table
        From `read_contours`, or a `ContourTable`. With a DEM, each of its points is tested.
    **options
    progress
        As for `viewshed`.

    Examples
    --------
    >>> circle = ContourTable([0, 90, 180, 270], {"Service": [10_000] * 4})
    >>> round(contours(table=circle, site=Site(-9.874, -48.112))["Service"].area_km2)
    314
    """
    checked = ContourOptions.of(**with_table_read(options))
    if isinstance(dem, ContourTable) and table is None:
        dem, table = None, dem
    return analysis.contours(cast("Dem | DemSource | None", dem), site, table, checked, progress)
