"""The ``.hor`` files of PV*SOL and PVsyst."""

from typing import BinaryIO

import numpy as np

from visada.errors import InputError
from visada.export.scene import Scene

NOT_ALL_ROUND = "a .hor file holds the whole horizon: leave out --sector"

_SAMPLES = np.linspace(-0.5, 0.5, 41)


def write_hor(scene: Scene, file: BinaryIO) -> None:
    """Write the skyline's mean height in each degree, from 0 up. Azimuth 0 is south, and -90 east."""
    assert scene.view
    view = scene.view()
    if np.ptp(view.azimuth_range) < 360:
        raise InputError(NOT_ALL_ROUND)
    from_south = np.arange(-180, 180)
    heights = np.interp(
        from_south[:, None] + 180 + _SAMPLES, view.azimuth, np.fmax(view.skyline, 0), period=360
    )
    lines = (
        f"{azimuth} {height:.2f}\r\n"
        for azimuth, height in zip(from_south, heights.mean(axis=1), strict=True)
    )
    file.write("".join(lines).encode("ascii"))
