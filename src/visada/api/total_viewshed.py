"""``visada.total_viewshed``."""

from typing import Any

from visada.api import given
from visada.inputs.land_cover import with_table_read
from visada.options import takes
from visada.terrain.dem import Dem, DemSource, as_dem
from visada.visibility.total_viewshed import analysis
from visada.visibility.total_viewshed.options import TotalViewshedOptions
from visada.visibility.total_viewshed.result import TotalViewshed
from visada.workers import Progress


@takes(TotalViewshedOptions)
def total_viewshed(
    dem: Dem | DemSource, *, progress: Progress | None = None, **options: Any
) -> TotalViewshed:
    """Find how much is seen from every cell within a `radius`, and the places that see the most.

    Rays are not traced: a profile of the air bends them all by its mean gradient, with a `ModelWarning`
    where that matters, as in a duct.

    Parameters
    ----------
    dem
        The terrain, from `open_dem`, or what that takes.
    **options
    progress
        Called with the fraction done. Raising in it cancels the work.
    """
    if "around" in options:
        options["around"] = given.optional("around", options["around"])
    checked = TotalViewshedOptions.of(**with_table_read(options))
    return analysis.total_viewshed(as_dem(dem), checked, progress)
