"""The ``.hor`` files of PV*SOL and PVsyst."""

import warnings
from typing import BinaryIO

import numpy as np

from visada.errors import InputError, MissingTerrainWarning
from visada.export.scene import Scene

NOT_ALL_ROUND = "a .hor file holds the whole horizon: leave out --sector"

_SAMPLES = np.linspace(-0.5, 0.5, 41)


def write_hor(scene: Scene, file: BinaryIO) -> None:
    """Write the skyline's mean height in each degree, from 0 up. Azimuth 0 is south, and -90 east."""
    assert scene.view
    view = scene.view()
    if np.ptp(view.azimuth_range) < 360:
        raise InputError(NOT_ALL_ROUND)
    if (missing := np.isnan(view.skyline)).any():
        share = max(100 * missing.mean(), 0.1)
        message = f"{share:.3g} % of the horizon has no terrain, and is written as 0°: give a wider DEM"
        warnings.warn(message, MissingTerrainWarning, stacklevel=1)
    from_south = np.arange(-180, 180)
    heights = np.interp(
        from_south[:, None] + 180 + _SAMPLES, view.azimuth, np.fmax(view.skyline, 0), period=360
    )
    lines = (
        f"{azimuth} {height:.2f}\r\n"
        for azimuth, height in zip(from_south, heights.mean(axis=1), strict=True)
    )
    file.write("".join(lines).encode("ascii"))
