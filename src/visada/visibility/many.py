"""What can be seen from many sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from visada.air.models import Air
from visada.arrays import Bools
from visada.geodesy.earth import Earth
from visada.geodesy.sector import as_sector
from visada.geodesy.site import Site
from visada.geodesy.sites import Sites, keeping
from visada.many.atlas import Analysis, Finding, make_atlas
from visada.many.job import Task
from visada.many.lattice import Planes
from visada.many.lazy import Lazy
from visada.many.result import ManyMaps
from visada.terrain.dem import Dem
from visada.visibility.codes import NOT_COMPUTED, UNKNOWN, VISIBLE
from visada.visibility.viewshed import BYTES_PER_CELL, one_viewshed
from visada.workers import Progress

#: What a site's own columns may override.
OVERRIDES = ("radius", "target_height", "sector")
#: In `count`. Both are negative, so that ``count > 0`` is what is seen.
COUNT_UNKNOWN, COUNT_NOT_COMPUTED = -1, -9999


@dataclass(frozen=True)
class SiteView:
    """One of many sites, and how much it sees.

    Attributes
    ----------
    index
        Its index among the sites that were given.
    site, altitude, radius, target_height, visible_area_km2, unknown_area_km2, computed_area_km2
        As in its own `Viewshed`.
    warnings
        The messages that its own viewshed gave.
    """

    index: int
    site: Site
    altitude: float
    radius: float
    target_height: float
    visible_area_km2: float
    unknown_area_km2: float
    computed_area_km2: float
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Viewsheds(ManyMaps):
    """What many sites see together, on the DEM's own grid.

    Attributes
    ----------
    earth, air
        The options, with their defaults filled in.
    """

    earth: Earth
    air: Air
    _options: Mapping[str, Any] = field(repr=False)

    @property
    def sites(self) -> Sequence[SiteView]:
        """Every site that has an answer, in the order given."""
        return Lazy(self._site, self._atlas.done)

    @cached_property
    def count(self) -> NDArray[np.int32]:
        """How many sites surely see each cell.

        Where none does, it is -1 if one would unless missing terrain hides it, and -9999 if not computed.
        """
        return self._atlas.array(_count)

    @cached_property
    def visible_area_km2(self) -> float:
        """The ground area that at least one site surely sees."""
        return self._atlas.canvas.area_km2(lambda cells: cells["count"] > 0)

    @cached_property
    def unknown_area_km2(self) -> float:
        """The ground area that no site surely sees, but one does unless missing terrain hides it."""
        return self._atlas.canvas.area_km2(is_unknown)

    @cached_property
    def computed_area_km2(self) -> float:
        """The ground area that has an answer from at least one site."""
        return self._atlas.canvas.area_km2(lambda cells: cells["computed"])

    def _row(self, place: int) -> dict[str, Any]:
        record = self._atlas.store.record(place)
        return self._atlas.row(place, {key: value for key, value in record.items() if key.endswith("_km2")})

    def _site(self, place: int) -> SiteView:
        record = {key.removesuffix("_m"): value for key, value in self._atlas.record(place).items()}
        return SiteView(place, *(record[each.name] for each in fields(SiteView)[1:]))


def is_unknown(cells: Planes) -> Bools:
    """Where no site surely sees, but one may."""
    return np.asarray(cells["unknown"] & (cells["count"] == 0))


def many_viewsheds(dem: Dem, sites: Sites, options: Mapping[str, Any], **running: Any) -> Viewsheds:
    """`options` are those of one viewshed, checked; `running` is as in `make_atlas`."""
    sites = keeping(sites, lambda key: key in OVERRIDES)
    atlas = make_atlas(_analysis(len(sites)), dem, sites, options, **running)
    return Viewsheds(atlas, options["earth"], options["air"], options)


def _find(dem: Dem, task: Task, options: Mapping[str, Any], progress: Progress | None) -> Finding:
    own = {**options, **task.overrides}
    own["sector"] = as_sector(own["sector"])
    view = one_viewshed(dem, task.site, **own, progress=progress)
    grid, codes = view._terrain.grid, view.visible
    planes = {"covered": codes == VISIBLE, "unknown": codes == UNKNOWN, "computed": codes != NOT_COMPUTED}
    record = {
        "height_m": view.site.height,
        "altitude_m": view.altitude,
        "radius_m": view.radius,
        "target_height_m": view.target_height,
        "sector": f"{view.sector.start:g}:{view.sector.end:g}" if view.sector else None,
        "visible_area_km2": grid.area_km2(planes["covered"]),
        "unknown_area_km2": grid.area_km2(planes["unknown"]),
        "computed_area_km2": grid.area_km2(planes["computed"]),
        "voids_touched_fraction": view._terrain.touched,
    }
    return Finding(record, grid, planes)


def _merge(cells: Planes, own: Planes, place: int) -> None:
    cells["count"] += own["covered"]
    cells["unknown"] |= own["unknown"]
    cells["computed"] |= own["computed"]


def _count(cells: Planes) -> NDArray[np.int32]:
    count = cells["count"].astype(np.int32)
    count[is_unknown(cells)] = COUNT_UNKNOWN
    count[~cells["computed"]] = COUNT_NOT_COMPUTED
    return count


def _analysis(sites: int) -> Analysis:
    none = np.uint16(0) if sites < 2**16 else np.uint32(0)
    blanks = {"count": none, "unknown": np.False_, "computed": np.False_}
    return Analysis("viewshed", _find, _merge, blanks, BYTES_PER_CELL + 6)
