"""What can be seen from many sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from visada.air.models import Air
from visada.arrays import Bools, Floats32
from visada.errors import InputError
from visada.geodesy.earth import Earth
from visada.geodesy.site import Site
from visada.geodesy.sites import Sites, keeping
from visada.many.maps.common_grid import Planes
from visada.many.maps.result import Lazy, ManyInternals, ManyMaps
from visada.many.maps.run import Analysis, Finding, run_maps, site_record
from visada.many.running.fingerprint import stated
from visada.many.running.job import Task
from visada.many.running.options import Running
from visada.terrain.dem import Dem
from visada.units import format_area
from visada.visibility.codes import NOT_COMPUTED, UNKNOWN, VISIBLE
from visada.visibility.viewshed.analysis import bytes_per_cell, viewshed
from visada.visibility.viewshed.options import EXPOSURES, ViewshedOptions
from visada.workers import Progress, stage

#: What a site's own columns may override.
OVERRIDES = ("radius", "target_height", "sector", "target_altitude", "min_radius", "vertical_sector")
#: The planes of the common map that hold the greatest of any site.
_GREATEST = ("exposed_height", "exposed_angle")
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
    target_height: float | None
    visible_area_km2: float
    unknown_area_km2: float
    computed_area_km2: float
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class ViewshedsInternals(ManyInternals):
    options: ViewshedOptions


@dataclass(frozen=True, eq=False)
class Viewsheds(ManyMaps):
    """What many sites see together, on the DEM's own grid.

    Attributes
    ----------
    earth, air
        The options, with their defaults filled in.
    """

    internal: ViewshedsInternals
    earth: Earth
    air: Air

    def __repr__(self) -> str:
        seen = format_area(self.visible_area_km2)
        return f"<Viewsheds of {len(self.internal.run.mapped)} sites: {seen} visible>"

    @property
    def sites(self) -> Sequence[SiteView]:
        """Every site that has an answer, in the order given."""
        return Lazy(self._site, self.internal.run.done)

    @cached_property
    def count(self) -> NDArray[np.int32]:
        """How many sites surely see each cell.

        Where none does, it is -1 if one would unless missing terrain hides it, and -9999 if not computed.
        """
        return self.internal.run.array(_count)

    @cached_property
    def visible_area_km2(self) -> float:
        """The ground area that at least one site surely sees."""
        return self.internal.run.common_map.area_km2(lambda cells: cells["count"] > 0)

    @cached_property
    def unknown_area_km2(self) -> float:
        """The ground area that no site surely sees, but one does unless missing terrain hides it."""
        return self.internal.run.common_map.area_km2(is_unknown)

    @cached_property
    def computed_area_km2(self) -> float:
        """The ground area that has an answer from at least one site."""
        return self.internal.run.common_map.area_km2(lambda cells: cells["computed"])

    @cached_property
    def hidden_by_clutter_km2(self) -> float | None:
        """The area that some site would see on bare ground, and none does. None without clutter."""
        if self.internal.options.clutter is None:
            return None
        return self.internal.run.common_map.area_km2(lambda cells: cells["bare"] & (cells["count"] == 0))

    @cached_property
    def exposed_height(self) -> Floats32:
        """The most metres that show of any one site's structure. It needs ``value="exposed"`` or "angle"."""
        return self._greatest("exposed_height")

    @cached_property
    def exposed_angle(self) -> Floats32:
        """The most degrees that any one structure fills, likewise."""
        return self._greatest("exposed_angle")

    def _greatest(self, plane: str) -> Floats32:
        if self.internal.options.value not in EXPOSURES:
            raise InputError('these viewsheds did not keep what shows of each site: give value="exposed"')
        return self.internal.run.array(lambda cells: cells[plane])

    def _site(self, place: int) -> SiteView:
        record = {key.removesuffix("_m"): value for key, value in self.internal.run.record(place).items()}
        return SiteView(place, *(record[each.name] for each in fields(SiteView)[1:]))


def is_unknown(cells: Planes) -> Bools:
    """Where no site surely sees, but one may."""
    return np.asarray(cells["unknown"] & (cells["count"] == 0))


def many_viewsheds(dem: Dem, sites: Sites, options: ViewshedOptions, running: Running) -> Viewsheds:
    """Each site's viewshed, under `options` and its own."""
    none = np.uint16(0) if len(sites) < 2**16 else np.uint32(0)
    blanks: dict[str, np.generic] = {"count": none, "unknown": np.False_, "computed": np.False_}
    # The wavelength counts as a part of the air.
    said = {"analysis": "viewshed", **stated(options, "target_height", "earth", "air"), "wavelength": None}
    said |= options.clutter_parameters()
    need = bytes_per_cell(options) + 6
    if options.clutter:
        blanks["bare"], need = np.False_, need + 6
    # Both exposures are kept for either, and no other value changes the work.
    exposing = options.value in EXPOSURES
    said["value"] = "exposed" if exposing else None
    blanks |= dict.fromkeys(_GREATEST * exposing, np.float32("nan"))
    analysis = Analysis(partial(_find, options), _merge, blanks, need, options.radius, said, options.clutter)
    run = run_maps(analysis, dem, keeping(sites, lambda key: key in OVERRIDES), running)
    return Viewsheds(ViewshedsInternals(run, options), options.earth, options.air)


def own_options(options: ViewshedOptions, own: Mapping[str, Any]) -> ViewshedOptions:
    """The options of one site. Its own target, of either kind, stands in place of the common one."""
    targets = dict.fromkeys(("target_height", "target_altitude"))
    return options.but(**{**targets, **own} if own.keys() & targets else own)


def _find(options: ViewshedOptions, dem: Dem, task: Task, progress: Progress | None) -> Finding:
    view = viewshed(
        dem,
        task.site,
        own_options(options, task.overrides),
        stage(progress, 0, 0.6) if options.clutter else progress,
    )
    grid, codes = view.internal.terrain.grid, view.visible
    planes = {"covered": codes == VISIBLE, "unknown": codes == UNKNOWN, "computed": codes != NOT_COMPUTED}
    record = site_record(view, view.internal.terrain)
    record |= {
        key: getattr(view, key) for key in ("visible_area_km2", "unknown_area_km2", "computed_area_km2")
    }
    if view.internal.on_bare_ground:
        planes["bare"] = view.internal.on_bare_ground(stage(progress, 0.6, 1)).visible == VISIBLE
    if options.value in EXPOSURES:
        planes |= {name: getattr(view, name) for name in _GREATEST}
    return Finding(record, grid, planes)


def _merge(cells: Planes, own: Planes, place: int) -> None:
    cells["count"] += own["covered"]
    cells["unknown"] |= own["unknown"]
    cells["computed"] |= own["computed"]
    for name in cells.keys() & _GREATEST:
        np.fmax(cells[name], own[name], out=cells[name])
    if "bare" in own:
        cells["bare"] |= own["bare"]


def _count(cells: Planes) -> NDArray[np.int32]:
    count = cells["count"].astype(np.int32)
    if cells["unknown"].any():
        count[is_unknown(cells)] = COUNT_UNKNOWN
    np.copyto(count, COUNT_NOT_COMPUTED, where=~cells["computed"])
    return count
