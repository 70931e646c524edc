"""How each end's antenna is aimed, and what its pattern then takes."""

import math
import warnings
from dataclasses import replace

from visada.errors import InputError, ModelWarning
from visada.radio.equipment.antenna import Antenna, is_dish, peak_of

# Half the power.
_COSTLY_DB = 3.0
# Farther round than this, a tilt is not what the antenna lacks.
_FACING_DB = 10.0


def aim(
    antenna: Antenna | None, azimuth: float, angle: float, *, prefix: str, has_tilt: bool
) -> tuple[Antenna | None, float]:
    """The antenna as it stands, and its gain relative to its peak along a path that leaves at these angles.

    Without a bearing its peak is turned onto the path, and a dish is tilted onto it too.
    All else stays level. `prefix` is that of the end's flags.
    """
    if antenna is None:
        return None, 0.0
    turn, depression = peak_of(antenna)
    needed_tilt, facing = round(-angle - depression, 2) + 0.0, antenna
    has_tilt = has_tilt or bool(antenna.downtilt)
    if antenna.bearing is None:
        facing, azimuth = replace(antenna, bearing=0.0), turn
    elif math.isnan(azimuth):
        raise InputError(
            f"the antenna faces {antenna.bearing:g}°, but the path has no azimuth: give --site and --target"
        )
    gain, best = facing.relative_gain_db(azimuth, [angle, -depression]).tolist()
    if has_tilt or math.isnan(angle):
        return antenna, gain
    if antenna.bearing is None and is_dish(antenna):
        return replace(antenna, downtilt=needed_tilt), best
    if best - gain > _COSTLY_DB and best > -_FACING_DB:
        whose, slope = (
            "target" if prefix else "site",
            f"{'rises' if angle > 0 else 'falls'} {abs(angle):.2f}°",
        )
        message = (
            f"the {whose}'s antenna stands level, which costs {best - gain:.1f} dB on a path that {slope}: "
            f"--{prefix}downtilt {needed_tilt:g} aims it"
        )
        warnings.warn(message, ModelWarning, stacklevel=3)
    return antenna, gain
