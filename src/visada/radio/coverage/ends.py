"""The two ends of a map's paths, among their surroundings."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from visada.arrays import Floats32
from visada.radio.settings import Settings
from visada.radio.surroundings import KINDS, correction, corrections_on, optimism, warn_if_extrapolated
from visada.terrain.sampling.placement import Placement
from visada.terrain.sampling.window import Terrain


class Ends(NamedTuple):
    """The antennas as the model takes them, and what to add to its loss: for all cells, or for each."""

    placed: Placement
    target_height: float | Floats32
    loss_db: float | Floats32
    optimism: str  #: the note on a low antenna whose surroundings are not known


def ends_of(terrain: Terrain, placed: Placement, target_height: float, settings: Settings) -> Ends:
    """With the surroundings that were given, or else those of the land cover."""
    site, clutter, frequency = placed.site, settings.clutter, settings.frequency
    kind, codes = settings.surroundings, None
    if clutter and settings.target_surroundings is None:
        codes = clutter.surroundings_on(terrain.dem, terrain.grid, site, terrain.radius)
    if clutter and kind is None:
        at_site = clutter.surroundings_at(terrain.dem, np.array([site.lat]), np.array([site.lon]))
        kind = None if at_site is None else KINDS[at_site[0]]
    height = round(placed.altitude - placed.elevation, 9)
    near = correction(kind, height, frequency)
    if codes is None:
        lift, loss_db = correction(settings.target_surroundings, target_height, frequency)[1:]
    else:
        lift, loss_db = corrections_on(codes, target_height, frequency)
    if near.lift or np.any(lift):
        warn_if_extrapolated(frequency)
    is_known = settings.target_surroundings or (codes is not None and codes.any())
    note = optimism(settings.model, None if kind else height, None if is_known else target_height)
    lift += target_height
    loss_db += near.loss_db + settings.extra_loss_db
    raised = replace(placed, altitude=placed.altitude + near.lift)
    return Ends(raised, lift, loss_db, "" if settings.extra_loss_db else note)
