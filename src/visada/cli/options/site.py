"""The options that place a site or a target, for every command."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

import visada
from visada.cli.options import LENGTH, flag, given, group
from visada.errors import InputError


@dataclass(frozen=True)
class Located:
    """A site, with the summary lines and JSON keys that report its file or its move, if any."""

    site: visada.Site
    summary: list[str]
    record: dict[str, Any]


@dataclass(frozen=True)
class SiteOptions:
    """What the user typed about the site or the target. Any of it may be absent."""

    role: str
    position: str | None
    height: float | None
    altitude: float | None
    name: str | None
    crs: str | None
    snap: float | None

    def __post_init__(self) -> None:
        if self.height is not None and self.altitude is not None:
            raise InputError(f"{self._flag('height')} and {self._flag('altitude')} are both given: keep one")

    def locate(self, dem: visada.Dem | None, default: visada.Site | None = None) -> Located:
        """The site on WGS 84, snapped if asked. `default` (from a file) fills in what was not typed."""
        if self.position is not None and self.position.lower().endswith(".qth"):
            return self._from_qth(Path(self.position), dem)
        site = self._site(default)
        if self.snap is None:
            return Located(site, [], {})
        if dem is None:
            raise InputError(f"{self._flag('snap')} looks for the highest ground: give --dem too")
        from visada.report.parts.setting import describe_move

        moved = visada.snap(dem, site, self.snap)
        return Located(moved, *describe_move(self.role, site, moved, self.snap))

    def _from_qth(self, path: Path, dem: visada.Dem | None) -> Located:
        from visada.cli.ending import reads
        from visada.inputs.splat.qth import qth_in
        from visada.terrain.sampling.placement import place

        reads(path)
        site, reading = qth_in(path)
        typed = replace(self, position=None)
        try:
            located = typed.locate(dem, site)
            if dem is not None:  # nothing else shows a longitude that was written with the usual sign
                place(dem, located.site, default_height=0, role=self.role)
        except InputError as error:
            raise InputError(f"{error} (in {path}, {reading})") from None
        return replace(located, summary=[f"Read {path}: {reading}", *located.summary])

    def _flag(self, name: str) -> str:
        return f"--{name}" if self.role == "site" else f"--{self.role}-{name}"

    def _site(self, default: visada.Site | None) -> visada.Site:
        from visada.geodesy.projections import parse_position_in

        if self.position is not None:
            try:
                lat, lon = parse_position_in(self.position, self.crs)
            except InputError as error:
                raise InputError(f"--{self.role}: {error}") from None
        elif default is not None:
            lat, lon = default.lat, default.lon
        else:
            raise InputError(f"the {self.role} has no position: give --{self.role} LAT,LON")
        height, altitude = self.height, self.altitude
        if default is not None and height is None and altitude is None:
            height, altitude = default.height, default.altitude
        name = self.name or (default.name if default else "")
        return visada.Site(lat, lon, height=height, altitude=altitude, name=name)


def end_heights(site: SiteOptions, target: SiteOptions) -> dict[str, Any]:
    """The heights and altitudes that were typed for a path's two ends, as the library's keywords."""
    return given(
        height=site.height,
        altitude=site.altitude,
        target_height=target.height,
        target_altitude=target.altitude,
    )


def _read_site(site: str | None, **typed: Any) -> dict[str, Any]:
    return {"site": SiteOptions("site", site, **typed)}


def _read_target(target: str | None, **typed: Any) -> dict[str, Any]:
    own = {name.removeprefix("target_"): value for name, value in typed.items()}
    return {"target": SiteOptions("target", target, crs=click.get_current_context().params["crs"], **own)}


#: The command gets these as ``site: SiteOptions``, and the next as ``target``.
site_options = group(
    _read_site,
    flag(
        "--site",
        "LAT,LON",
        "The observer or antenna: degrees, DMS, a locator, MGRS, UTM with its zone, or a .qth file.",
    ),
    flag("--height", LENGTH, "The eye's or antenna's height above the ground."),
    flag("--altitude", LENGTH, "The eye's or antenna's altitude above sea level, in place of --height."),
    flag("--name", str, "The site's label in summaries and maps."),
    flag(
        "--crs", "CRS", "The CRS of the positions, if not WGS 84 (EPSG:32634). In a projected one, write X,Y."
    ),
    flag("--snap", LENGTH, "Move the site to the highest ground within this distance."),
)
target_options = group(
    _read_target,
    flag("--target", "LAT,LON", "The far end, written as --site is."),
    flag("--target-height", LENGTH, "The target's height above the ground."),
    flag("--target-altitude", LENGTH, "The target's altitude above sea level, in place of --target-height."),
    flag("--target-name", str, "The target's label in summaries and maps."),
    flag("--target-snap", LENGTH, "Move the target to the highest ground within this distance."),
)
