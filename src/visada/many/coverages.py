"""Where the signals of many transmitters reach, and which is the strongest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from visada.arrays import Bools, Floats32
from visada.errors import InputError
from visada.geodesy.site import Site
from visada.geodesy.sites import Sites, keeping
from visada.many.maps.common_grid import Patch, Planes
from visada.many.maps.common_map import CommonMap
from visada.many.maps.result import Lazy, ManyInternals, ManyMaps
from visada.many.maps.run import Analysis, Finding, MapRun, run_maps, site_record
from visada.many.radio import corrected_in_radio, in_common, parameters_of
from visada.many.running.checkpoint import Checkpoint
from visada.many.running.job import Task
from visada.many.running.notes import collected
from visada.many.running.options import Running
from visada.many.viewsheds import COUNT_NOT_COMPUTED, COUNT_UNKNOWN
from visada.radio.coverage.analysis import bytes_per_cell, coverage, settings_and_levels
from visada.radio.coverage.levels import BOTH_WAYS, Level, deciding_rank, describe_service
from visada.radio.coverage.options import CoverageOptions
from visada.radio.equipment.budget import POWERS
from visada.radio.settings import Settings
from visada.terrain.clutter.rasters import Raster
from visada.terrain.dem import Dem
from visada.workers import Progress

NO_SITE = -1
#: Columns of a list of sites that only links take. One map has one kind of receiver.
NOT_OF_MAPS = ("sensitivity_dbm", "rain", "dn1", "roughness")
NEEDS_LEVEL = "needs to know what counts as served: give --level or --sensitivity"

_WAY_BACK = ("return_power_dbm", "return_sensitivity_dbm")
_OF_TRANSMITTERS = (
    *POWERS,
    *_WAY_BACK,
    "frequency",
    "polarization",
    "gain_dbi",
    "losses_db",
    "antenna",
    "beamwidth",
    "vertical_beamwidth",
)

_BLANKS = {
    "field": np.float32(np.nan),
    "loss": np.float32(np.nan),
    "site": np.int32(NO_SITE),
    "served": np.uint32(0),
    "unknown": np.False_,
}


@dataclass(frozen=True)
class SiteCoverage:
    """One of many transmitters, and how much it serves.

    Attributes
    ----------
    index
        Its index among the sites that were given.
    site, altitude, radius, frequency, levels, computed_area_km2, unknown_area_km2
        As in its own `Coverage`.
    strongest_area_km2
        The area where its signal is the strongest on the common map, and reaches the lowest level if any.
    warnings
        The messages that its own coverage gave.
    """

    index: int
    site: Site
    altitude: float
    radius: float
    frequency: float
    levels: tuple[Level, ...]
    computed_area_km2: float
    unknown_area_km2: float
    strongest_area_km2: float
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class CoveragesInternals(ManyInternals):
    """`settings` and `levels` are those that the sites have in common."""

    options: CoverageOptions
    settings: Settings
    levels: Sequence[Level]

    @cached_property
    def strongest_areas(self) -> Mapping[int, float]:
        """By the place in the list, the area on which each site is the strongest and serves."""
        areas: dict[int, float] = {}
        for grid, cells in self.run.common_map.tiles():
            winners = cells["site"]
            if self.levels:
                winners = np.where(
                    served(cells, deciding_rank([each.name for each in self.levels])), winners, NO_SITE
                )
            for place in np.unique(winners[winners != NO_SITE]).tolist():
                areas[place] = areas.get(place, 0) + grid.area_km2(winners == place)
        return areas

    @cached_property
    def counted(self) -> MapRun:
        """The run with a map of how many sites serve each cell, which the sites' masks add up to."""
        if not self.levels:
            raise InputError(f"counting sites {NEEDS_LEVEL}")
        counts = CommonMap(
            self.run.common_map.common_grid, {"count": np.int32(0)}, _add, Checkpoint(None, {})
        )
        for place in self.run.mapped:
            (rows, cols), mask = self.run.mask(place)
            counts.add(Patch(rows.start, cols.start, {"count": mask}), place)
        return replace(self.run, common_map=counts)

    @cached_property
    def transmitters(self) -> list[tuple[Settings, list[str]]]:
        """The settings of each kind of transmitter on the map, with the names of the sites that have it."""
        made: dict[Any, Settings] = {}
        kinds: dict[Any, tuple[Settings, list[str]]] = {}
        for place in self.run.mapped:
            own = self.run.sites.overrides[place]
            radio = tuple(item for item in own.items() if item[0] in _OF_TRANSMITTERS)
            if radio not in made:
                with collected():  # each site gave its own
                    made[radio], _ = settings_and_levels(self.options.overridden(dict(radio)))
            each = made[radio]
            kind = each.budget, each.frequency, each.model.vertical, each.antenna and each.antenna.name
            kinds.setdefault(kind, (each, []))[1].append(self.run.sites[place].name)
        return list(kinds.values())


@dataclass(frozen=True, eq=False)
class Coverages(ManyMaps):
    """The strongest of many transmitters' signals at every cell, on the DEM's own grid."""

    internal: CoveragesInternals

    def __repr__(self) -> str:
        service = describe_service(self.levels, self.computed_area_km2)
        return f"<Coverages of {len(self.internal.run.mapped)} sites: {service}>"

    @property
    def sites(self) -> Sequence[SiteCoverage]:
        """Every site that has an answer, in the order given."""
        return Lazy(self._site, self.internal.run.done)

    @cached_property
    def field_dbuv_m(self) -> Floats32:
        """The highest field strength that any site gives. NaN where none has a value."""
        return self.internal.run.array(lambda cells: cells["field"])

    @cached_property
    def strongest(self) -> NDArray[np.int32]:
        """The index, among the sites given, of the one that gives it (the first of equals), or -1."""
        return self.internal.run.array(lambda cells: cells["site"])

    @cached_property
    def power_dbm(self) -> Floats32:
        """The power that a receiver gets from that site."""
        offsets = np.zeros(len(self.internal.run.sites), np.float32)
        for place in self.internal.run.mapped:
            offsets[place] = self.internal.run.record(place)["field_over_received_db"]
        return self.internal.run.array(lambda cells: cells["field"] - offsets[cells["site"]])

    @cached_property
    def loss_db(self) -> Floats32:
        """The basic transmission loss from that site."""
        return self.internal.run.array(lambda cells: cells["loss"])

    @cached_property
    def count(self) -> NDArray[np.int32]:
        """How many sites serve each cell: both ways if a way back is given, or else at the lowest level.

        Where none does, it is -1 if missing terrain leaves a signal unknown, and -9999 if not computed.
        """
        counts = self.internal.counted.array(lambda cells: cells["count"])
        return np.where(counts > 0, counts, self.internal.run.array(_unserved))

    @cached_property
    def overlap_area_km2(self) -> float:
        """The area that two or more sites serve. NaN without a level."""
        if not self.internal.levels:
            return np.nan
        return self.internal.counted.common_map.area_km2(lambda cells: cells["count"] > 1)

    @cached_property
    def levels(self) -> tuple[Level, ...]:
        """The thresholds from the strongest down, each with the area that at least one site serves.

        That of both ways is NaN if it differs from site to site.
        """
        run, levels = self.internal.run, []
        for rank, level in enumerate(self.internal.levels):
            if level.name == BOTH_WAYS:
                own = [Level(**run.record(place)["levels"][rank]) for place in run.mapped]
                field, power = (
                    _shared([each.field_dbuv_m for each in own]),
                    _shared([each.power_dbm for each in own]),
                )
                level = Level(BOTH_WAYS, field, power)
            levels.append(replace(level, area_km2=run.common_map.area_km2(partial(served, rank=rank))))
        return tuple(levels)

    @cached_property
    def computed_area_km2(self) -> float:
        """The area that has a value."""
        return self.internal.run.common_map.area_km2(lambda cells: cells["site"] != NO_SITE)

    @cached_property
    def unknown_area_km2(self) -> float:
        """The area where terrain or the model leaves some site's signal unknown: a value may be too low."""
        return self.internal.run.common_map.area_km2(lambda cells: cells["unknown"])

    def _site(self, place: int) -> SiteCoverage:
        record = self.internal.run.record(place)
        return SiteCoverage(
            index=place,
            site=record["site"],
            altitude=record["altitude_m"],
            radius=record["radius_m"],
            frequency=record["frequency_hz"],
            levels=tuple(Level(**level) for level in record["levels"]),
            computed_area_km2=record["computed_area_km2"],
            unknown_area_km2=record["unknown_area_km2"],
            strongest_area_km2=self.internal.strongest_areas.get(place, 0.0),
            warnings=record["warnings"],
        )


def served(cells: Planes, rank: int) -> Bools:
    """Where some site reaches the level of this rank."""
    return np.asarray(cells["served"] & (1 << rank) != 0)


def _shared(decibels: Sequence[float]) -> float:
    return decibels[0] if decibels and max(decibels) - min(decibels) < 1e-6 else np.nan


def columns_of_maps(keys: Sequence[str], options: CoverageOptions) -> list[str]:
    """Those of a list's columns that a map has a use for."""
    heard = ["sensitivity_dbm"] * bool(options.given.keys() & _WAY_BACK)
    return [key for key in keys if key in heard or key not in NOT_OF_MAPS]


def as_listeners(sites: Sites, options: CoverageOptions) -> Sites:
    """As in a pair, a site's `sensitivity` is its own as a receiver, and counts on any way back."""

    def moved(own: Mapping[str, Any]) -> Mapping[str, Any]:
        if "sensitivity_dbm" not in own or not {*own, *options.given} & {*_WAY_BACK}:
            return own
        rest = dict(own)
        return {"return_sensitivity_dbm": rest.pop("sensitivity_dbm")} | rest

    return replace(sites, overrides=tuple(map(moved, sites.overrides)))


def many_coverages(dem: Dem, sites: Sites, options: CoverageOptions, running: Running) -> Coverages:
    """Each site's coverage, under `options` and its own."""
    sites = keeping(as_listeners(sites, options), lambda key: key not in NOT_OF_MAPS)
    settings, levels = in_common(settings_and_levels, sites, options)
    ways_back = [own for own in sites.overrides if own.keys() & _WAY_BACK]
    if ways_back and not settings.budget.has_way_back:
        _, levels = in_common(settings_and_levels, sites, options, ways_back)
    if running.choose is not None and not levels:
        raise InputError(f"choosing sites {NEEDS_LEVEL}")
    find, parameters = (
        partial(_find, options, [each.name for each in levels]),
        parameters_of("coverage", options),
    )
    need, corrected = bytes_per_cell(options) + 28, corrected_in_radio(settings, sites)
    analysis = Analysis(find, _merge, _BLANKS, need, options.radius, parameters, options.clutter, corrected)
    try:
        run = run_maps(analysis, dem, sites, running)
    except InputError as error:
        layers = options.clutter.layers if options.clutter else ()
        is_raster = len(layers) == 1 and isinstance(layers[0], Raster) and layers[0].may_set_grid
        if not (is_raster and "(the grid has changed)" in str(error)):
            raise
        # Checkpoints of the first release are on the DEM's grid, however fine their clutter is.
        as_begun = options.but(clutter=replace(layers[0], may_set_grid=False))  # type: ignore[type-var]
        return many_coverages(dem, sites, as_begun, running)
    return Coverages(CoveragesInternals(run, options, settings, levels))


def _find(
    options: CoverageOptions, names: Sequence[str], dem: Dem, task: Task, progress: Progress | None
) -> Finding:
    """Levels in dBm are other field strengths at other frequencies, so they are matched by `names`."""
    found = coverage(dem, task.site, options.overridden(task.overrides), progress)
    terrain, settings, strength = found.internal.terrain, found.internal.settings, found.field_dbuv_m
    levels = {level.name: level for level in found.levels}
    bits, covered = np.zeros(strength.shape, np.uint32), ~np.isnan(strength)
    unknown = found.internal.in_range & ~covered
    if BOTH_WAYS in names and BOTH_WAYS not in levels:
        raise InputError(
            "it has no way back, as other sites have: give --return-power or --return-sensitivity"
        )
    for rank, name in enumerate(names):
        reached = strength >= levels[name].field_dbuv_m
        bits[reached] |= 1 << rank
        covered = reached if rank == deciding_rank(names) else covered
    record = site_record(found, terrain) | {
        "frequency_hz": found.frequency,
        "peak_eirp_dbm": settings.budget.radiated_dbm,
        "bearing_deg": settings.antenna and settings.antenna.bearing,
        "levels": [vars(levels[name]) for name in names],
        "field_over_received_db": settings.field_over_received_db,
        "computed_area_km2": found.computed_area_km2,
        "unknown_area_km2": found.unknown_area_km2,
        "has_gaps": found.unknown_area_km2 > found.internal.unanswered_km2,
        "has_unanswered": found.internal.unanswered_km2 > 0,
        "optimism": found.internal.optimism,
    }
    planes = {
        "field": strength,
        "loss": found.loss_db,
        "served": bits,
        "unknown": unknown,
        "covered": covered,
    }
    return Finding(record, terrain.grid, planes)


def _merge(cells: Planes, own: Planes, place: int) -> None:
    best, mine = cells["field"], own["field"]
    wins = (mine > best) | ((mine == best) & (place < cells["site"])) | (np.isnan(best) & ~np.isnan(mine))
    for name, values in (("field", mine), ("loss", own["loss"]), ("site", place)):
        np.copyto(cells[name], values, where=wins)
    cells["served"] |= own["served"]
    cells["unknown"] |= own["unknown"]


def _add(cells: Planes, own: Planes, _: int) -> None:
    cells["count"] += own["count"]


def _unserved(cells: Planes) -> NDArray[np.int32]:
    codes = np.select([cells["unknown"], cells["site"] == NO_SITE], [COUNT_UNKNOWN, COUNT_NOT_COMPUTED])
    return codes.astype(np.int32)
