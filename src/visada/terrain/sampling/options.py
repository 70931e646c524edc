"""The options that say which terrain an analysis is about: a range round a site, or the ends of a path."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from visada import checks
from visada.errors import InputError
from visada.geodesy.sector import Sector, as_sector
from visada.geodesy.site import Site
from visada.options import Options, option
from visada.terrain.sampling.ends import End, end_of


@dataclass(frozen=True, kw_only=True)
class RangeOptions(Options):
    """Of every map."""

    radius: float | None = option(
        checks.distance, "The range in metres. By default, as far as the DEM goes within the memory limit."
    )
    sector: Sector | None = option(
        checks.by(as_sector), "Only the azimuths clockwise from the first to the second."
    )


@dataclass(frozen=True, kw_only=True)
class EndOptions(Options):
    """Of every path. They stand in place of what its sites say."""

    height: float | None = option(
        checks.height, "Of the near end above the ground, in place of its site's own."
    )
    altitude: float | None = option(checks.altitude, "Above sea level, in place of `height`.")
    target_height: float | None = option(checks.height, "Of the far end above the ground, likewise.")
    target_altitude: float | None = option(checks.altitude, "Above sea level, in place of `target_height`.")

    def settled(self) -> Mapping[str, Any]:
        for prefix in "", "target_":
            if {f"{prefix}height", f"{prefix}altitude"} <= self.given.keys():
                raise InputError(f"{prefix}height and {prefix}altitude are both given: keep one")
        return super().settled()

    def ends(self, site: Site | None, target: Site | None) -> tuple[End, End]:
        """The near end and the far one."""
        near = end_of("site", site, self.height, self.altitude)
        return near, end_of("target", target, self.target_height, self.target_altitude)
