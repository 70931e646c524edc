"""Make a map for each of many sites, and join them."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from visada.arrays import Bools
from visada.errors import SiteWarning
from visada.geodesy.sector import sector_text
from visada.geodesy.site import Site
from visada.geodesy.sites import BadSite, Sites
from visada.many.maps.choice import Choice, greedy
from visada.many.maps.common_grid import Planes, Window, common_grid_for, folded, onto
from visada.many.maps.common_map import CommonMap
from visada.many.maps.footprint import cache_bytes, check_map_fits, footprint, sites_at_once
from visada.many.running.checkpoint import Checkpoint, FileName, compressed
from visada.many.running.cluster import connected
from visada.many.running.corrections import warn_of_corrections
from visada.many.running.fingerprint import digest, fingerprint
from visada.many.running.job import Answer, Job, Task, tasks_of
from visada.many.running.notes import warn_once_for_each_kind
from visada.many.running.options import Running
from visada.many.running.run import Crew, bad_sites, run_tasks
from visada.terrain.clutter.model import Clutter
from visada.terrain.dem import Dem
from visada.terrain.grid import Grid
from visada.terrain.sampling.window import CLUTTER_BYTES_PER_CELL, Terrain
from visada.terrain.spans import shape_of
from visada.workers import Progress, stage

if TYPE_CHECKING:
    from visada.radio.coverage.result import Coverage
    from visada.visibility.viewshed.result import Viewshed


class Finding(NamedTuple):
    """One site's plain values and its cells. The plane ``covered`` is what counts when choosing sites."""

    record: dict[str, Any]
    grid: Grid
    planes: Planes


def site_record(result: "Viewshed | Coverage", terrain: Terrain) -> dict[str, Any]:
    """What a checkpoint keeps of any site's map."""
    return {
        "height_m": result.site.height,
        "altitude_m": result.altitude,
        "radius_m": result.radius,
        "target_height_m": result.target_height,
        "sector": sector_text(result.sector),
        "voids_touched_fraction": terrain.touched,
    }


@dataclass(frozen=True)
class Analysis:
    """A kind of map. `find` makes one site's and must pickle; `parameters` identify the run.

    `merge` and `blanks` are as in `CommonMap`.
    """

    find: Callable[[Dem, Task, Progress | None], Finding]
    merge: Callable[[Planes, Planes, int], None]
    blanks: Mapping[str, np.generic]
    bytes_per_cell: float
    radius: float | None
    parameters: Mapping[str, Any]
    clutter: Clutter | None = None
    corrected: Sequence[str] = ()  #: as `warn_of_corrections` takes them


@dataclass(frozen=True)
class _Work:
    analysis: Analysis
    common_grid: Grid

    def __call__(self, dem: Dem, task: Task, progress: Progress | None) -> Answer:
        record, grid, planes = self.analysis.find(dem, task, progress)
        patch = onto(self.common_grid, grid, planes, {"covered": False, **self.analysis.blanks})
        record["window"] = [[span.start, span.stop] for span in patch.window]
        return Answer(record, patch, compressed(np.packbits(patch.planes["covered"]).tobytes()))


@dataclass(frozen=True, eq=False)
class MapRun:
    """A finished run. `common_map` is the map of the `chosen` sites, if any were, and else of all."""

    dem: Dem
    sites: Sites
    store: Checkpoint
    common_map: CommonMap
    bad: tuple[BadSite, ...]
    chosen: tuple[Choice, ...] = ()
    clutter: Clutter | None = None

    @cached_property
    def done(self) -> list[int]:
        """The places in the list of the sites that have an answer."""
        return self.store.done()

    @property
    def mapped(self) -> list[int]:
        """The places of the sites that are on the map."""
        return [choice.index for choice in self.chosen] or self.done

    @property
    def files(self) -> list[FileName]:
        """What no output may replace."""
        clutter = self.clutter.files if self.clutter else ()
        return [*self.dem.files, *clutter, *self.sites.files, *filter(None, [self.store.path])]

    def record(self, place: int) -> dict[str, Any]:
        """A site's plain values, with the site itself at the height that it was given."""
        record: dict[str, Any] = self.store.record(place)
        site: Site = replace(self.sites[place], height=record["height_m"])
        return record | {"site": site, "warnings": tuple(message for _, message in record["warnings"])}

    def mask(self, place: int) -> tuple[Window, Bools]:
        """The cells that a site covers."""
        window = self._window_of(place)
        shape, bits = shape_of(*window), np.frombuffer(self.store.mask(place), np.uint8)
        return window, np.unpackbits(bits, count=math.prod(shape)).view(bool).reshape(shape)

    def _window_of(self, place: int) -> Window:
        rows, cols = self.store.record(place)["window"]
        return slice(*rows), slice(*cols)

    @cached_property
    def _window(self) -> Window:
        boxes = np.array(
            [
                (rows.start, run.start, rows.stop, run.stop)
                for rows, cols in map(self._window_of, self.mapped)
                for run, _ in folded(self.common_map.common_grid, cols)
            ]
        )
        (top, left), (bottom, right) = boxes[:, :2].min(axis=0).tolist(), boxes[:, 2:].max(axis=0).tolist()
        return slice(top, bottom), slice(left, right)

    @cached_property
    def grid(self) -> Grid:
        """The DEM's grid, cropped to the box round all ranges."""
        return self.common_map.common_grid.crop(*self._window)

    def check_fits(self) -> None:
        """Refuse a common map that is too large for one array."""
        check_map_fits(self.dem, self.grid.shape)

    def array(self, values: Callable[[Planes], NDArray[Any]]) -> NDArray[Any]:
        """The common map as one array on `grid`."""
        self.check_fits()
        return self.common_map.assemble(self._window, values)


def run_maps(analysis: Analysis, dem: Dem, sites: Sites, running: Running) -> MapRun:
    """Run `analysis` for every site."""
    choose, progress = running.choose, running.progress
    common_grid, tasks = common_grid_for(dem, sites, analysis.clutter), tasks_of(sites)
    size = footprint(dem, common_grid, sites, analysis.radius)
    job = Job(dem, _Work(analysis, common_grid), cache_bytes(dem, size))
    parameters = fingerprint(dem, sites, **analysis.parameters)
    parameters["the grid"] = digest(common_grid.transform[:6])
    # Choosing is quick, but the chosen sites are then worked out again, for a map of their own.
    share = 1 if choose is None else 0.9 * len(sites) / (len(sites) + min(choose, len(sites)))

    def map_out(
        tasks: Sequence[Task], store: Checkpoint, progress: Progress | None
    ) -> tuple[CommonMap, dict[int, str]]:
        common_map = CommonMap(common_grid, analysis.blanks, analysis.merge, store)
        return common_map, run_tasks(job, tasks, crew, store, common_map, progress)

    need = analysis.bytes_per_cell + CLUTTER_BYTES_PER_CELL * bool(analysis.clutter)
    with connected(running.scheduler) as client:
        crew = Crew(client, sites_at_once(dem, size, need))
        store = Checkpoint(running.checkpoint, parameters)
        warn_of_corrections(store, dem, sites, analysis.corrected)
        common_map, failures = map_out(tasks, store, stage(progress, 0, share))
        run = MapRun(
            dem, sites, store, common_map, sites.bad + bad_sites(sites, failures), (), analysis.clutter
        )
        warn_once_for_each_kind((sites[place].name, store.record(place)["warnings"]) for place in run.done)
        chosen = _choose(run, choose, stage(progress, share, share + 0.1)) if choose else ()
        if chosen:
            places = {choice.index for choice in chosen}
            again = [task for task in tasks if task.place in places]
            common_map, failures = map_out(again, Checkpoint(None, {}), stage(progress, share + 0.1, 1))
            run = replace(run, common_map=common_map, chosen=chosen, bad=run.bad + bad_sites(sites, failures))
    if progress:
        progress(1)
    return run


def _choose(run: MapRun, count: int, progress: Progress | None) -> tuple[Choice, ...]:
    picks = list(greedy(run.done, count, run.mask, run.common_map, progress))
    if len(picks) < count:
        message = f"only {len(picks)} of the {count} sites asked for were chosen: no other adds any area"
        warnings.warn(message, SiteWarning, stacklevel=5)
    totals = accumulate(added for _, added in picks)
    return tuple(
        Choice(run.record(place)["site"], place, added, total)
        for (place, added), total in zip(picks, totals, strict=True)
    )
