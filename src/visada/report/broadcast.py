"""Contours from the curves: those of any kind, with each radial's height and power, and the class."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from visada.arrays import Floats32
from visada.errors import VisadaError
from visada.export.scene import Scene, Table, Value
from visada.many.maps.relief import relief_under
from visada.radio.broadcast.result import BroadcastContours, ClassFit
from visada.radio.decibels import format_frequency, format_power
from visada.report.contours import record as plain_record
from visada.report.contours import scene as plain_scene
from visada.report.contours.summary import MOST_RADIALS_LISTED, contour_rows
from visada.report.contours.table import site_rows
from visada.report.parts.radio import feed_phrases
from visada.report.parts.setting import dem_record, dem_summary, describe_end, present, water_level_of
from visada.report.parts.tables import aligned
from visada.terrain.grid import Grid
from visada.terrain.sampling.extent import outline
from visada.terrain.sampling.window import Terrain
from visada.units import format_length

_METHOD = "ITU-R P.1546-6"
_CAVEAT = "This follows the published method, and has not been compared with a regulator's own results."


def record(result: BroadcastContours) -> dict[str, Any]:
    """That of all contours, with the station and its radials."""
    values, terrain, fit = plain_record.record(result), result.internal.terrain, result.station_class
    for contour, level in zip(values["contours"], result.internal.station.levels, strict=True):
        contour["field_dbuv_m"] = level.field_dbuv_m
    values |= {"effective_height_m": result.effective_height, "erp_dbm": result.erp_dbm, **_settings(result)}
    values |= present(
        {
            "terrain_known_fraction": result.terrain_known,
            "haat": plain_record.haat_record(result) or None,
            "height_m": result.site.height,
            "altitude_m": result.altitude,
        }
    )
    if fit:
        values["station_class"] = {
            "name": fit.name,
            "max_distance_m": fit.max_distance,
            "max_erp_dbm": fit.max_erp_dbm,
            "distance_m": fit.distance,
            "azimuth_deg": fit.azimuth,
            "radials_at_sea": fit.radials_at_sea,
        }
    return values | (dem_record(terrain.dem, terrain.touched) if terrain else {})


def _settings(result: BroadcastContours) -> dict[str, Any]:
    station = result.internal.station
    prediction, antenna = station.prediction, station.antenna
    return present(
        {
            "model": "p1546",
            "preset": station.rules.preset if station.rules else None,
            "frequency_hz": round(prediction.frequency * 1e6, 3),
            "peak_erp_dbm": round(station.peak_erp_dbm, 9),
            "time_percent": prediction.time,
            "target_height_m": prediction.receiver_height,
            "sea": station.sea,
            "warm_sea": prediction.warm_sea,
            "haat_m": station.haat,
            "antenna": antenna.name if antenna else None,
            "bearing_deg": antenna.bearing if antenna else None,
        }
    )


def summary(result: BroadcastContours) -> list[str]:
    """The contours, the longest radial and its class, some radials, and what was assumed."""
    station, terrain = result.internal.station, result.internal.terrain
    lines = contour_rows(result)
    if any(contour.cut_short.any() for contour in result):
        lines.append("A radial that is cut short met missing terrain or 1000 km: its range may differ.")
    outer = result[-1]
    varies = np.ptp(outer.distance) > 0
    where = f"at {outer.azimuth[outer.distance.argmax()]:g}°" if varies else "in every direction"
    lines += ["", f"Longest radial of {outer.name}: {outer.distance.max() / 1000:.2f} km {where}"]
    if result.station_class:
        lines += _class_lines(result, result.station_class)
    elif station.rules:
        lines.append("No class is given for a sector: it depends on the radials all round.")
    if varies:
        lines += ["", *_radial_rows(result)]
    return [
        *lines,
        "",
        f"Site: {describe_end(result.site, result.site.height, result.altitude)}",
        *_assumptions(result),
        *(dem_summary(terrain.dem, terrain.touched, terrain.grid) if terrain else []),
        _CAVEAT,
    ]


def _class_lines(result: BroadcastContours, fit: ClassFit) -> list[str]:
    station = result.internal.station
    assert station.rules is not None
    protected = (
        f"the protected contour ({station.rules.level:g} dBµV/m, E(50,{station.rules.time_percent:g}))"
    )
    goes = f"{protected} goes {fit.distance / 1000:.2f} km"
    if fit.max_distance is None or fit.max_erp_dbm is None:
        top = station.rules.classes[-1]
        lines = [f"No ANATEL class fits: {goes}, and {top.name} allows {top.distance_km:g} km."]
    else:
        lines = [f"ANATEL class {fit.name}: {goes} of the {fit.max_distance / 1000:g} km allowed."]
        if station.peak_erp_dbm > fit.max_erp_dbm + 0.005:
            lines.append(f"The ERP is over that class's {format_power(fit.max_erp_dbm)}.")
    if fit.radials_at_sea:
        lines.append(
            f"That is at {fit.azimuth:g}°; {fit.radials_at_sea} radials end at sea and do not count."
        )
    return [*lines, "ANATEL leaves out radials that end over water or abroad: check where the longest ends."]


def _radial_rows(result: BroadcastContours) -> list[str]:
    few = len(result.azimuth) <= MOST_RADIALS_LISTED
    listed = np.flatnonzero(few | (result.azimuth % 45 == 0))
    rows = [
        [
            f"{result.azimuth[index]:g}°",
            f"{result.effective_height[index]:.1f} m",
            format_power(result.erp_dbm[index]),
            *(f"{contour.distance[index] / 1000:.2f} km" for contour in result),
        ]
        for index in listed
    ]
    lines = aligned([["Radial", "HAAT", "ERP", *(each.name for each in result)], *rows]) if rows else []
    return lines + [f"A .csv has all {len(result.azimuth)} radials."] * (not few)


def _assumptions(result: BroadcastContours) -> list[str]:
    station = result.internal.station
    prediction, budget, antenna = station.prediction, station.budget, station.antenna
    parts = [format_frequency(prediction.frequency * 1e6) + " (assumed)" * station.frequency_assumed]
    parts += feed_phrases(budget)
    lines = [f"Transmitter: {', '.join(parts)}, ERP {format_power(station.peak_erp_dbm)}"]
    if antenna:
        lines.append(
            f"Antenna: {antenna.name}, facing {antenna.bearing or 0:g}°, by its horizontal pattern alone"
        )
    if result.terrain_known is None:
        height = f"{station.haat:g} m on every radial, as given"
    else:
        height = "each radial's own, from 3 to 15 km"
        if partial := (result.terrain_known < 1).sum():
            height += f"; on {partial} of them, from only part of that terrain"
    sea = "warm" if prediction.warm_sea else "cold"
    return [
        *lines,
        f"Height above average terrain (HAAT): {height}",
        f"Model: {_curve(result)}, {f'land and {sea} sea' if station.sea else 'land'} curves, "
        f"{len(result.azimuth)} radials, receiver at {format_length(prediction.receiver_height)} in the open",
    ]


def _curve(result: BroadcastContours) -> str:
    return f"{_METHOD} E(50,{result.internal.station.prediction.time:g})"


def scene(result: BroadcastContours, *, value: str | None = None) -> Scene:
    """That of all contours, with the table that an engineer files."""
    station, terrain, fit = result.internal.station, result.internal.terrain, result.station_class
    more = _settings(result) | present({"station_class": fit.name if fit else None})
    inputs: list[str | Path] = [station.prediction.curves.file]
    inputs += [*(station.antenna.files if station.antenna else ()), *(terrain.dem.files if terrain else ())]
    power = f"{format_frequency(more['frequency_hz'])}, ERP {format_power(station.peak_erp_dbm)}"
    height = [] if station.haat is None else [f"HAAT {station.haat:g} m"]
    return replace(
        plain_scene.scene_with(result, more),
        subtitle=" · ".join([result.site.position, power, *height, _curve(result)]),
        table=lambda: _table(result),
        water_level=water_level_of(terrain.dem if terrain else None),
        backdrop=(lambda: _relief(result, terrain)) if terrain else None,
        inputs=inputs,
    )


def _relief(result: BroadcastContours, terrain: Terrain) -> tuple[Floats32, Grid]:
    """The contours go far beyond the terrain that was read for them."""
    with suppress(VisadaError):  # offline, or unpickled where the DEM's files are not
        cells = np.array(
            terrain.grid.to_cell(*outline(result.site, plain_scene.MAP_REACH * result[-1].distance.max()))
        )
        if np.isfinite(cells).all():
            rows, cols = (slice(int(each.min()) - 2, int(each.max()) + 2) for each in cells)
            return relief_under(terrain.dem, terrain.grid.crop(rows, cols))
    return terrain.elevation, terrain.grid


def _table(result: BroadcastContours) -> Table:
    station, fit = result.internal.station, result.station_class
    columns: dict[str, list[Value]] = {"Azimuth": result.azimuth.tolist()}
    if result.terrain_known is not None and result.altitude is not None:
        columns["Average terrain (m)"] = (result.altitude - result.effective_height).round(1).tolist()
        if (result.terrain_known < 1).any():
            columns["HAAT terrain known (%)"] = (100 * result.terrain_known).round().tolist()
    columns |= {
        "HAAT (m)": result.effective_height.round(1).tolist(),
        "E/Emax": (10 ** ((result.erp_dbm - station.peak_erp_dbm) / 20)).round(4).tolist(),
        "ERP (kW)": [float(f"{10 ** (dbm / 10 - 6):.5g}") for dbm in result.erp_dbm],
    }
    columns |= {f"{each.name} (km)": (each.distance / 1000).round(5).tolist() for each in result}
    columns |= {f"{each.name}: cut short": each.cut_short.tolist() for each in result if each.cut_short.any()}
    above: list[list[Value]] = [
        *site_rows(result),
        ["Method", _curve(result)],
        ["Frequency (MHz)", station.prediction.frequency],
        ["Peak ERP (kW)", float(f"{10 ** (station.peak_erp_dbm / 10 - 6):.5g}")],
    ]
    if fit:
        above.append(["ANATEL class", fit.name or "none"])
    return Table(list(columns), list(zip(*columns.values(), strict=True)), above)
