"""Make a map for each of many sites, and join them."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from visada import checks
from visada.arrays import Bools
from visada.checkpoint import Checkpoint, FileName, compressed
from visada.errors import SiteWarning
from visada.geodesy.site import Site
from visada.geodesy.sites import MAX_SITES, BadSite, Sites
from visada.many.canvas import Canvas
from visada.many.choice import Choice, greedy
from visada.many.cluster import connected
from visada.many.fingerprint import digest, fingerprint
from visada.many.footprint import cache_bytes, check_map_fits, footprint, sites_at_once
from visada.many.job import Answer, Job, Task
from visada.many.lattice import Planes, Window, folded, lattice_for, onto
from visada.many.notes import warn_once_for_each_kind
from visada.many.order import tasks_of
from visada.many.run import Crew, bad_sites, run
from visada.terrain.dem import Dem
from visada.terrain.grid import Grid
from visada.terrain.spans import shape_of
from visada.workers import Progress, stage


class Finding(NamedTuple):
    """One site's plain values and its cells. The plane ``covered`` is what counts when choosing sites."""

    record: dict[str, Any]
    grid: Grid
    planes: Planes


@dataclass(frozen=True)
class Analysis:
    """A kind of map. `find(dem, task, options, progress)` makes one site's; the rest is as in `Canvas`."""

    name: str
    find: Callable[[Dem, Task, Mapping[str, Any], Progress | None], Finding]
    merge: Callable[[Planes, Planes, int], None]
    blanks: Mapping[str, np.generic]
    bytes_per_cell: float


@dataclass(frozen=True)
class _Work:
    analysis: Analysis
    options: Mapping[str, Any]
    lattice: Grid

    def __call__(self, dem: Dem, task: Task, progress: Progress | None) -> Answer:
        record, grid, planes = self.analysis.find(dem, task, self.options, progress)
        patch = onto(self.lattice, grid, planes, {"covered": False, **self.analysis.blanks})
        record["window"] = [[span.start, span.stop] for span in patch.window]
        return Answer(record, patch, compressed(np.packbits(patch.planes["covered"]).tobytes()))


@dataclass(frozen=True, eq=False)
class Atlas:
    """A finished run. `canvas` is the map of the `chosen` sites, if any were, and else of all."""

    dem: Dem
    sites: Sites
    store: Checkpoint
    canvas: Canvas
    bad: tuple[BadSite, ...]
    chosen: tuple[Choice, ...] = ()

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
        return [*self.dem.files, *self.sites._files, *filter(None, [self.store.path])]

    def record(self, place: int) -> dict[str, Any]:
        """A site's plain values, with the site itself at the height that it was given."""
        record: dict[str, Any] = self.store.record(place)
        site: Site = replace(self.sites[place], height=record["height_m"])
        return record | {"site": site, "warnings": tuple(message for _, message in record["warnings"])}

    def row(self, place: int, values: Mapping[str, Any]) -> dict[str, Any]:
        """A site's row in tables and JSON: which it is, the analysis's `values`, and its rank if chosen."""
        site, record = self.sites[place], self.store.record(place)
        row = {"number": place + 1, "name": site.name, "lat": site.lat, "lon": site.lon}
        row |= {
            key: record[key] for key in ("height_m", "altitude_m", "target_height_m", "radius_m", "sector")
        }
        row |= values
        if self.chosen:
            rank = self._ranks.get(place)
            row |= {"rank": rank, "added_area_km2": rank and self.chosen[rank - 1].added_area_km2}
        return row | {"warnings": "; ".join(message for _, message in record["warnings"])}

    @cached_property
    def _ranks(self) -> dict[int, int]:
        return {choice.index: rank for rank, choice in enumerate(self.chosen, 1)}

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
                for run, _ in folded(self.canvas.lattice, cols)
            ]
        )
        (top, left), (bottom, right) = boxes[:, :2].min(axis=0).tolist(), boxes[:, 2:].max(axis=0).tolist()
        return slice(top, bottom), slice(left, right)

    @cached_property
    def grid(self) -> Grid:
        """The DEM's grid, cropped to the box round all ranges."""
        return self.canvas.lattice.crop(*self._window)

    def check_fits(self) -> None:
        """Refuse a common map that is too large for one array."""
        check_map_fits(self.dem, self.grid.shape)

    def array(self, values: Callable[[Planes], NDArray[Any]]) -> NDArray[Any]:
        """The common map as one array on `grid`."""
        self.check_fits()
        return self.canvas.assemble(self._window, values)


def make_atlas(
    analysis: Analysis,
    dem: Dem,
    sites: Sites,
    options: Mapping[str, Any],
    *,
    choose: int | None,
    checkpoint: FileName | None,
    scheduler: Any,
    progress: Progress | None,
) -> Atlas:
    """Run `analysis` for every site under `options`, which have been checked, and its own overrides."""
    choose = None if choose is None else checks.count("choose", choose, 1, MAX_SITES)
    lattice, tasks = lattice_for(dem, sites), tasks_of(sites)
    size = footprint(dem, lattice, sites, options.get("radius"))
    job = Job(dem, _Work(analysis, options, lattice), cache_bytes(dem, size))
    parameters = fingerprint(dem, sites, analysis=analysis.name, **options)
    parameters["the grid"] = digest(lattice.transform[:6])
    # Choosing is quick, but the chosen sites are then worked out again, for a map of their own.
    share = 1 if choose is None else 0.9 * len(sites) / (len(sites) + min(choose, len(sites)))

    def map_out(
        tasks: Sequence[Task], store: Checkpoint, progress: Progress | None
    ) -> tuple[Canvas, dict[int, str]]:
        canvas = Canvas(lattice, analysis.blanks, analysis.merge, store)
        return canvas, run(job, tasks, crew, store, canvas, progress)

    with connected(scheduler) as client:
        crew = Crew(client, sites_at_once(dem, size, analysis.bytes_per_cell))
        store = Checkpoint(checkpoint, parameters)
        canvas, failures = map_out(tasks, store, stage(progress, 0, share))
        atlas = Atlas(dem, sites, store, canvas, sites.bad + bad_sites(sites, failures))
        warn_once_for_each_kind((sites[place].name, store.record(place)["warnings"]) for place in atlas.done)
        chosen = _choose(atlas, choose, stage(progress, share, share + 0.1)) if choose else ()
        if chosen:
            places = {choice.index for choice in chosen}
            again = [task for task in tasks if task.place in places]
            canvas, failures = map_out(again, Checkpoint(None, {}), stage(progress, share + 0.1, 1))
            atlas = replace(atlas, canvas=canvas, chosen=chosen, bad=atlas.bad + bad_sites(sites, failures))
    if progress:
        progress(1)
    return atlas


def _choose(atlas: Atlas, count: int, progress: Progress | None) -> tuple[Choice, ...]:
    picks = list(greedy(atlas.done, count, atlas.mask, atlas.canvas, progress))
    if len(picks) < count:
        message = f"only {len(picks)} of the {count} sites asked for were chosen: no other adds any area"
        warnings.warn(message, SiteWarning, stacklevel=5)
    totals = accumulate(added for _, added in picks)
    return tuple(
        Choice(atlas.record(place)["site"], place, added, total)
        for (place, added), total in zip(picks, totals, strict=True)
    )
