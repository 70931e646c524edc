"""Where the signals of many transmitters reach, and which is the strongest."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from visada import checks
from visada.arrays import Bools, Floats32
from visada.errors import InputError
from visada.geodesy.sector import as_sector
from visada.geodesy.site import Site
from visada.geodesy.sites import Sites
from visada.many.atlas import Analysis, Finding, make_atlas
from visada.many.job import Task
from visada.many.lattice import Planes
from visada.many.lazy import Lazy
from visada.many.notes import collected
from visada.many.result import ManyMaps
from visada.radio.clutter import as_clutter
from visada.radio.coverage import (
    BYTES_PER_CELL,
    coverage,
    coverage_settings,
    field_over_received_db,
    levels_of,
)
from visada.radio.levels import Level
from visada.radio.records import coverage_record
from visada.radio.settings import Settings, overridden
from visada.terrain.dem import Dem
from visada.workers import Progress

NO_SITE = -1

_OF_THE_MAP = ("radius", "target_height", "sector", "level")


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
class Coverages(ManyMaps):
    """The strongest of many transmitters' signals at every cell, on the DEM's own grid."""

    #: Those of the first usable site, or where the common options are complete, theirs.
    _settings: Settings = field(repr=False)
    _levels: Sequence[Level] = field(repr=False)
    _options: Mapping[str, Any] = field(repr=False)

    @property
    def sites(self) -> Sequence[SiteCoverage]:
        """Every site that has an answer, in the order given."""
        return Lazy(self._site, self._atlas.done)

    @cached_property
    def field_dbuv_m(self) -> Floats32:
        """The highest field strength that any site gives. NaN where none has a value."""
        return self._atlas.array(lambda cells: cells["field"])

    @cached_property
    def strongest(self) -> NDArray[np.int32]:
        """The index, among the sites given, of the one that gives it (the first of equals), or -1."""
        return self._atlas.array(lambda cells: cells["site"])

    @cached_property
    def power_dbm(self) -> Floats32:
        """The power that a receiver gets from that site."""
        offsets = np.zeros(len(self._atlas.sites), np.float32)
        for place in self._atlas.mapped:
            offsets[place] = self._atlas.record(place)["field_over_received_db"]
        return self._atlas.array(lambda cells: cells["field"] - offsets[cells["site"]])

    @cached_property
    def loss_db(self) -> Floats32:
        """The basic transmission loss from that site."""
        return self._atlas.array(lambda cells: cells["loss"])

    @cached_property
    def levels(self) -> tuple[Level, ...]:
        """The thresholds from the strongest down, each with the area that at least one site serves."""
        area = self._atlas.canvas.area_km2
        return tuple(
            replace(level, area_km2=area(lambda cells, rank=rank: served(cells, rank)))  # type: ignore[misc]
            for rank, level in enumerate(self._levels)
        )

    @cached_property
    def computed_area_km2(self) -> float:
        """The area that has a value."""
        return self._atlas.canvas.area_km2(lambda cells: cells["site"] != NO_SITE)

    @cached_property
    def unknown_area_km2(self) -> float:
        """The area where missing terrain leaves some site's signal unknown: a value there may be too low."""
        return self._atlas.canvas.area_km2(lambda cells: cells["unknown"])

    @cached_property
    def _strongest_areas(self) -> Mapping[int, float]:
        areas: dict[int, float] = {}
        for grid, cells in self._atlas.canvas.tiles():
            winners = cells["site"]
            if self._levels:
                winners = np.where(served(cells, len(self._levels) - 1), winners, NO_SITE)
            for place in np.unique(winners[winners != NO_SITE]).tolist():
                areas[place] = areas.get(place, 0) + grid.area_km2(winners == place)
        return areas

    def _row(self, place: int) -> dict[str, Any]:
        record = self._atlas.store.record(place)
        values = {key: record.get(key) for key in ("frequency_hz", "peak_eirp_dbm", "bearing_deg")}
        if record["levels"]:
            values["served_area_km2"] = record["levels"][-1]["area_km2"]
        values["strongest_area_km2"] = self._strongest_areas.get(place, 0.0)
        values |= {key: record[key] for key in ("computed_area_km2", "unknown_area_km2")}
        return self._atlas.row(place, values)

    def _site(self, place: int) -> SiteCoverage:
        record = self._atlas.record(place)
        return SiteCoverage(
            index=place,
            site=record["site"],
            altitude=record["altitude_m"],
            radius=record["radius_m"],
            frequency=record["frequency_hz"],
            levels=tuple(Level(**level) for level in record["levels"]),
            computed_area_km2=record["computed_area_km2"],
            unknown_area_km2=record["unknown_area_km2"],
            strongest_area_km2=self._strongest_areas.get(place, 0.0),
            warnings=record["warnings"],
        )


def served(cells: Planes, rank: int) -> Bools:
    """Where some site reaches the level of this rank."""
    return np.asarray(cells["served"] & (1 << rank) != 0)


def common_settings(sites: Sites, options: Mapping[str, Any]) -> tuple[Settings, list[Level]]:
    """The settings and levels of the common options, or if those fall short, of the first sound site."""
    refusals = Counter[str]()
    for overrides in ({}, *filter(None, sites.overrides)):
        given = overridden(options, overrides)
        own = {key: given.pop(key, None) for key in _OF_THE_MAP}
        try:
            with collected():  # each site gives its own
                settings = coverage_settings(given, target_height=own["target_height"], level=own["level"])
            return settings, levels_of(settings, own["level"])
        except InputError as error:
            refusals[str(error)] += 1
    raise InputError(refusals.most_common(1)[0][0])


def many_coverages(dem: Dem, sites: Sites, options: Mapping[str, Any], **running: Any) -> Coverages:
    """`options` are those of one coverage; `running` is as in `make_atlas`."""
    options = _checked(options)
    settings, levels = common_settings(sites, options)
    if running["choose"] is not None and not levels:
        raise InputError("choosing sites needs to know what counts as served: give --level or --sensitivity")
    atlas = make_atlas(_analysis(levels), dem, sites, options, **running)
    return Coverages(atlas, settings, levels, options)


def _checked(options: Mapping[str, Any]) -> dict[str, Any]:
    """Refuse once what would spoil every site."""
    options = with_clutter_open(options)
    if "radius" in options:
        checks.distance("radius", options["radius"])
    checks.height("target_height", options.get("target_height", 0))
    as_sector(options.get("sector"))
    return options


def with_clutter_open(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are given, with any clutter raster opened once for all sites."""
    options = {name: value for name, value in options.items() if value is not None}
    if (clutter := as_clutter(options.get("clutter"))) and clutter.raster:
        options["clutter"] = clutter.raster
    return options


@dataclass(frozen=True)
class _Find:
    """Levels in dBm are other field strengths at other frequencies, so they are matched by `names`."""

    names: tuple[str, ...]

    def __call__(
        self, dem: Dem, task: Task, options: Mapping[str, Any], progress: Progress | None
    ) -> Finding:
        found = coverage(dem, task.site, **overridden(options, task.overrides), progress=progress)
        strength, levels = found.field_dbuv_m, {level.name: level for level in found.levels}
        bits, covered = np.zeros(strength.shape, np.uint32), ~np.isnan(strength)
        unknown = found._in_range & ~covered
        for rank, name in enumerate(self.names):
            covered = strength >= levels[name].field_dbuv_m
            bits[covered] |= 1 << rank
        record = coverage_record(found) | {
            "levels": [vars(levels[name]) for name in self.names],
            "field_over_received_db": field_over_received_db(found._settings),
            "voids_touched_fraction": found._terrain.touched,
        }
        planes = {
            "field": strength,
            "loss": found.loss_db,
            "served": bits,
            "unknown": unknown,
            "covered": covered,
        }
        return Finding(record, found._terrain.grid, planes)


def _merge(cells: Planes, own: Planes, place: int) -> None:
    best, mine = cells["field"], own["field"]
    wins = (mine > best) | ((mine == best) & (place < cells["site"])) | (np.isnan(best) & ~np.isnan(mine))
    for name, values in (("field", mine), ("loss", own["loss"]), ("site", place)):
        np.copyto(cells[name], values, where=wins)
    cells["served"] |= own["served"]
    cells["unknown"] |= own["unknown"]


def _analysis(levels: Sequence[Level]) -> Analysis:
    blanks = {
        "field": np.float32(np.nan),
        "loss": np.float32(np.nan),
        "site": np.int32(NO_SITE),
        "served": np.uint32(0),
        "unknown": np.False_,
    }
    return Analysis(
        "coverage", _Find(tuple(level.name for level in levels)), _merge, blanks, BYTES_PER_CELL + 28
    )
