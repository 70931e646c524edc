"""Whom a result must credit."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from visada.terrain.clutter.model import Clutter
    from visada.terrain.dem import Dem


def credit_of(dem: Dem | None, clutter: Clutter | None) -> str:
    """The notices that the licences of a result's DEM and clutter ask for, or an empty string."""
    return "; ".join(dict.fromkeys(each.credit for each in (dem, clutter) if each and each.credit))
