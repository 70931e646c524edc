"""An end of a path, which over a profile or a smooth sea needs no place on the Earth."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from visada import checks
from visada.errors import InputError
from visada.geodesy.site import Site, as_site


class End(NamedTuple):
    """One end as the caller gave it: a site, a height or an altitude, or both. `prefix` is for messages."""

    prefix: str
    site: Site | None
    height: float | None
    altitude: float | None

    def merged(self) -> End:
        """The same, checked, with the site's own height or altitude where neither was given."""
        site = None if self.site is None else as_site(self.prefix.strip("_") or "site", self.site)
        if self.height is not None and self.altitude is not None:
            raise InputError(f"{self.prefix}height and {self.prefix}altitude are both given: keep one")
        height = None if self.height is None else checks.height(f"{self.prefix}height", self.height)
        altitude = None if self.altitude is None else checks.altitude(f"{self.prefix}altitude", self.altitude)
        if site is None:
            return End(self.prefix, None, height, altitude)
        if height is not None or altitude is not None:
            site = replace(site, height=height, altitude=altitude)
        return End(self.prefix, site, site.height, site.altitude)

    def altitude_over(self, elevation: float, default_height: float) -> float:
        """The end's altitude, over ground of that `elevation`."""
        role = self.prefix.strip("_") or "observer"
        if self.altitude is None:
            if np.isnan(elevation):
                raise InputError(f"the profile has no elevation under the {role}: give its altitude")
            return elevation + (default_height if self.height is None else self.height)
        if self.altitude < elevation:
            raise InputError(
                f"the {role}'s altitude of {self.altitude:g} m is under the ground, at {elevation:g} m: "
                "raise it, or give a height above the ground"
            )
        return self.altitude
