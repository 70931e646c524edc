"""Notice an end that was meant to be on a summit, and stands just beside it."""

import warnings

from visada.errors import SiteWarning
from visada.visibility.sight.result import SightComparison

_BESIDE = 200  # metres: two cells of a common DEM


def warn_of_own_hill(comparison: SightComparison) -> None:
    """Warn if higher ground right beside an end is the obstacle: a typed summit is often a cell off."""
    for sight in comparison.results:
        ridge = sight.obstacle
        if ridge is None or sight.internal.path.dem is None or sight.distance < 10 * _BESIDE:
            continue
        if (bare := sight.internal.on_bare_ground) and not bare.obstacle:
            continue
        for role, flag, away, altitude in (
            ("site", "--snap", ridge.distance, sight.altitude),
            ("target", "--target-snap", sight.distance - ridge.distance, sight.target_altitude),
        ):
            if away < _BESIDE and ridge.altitude > altitude:
                message = (
                    f"higher ground {away:.0f} m from the {role} blocks the view: "
                    f"if the {role} is meant to be on top, give {flag} {_BESIDE}m"
                )
                warnings.warn(message, SiteWarning, stacklevel=1)
