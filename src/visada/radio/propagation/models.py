"""The models of path loss. To add one, write a `Model` and list it here."""

from visada.radio.propagation.free_space import FreeSpace
from visada.radio.propagation.itm.model import Itm
from visada.radio.propagation.model import Model
from visada.radio.propagation.p1812.model import P1812, Diffraction

MODELS: dict[str, type[Model]] = {model.name: model for model in (P1812, Itm, Diffraction, FreeSpace)}

#: The radio options that only some models take.
MODEL_OPTIONS = tuple(dict.fromkeys(name for model in MODELS.values() for name in model.own_options()))
