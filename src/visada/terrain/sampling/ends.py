"""An end of a path, which over a profile or a smooth sea needs no place on the Earth."""

from typing import NamedTuple

import numpy as np

from visada.errors import InputError
from visada.geodesy.site import Site, as_site
from visada.geodesy.sites import one_site


class End(NamedTuple):
    """The ``"site"`` or the ``"target"``. If it has a `site`, that has the same height or altitude."""

    role: str
    site: Site | None
    height: float | None
    altitude: float | None

    def altitude_over(self, elevation: float, default_height: float) -> float:
        """The end's altitude, over ground of that `elevation`."""
        role = "observer" if self.role == "site" else self.role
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


def end_of(role: str, site: Site | None, height: float | None, altitude: float | None) -> End:
    """An end at the `height` or the `altitude`, or with neither, at its site's own."""
    if site is None:
        return End(role, None, height, altitude)
    site = one_site(as_site(role, site), height, altitude)
    return End(role, site, site.height, site.altitude)
