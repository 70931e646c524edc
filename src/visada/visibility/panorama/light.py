"""How the ground in a picture is lit."""

import numpy as np

from visada.arrays import Bools, Floats, Floats32
from visada.geodesy import direct
from visada.terrain.sampling.lines_kernel import fill_gradients
from visada.visibility.panorama.rays import Spokes
from visada.visibility.panorama.result import Panorama

#: Toward the sun: ahead, to the right and up. It is over the viewer's left shoulder at every azimuth.
_SUN = np.array([-0.3, -0.8, 0.52], np.float32)


def light(view: Panorama, spokes: Spokes, columns: slice) -> tuple[Floats32, Bools]:
    """For some columns of the image: the light, from -1 to 1 with level ground at 0; and what is sea."""
    viewpoint, swept = view.internal.viewpoint, view.internal.swept
    terrain, azimuths = viewpoint.terrain, swept.start + (view.azimuth[columns] - swept.start + 1e-9) % 360
    at = np.ascontiguousarray(view.image[:, columns].T)
    found = np.full((3, *at.shape), np.nan, np.float32)
    fill_gradients(terrain.top, float(terrain.beyond), *spokes.toward(azimuths), at, found)
    altitude, per_row, per_col = found
    is_sea = altitude == np.float32(terrain.dem.internal.options.water_level or 0)
    # Gentle country is drawn stretched, and is lit as it is drawn.
    stretch = np.sqrt(max(view.exaggeration, 1))
    ahead, right = (
        np.nan_to_num(per_row * down[:, None] + per_col * across[:, None])
        for down, across in (
            (stretch * _cells_per_metre(view, azimuths + turn)).astype("f4") for turn in (0, 90)
        )
    )
    lit = (_SUN[2] - _SUN[0] * ahead - _SUN[1] * right) / np.sqrt(1 + ahead * ahead + right * right)
    return np.tanh(1.4 * (lit - _SUN[2])).T, is_sea.T


def _cells_per_metre(view: Panorama, azimuths: Floats) -> Floats:
    """The rows and the columns that a metre along each azimuth passes, at the site."""
    ends = direct(view.site.lat, view.site.lon, azimuths[:, None], [0.0, 1.0])
    return np.asarray(np.diff(view.internal.viewpoint.terrain.grid.to_cell(ends.lat, ends.lon))[..., 0])
