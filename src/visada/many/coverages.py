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
from visada.many.maps.common_grid import Patch, Planes
from visada.many.maps.common_map import CommonMap
from visada.many.maps.result import Lazy, ManyInternals, ManyMaps
from visada.many.maps.run import MapRun
from visada.many.running.checkpoint import Checkpoint
from visada.many.running.notes import collected
from visada.many.viewsheds import COUNT_NOT_COMPUTED, COUNT_UNKNOWN
from visada.radio.coverage.analysis import settings_and_levels
from visada.radio.coverage.levels import BOTH_WAYS, Level, deciding_rank, describe_service
from visada.radio.coverage.options import CoverageOptions
from visada.radio.equipment.budget import POWERS
from visada.radio.settings import Settings

NO_SITE = -1
NEEDS_LEVEL = "needs to know what counts as served: give --level or --sensitivity"

WAY_BACK = ("return_power_dbm", "return_sensitivity_dbm")
_OF_TRANSMITTERS = (
    *POWERS,
    *WAY_BACK,
    "frequency",
    "polarization",
    "gain_dbi",
    "losses_db",
    "antenna",
    "beamwidth",
    "vertical_beamwidth",
)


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
                field = _shared([each.field_dbuv_m for each in own])
                power = _shared([each.power_dbm for each in own])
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


def _add(cells: Planes, own: Planes, _: int) -> None:
    cells["count"] += own["count"]


def _unserved(cells: Planes) -> NDArray[np.int32]:
    codes = np.select([cells["unknown"], cells["site"] == NO_SITE], [COUNT_UNKNOWN, COUNT_NOT_COMPUTED])
    return codes.astype(np.int32)
