"""The distance to each level on each radial."""

import warnings
from dataclasses import replace

import numpy as np

from visada.arrays import Bools, Floats
from visada.errors import InputError, MissingTerrainWarning, ModelWarning
from visada.geodesy.site import Site, as_site
from visada.radio.broadcast.anatel import Rules
from visada.radio.broadcast.ground import MeanGround, batches, mean_ground, sample_distances
from visada.radio.broadcast.options import AllContourOptions
from visada.radio.broadcast.result import BroadcastContours, BroadcastInternals, ClassFit
from visada.radio.broadcast.station import Station, make_station
from visada.radio.options import DEFAULT_HEIGHT
from visada.radio.propagation.p1546.curves import Curves
from visada.radio.propagation.p1546.field import HIGHEST, RECEIVER_HEIGHT, Prediction
from visada.radio.propagation.p1546.radials import FARTHEST, STRETCH, Radials, reach
from visada.radio.propagation.p1812.zones import at_sea_level
from visada.terrain.dem import Dem, DemSource, as_dem
from visada.terrain.sampling.placement import place, read_and_stand
from visada.visibility.contours.analysis import azimuths
from visada.visibility.contours.haat import heights_above_average_terrain, sampler_round
from visada.visibility.contours.result import draw_contour
from visada.visibility.contours.table import check_size
from visada.visibility.viewpoint import mending
from visada.workers import Progress, stage

#: Degrees between radials, as ANATEL has them.
STEP = 5.0

_KILOWATT_DBM = 60
#: The elevations, and room to read them and to shade a map.
_BYTES_PER_CELL = 6


def broadcast_contours(
    dem: Dem | DemSource | None,
    site: Site | None,
    curves: Curves,
    options: AllContourOptions,
    progress: Progress | None = None,
) -> BroadcastContours:
    """One contour for each level."""
    station, site, sector = make_station(curves, options), as_site("site", site), options.sector
    azimuth = azimuths(options.step if "step" in options.given else STEP, sector)
    check_size(len(azimuth), len(station.levels))
    radials = _StationRadials(
        station, None if dem is None else as_dem(dem), site, azimuth, stage(progress, 0, 0.3)
    )
    fields = [level.field_dbuv_m for level in station.levels]
    distance, in_doubt = radials.reach(station.prediction, fields, stage(progress, 0.3, 0.8))
    radials.warn(distance, in_doubt)
    members = [
        replace(
            draw_contour(
                level.name, site, azimuth, 1000 * km, cut_short=marks, sector=sector, edges=options.edges
            ),
            target_height=station.prediction.receiver_height,
        )
        for level, km, marks in zip(station.levels, distance, in_doubt | (distance == FARTHEST), strict=True)
    ]
    fit = radials.fit(station.rules, stage(progress, 0.8, 0.9)) if station.rules and not sector else None
    haat = {}
    if radials.dem and radials.altitude is not None and radials.mean:
        haat = heights_above_average_terrain(
            radials.dem, site, radials.altitude, azimuth, stage(progress, 0.9, 1)
        )
    return BroadcastContours(
        radials.site,
        azimuth,
        tuple(members),
        sector,
        haat,
        radials.altitude,
        erp_dbm=radials.erp_dbm,
        effective_height=radials.height,
        terrain_known=radials.mean.known if radials.mean else None,
        station_class=fit,
        internal=BroadcastInternals(terrain=radials.terrain, station=station),
    )


class _StationRadials:
    """A station's radials, each with its power and its height. Distances are in km."""

    def __init__(
        self, station: Station, dem: Dem | None, site: Site, azimuth: Floats, progress: Progress | None
    ) -> None:
        self.station, self.dem, self.site, self.azimuth = station, dem, site, azimuth
        self.erp_dbm, self.mast, self.terrain = station.erp_dbm(azimuth), site.height, None
        self.altitude: float | None = None
        self.mean: MeanGround | None = None
        if dem is None:
            _check_without_terrain(station, site)
        else:
            placed = place(dem, site, default_height=DEFAULT_HEIGHT)
            self.terrain, placed = read_and_stand(
                dem, placed, 1000 * STRETCH[1], _BYTES_PER_CELL, stage(progress, 0, 0.7)
            )
            if station.haat is None or (site.height, site.altitude) != (None, None):
                mast = placed.altitude - placed.elevation
                self.site, self.altitude, self.mast = (
                    placed.site,
                    placed.altitude,
                    None if np.isnan(mast) else mast,
                )
            if station.haat is None:
                self.mean = mean_ground(dem, site, azimuth, stage(progress, 0.7, 1))
                self.height = placed.altitude - self.mean.elevation
        if station.haat is not None:
            self.height = np.full(len(azimuth), station.haat)

    def reach(
        self, prediction: Prediction, levels: list[float], progress: Progress | None
    ) -> tuple[Floats, Bools]:
        """By level and radial: the distance, and whether missing terrain within it may be sea."""
        fields = np.array(levels) - (self.erp_dbm[:, None] - _KILOWATT_DBM)
        distance, in_doubt = np.zeros(fields.shape), np.zeros(fields.shape, dtype=bool)
        along, sample = np.zeros(1), None
        if self.dem and (self.mean or self.station.sea):
            along = sample_distances(self._farthest(prediction, float(fields.min())))
            sample = sampler_round(self.dem, self.site, 1000 * along[-1])
        for part in batches(len(fields)):
            radials, first_void = Radials(self.height[part], self.mast, along), np.inf
            if sample:
                ground = sample(self.azimuth[part], 1000 * along)
                if self.mean and self.altitude is not None:
                    above = np.where(np.isnan(ground), self.height[part, None], self.altitude - ground)
                    radials = replace(radials, above_ground=above)
                if self.station.sea:
                    radials = replace(radials, is_sea=at_sea_level(ground))
                    first_void = np.where(np.isnan(ground), along, np.inf).min(axis=1, keepdims=True)
            distance[part] = reach(prediction, radials, fields[part])
            in_doubt[part] = distance[part] > first_void
            if progress:
                progress(part.start / len(fields))
        return distance.T, in_doubt.T

    def _farthest(self, prediction: Prediction, field: float) -> float:
        """How far terrain can matter: no radial outruns the highest one, were it all land or all sea."""
        is_sea = np.array([[False], [self.station.sea]])
        best = Radials(np.full(2, self.height.max()), None, np.zeros(1), is_sea=is_sea)
        return float(reach(prediction, best, [[field], [field]]).max())

    def fit(self, rules: Rules, progress: Progress | None) -> ClassFit:
        """By the rules' own level, time and receiver, whichever contours were asked for."""
        protected = replace(self.station.prediction, time=rules.time_percent, receiver_height=RECEIVER_HEIGHT)
        distance = 1000 * self.reach(protected, [rules.level], progress)[0][0]
        at_sea = np.zeros(len(distance), dtype=bool)
        if self.dem:
            sample = sampler_round(self.dem, self.site, max(distance.max(), 1))
            at_sea = at_sea_level(sample(self.azimuth, distance[:, None])[:, 0])
            at_sea &= not at_sea.all()  # on a small island, some radial has to count
        longest = np.where(at_sea, -1, distance).argmax()
        radial = float(distance[longest]), float(self.azimuth[longest]), int(at_sea.sum())
        if not (found := rules.class_for(radial[0])):
            return ClassFit(None, None, None, *radial)
        max_erp_dbm = _KILOWATT_DBM + 10 * float(np.log10(found.erp_kw))
        return ClassFit(found.name, 1000 * found.distance_km, max_erp_dbm, *radial)

    def warn(self, distance: Floats, in_doubt: Bools) -> None:
        """Of radials whose distance is not quite what the method defines."""

        def say(marks: Bools, text: str, kind: type[Warning] = ModelWarning) -> None:
            if marks.any():
                warnings.warn(f"on {marks.sum()} of {len(marks)} radials {text}", kind, stacklevel=5)

        if self.dem and self.mean:
            text = "terrain is missing between 3 and 15 km, and the height is above the mean of the rest"
            say(self.mean.known < 1, f"{text}: {mending(self.dem)}", MissingTerrainWarning)
        if self.dem:
            text = "missing terrain is taken for land, though it may be sea"
            say(np.asarray(in_doubt.any(axis=0)), f"{text}: {mending(self.dem)}", MissingTerrainWarning)
        say(self.height > HIGHEST, f"the height is taken as {HIGHEST:g} m, where the curves end")
        for level, each in zip(self.station.levels, distance, strict=True):
            say(each == 0, f"{level.name} is reached nowhere: check the level and the power")
            say(each == FARTHEST, f"{level.name} is still reached at {FARTHEST:g} km, where the curves end")


def _check_without_terrain(station: Station, site: Site) -> None:
    if station.haat is None:
        raise InputError("the curves need the height above average terrain: give --dem, or --haat as 150m")
    if station.sea:
        raise InputError("the sea curves need terrain that shows the coast: give --dem, or leave out --sea")
    if site.altitude is not None:
        raise InputError("--altitude has no effect without --dem: give --height, or leave it out")
