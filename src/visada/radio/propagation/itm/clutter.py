"""What clutter adds to the model's loss over bare ground: the growth of P.1812's diffraction loss.

The model has no term for clutter, and cannot take it for ground. A clearing would be a pit, which tilts the
fitted lines by an amount that depends on where the steps fall, and that alone is worth up to 20 dB.
"""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from visada.arrays import Floats32
from visada.radio.propagation.model import Model
from visada.radio.propagation.p1812.model import Diffraction
from visada.radio.propagation.paths import LinkPath
from visada.radio.propagation.wedge import Wedge


class _Shadow(Diffraction):
    def check(self) -> None:
        """The limits are Longley-Rice's, which starts at 20 MHz."""


def _shadow(model: Model) -> Diffraction:
    return _Shadow(**{each.name: getattr(model, each.name) for each in fields(Model)})


def loss_on_path(model: Model, path: LinkPath) -> float:
    """In dB, at the model's frequency and under its air."""
    if path.clutter is None:
        return 0.0
    shadow = _shadow(model)
    return float(shadow.link_losses(path).total - shadow.link_losses(replace(path, clutter=None)).total)


def bared(wedge: Wedge) -> Wedge:
    """The same cells, without the clutter."""

    def ground(*where: Any) -> list[Floats32]:
        return wedge.sample(*where)[:1]

    return replace(wedge, sample=ground, has_clutter=False, clearing=0.0, is_patchy=False)


def loss_in_wedge(model: Model, wedge: Wedge) -> Floats32:
    """The same for each cell."""
    shadow = _shadow(model)
    return np.subtract(shadow.map_losses(wedge).loss, shadow.map_losses(bared(wedge)).loss)
