"""One link's options, from the rows of the two sites at its ends."""

import warnings
from collections.abc import Mapping
from typing import Any

from visada.checks import as_flag
from visada.errors import SiteWarning
from visada.radio.decibels import format_frequency
from visada.radio.equipment.budget import POWERS
from visada.radio.equipment.presets import PRESETS
from visada.radio.link.options import LinkOptions
from visada.radio.settings import left_out_of_preset

#: What a site has as a transmitter, and keeps as a receiver.
_PATTERN = ("antenna", "beamwidth", "vertical_beamwidth")
_EQUIPMENT = ("gain_dbi", "losses_db", *_PATTERN, "bearing", "downtilt", "surroundings")
#: What describes the path. Where the sites differ, the worse counts.
_CLIMATE = {"rain": max, "dn1": min, "roughness": min, "extra_loss_db": max, "clearing": min}


def pair_overrides(near: Mapping[str, Any], far: Mapping[str, Any], options: LinkOptions) -> dict[str, Any]:
    """The `near` site transmits and the `far` one receives. With powers of their own, it answers too."""
    own = {name: far[name] for name in ("frequency", "polarization") if name in far}
    _warn_of_mismatch(near, own)
    own |= {**near, **{f"target_{name}": far[name] for name in _EQUIPMENT if name in far}}
    for name, worse in _CLIMATE.items():
        own[name] = worse((row[name] for row in (near, far) if name in row), default=None)
    own["sensitivity_dbm"] = far.get("sensitivity_dbm")
    if "power_dbm" in far or "sensitivity_dbm" in near:
        own |= _way_back(near, far, options)
    own |= {name: near[name] for name in ("return_power_dbm", "return_sensitivity_dbm") if name in near}
    return own


def warn_if_order_matters(near: Mapping[str, Any], far: Mapping[str, Any], options: LinkOptions) -> None:
    """An option stands in for what the first site of a pair lacks, and its target's twin for the second."""
    preset = PRESETS[options.preset] if options.preset else {}
    common = {name: preset[name] for name in preset.keys() - left_out_of_preset(options.given)}
    common |= {name: getattr(options, name) for name in options.given}
    if options.erp_dbm is not None or options.eirp_dbm is not None:  # the losses are then the receiver's
        common["losses_db"] = common.get("target_losses_db")

    def stand_in(name: str) -> Any:
        return common.get(name, 0.0 if name.endswith(("_db", "_dbi")) else None) or None

    def lacks(row: Mapping[str, Any], name: str) -> bool:
        if name in _PATTERN and "antenna" in row:
            return False
        if name == "antenna":
            return not row.keys() & _PATTERN
        return name not in row and not (name == "gain_dbi" and getattr(row.get("antenna"), "gain_dbi", None))

    uneven = []
    for name in _EQUIPMENT:
        lacking = lacks(near, name) + lacks(far, name)
        # Two gains, or two losses, add up to the same in either order.
        matters = lacking == 1 if name.endswith(("_db", "_dbi")) else lacking > 0
        if matters and stand_in(name) != stand_in(f"target_{name}"):
            uneven.append(name)
    if uneven:
        first, second = (" and ".join(as_flag(end + name) for name in uneven) for end in ("", "target_"))
        _warn(
            f"the order of the rows matters, since the first site of a pair has {first} for what it lacks, "
            f"and the second {second}: give the two alike, or every row its own"
        )


def _way_back(near: Mapping[str, Any], far: Mapping[str, Any], options: LinkOptions) -> dict[str, Any]:
    """Nothing, unless both ends' powers are known. One site's sensitivity never stands for another's."""
    preset = PRESETS[options.preset] if options.preset else {}

    def value(row: Mapping[str, Any], name: str, *, returning: bool = True) -> Any:
        """From the row, the command or the preset. A radiated power hides those behind it."""
        for_return = {name: options.given.get(f"return_{name}") if returning else None}
        for source in (row, for_return, options.given, preset):
            if source.get(name) is not None or (name in POWERS and source.keys() & {"erp_dbm", "eirp_dbm"}):
                return source.get(name)
        return None

    power, needs = value(far, "power_dbm"), value(near, "sensitivity_dbm")
    if None in (power, value(near, "power_dbm", returning=False)) or (
        needs is None and "sensitivity_dbm" in far
    ):
        if "sensitivity_dbm" in near and "sensitivity_dbm" not in far:
            _warn("the first site's sensitivity is not used, since the way back needs a power at both ends")
        return {}
    return {"return_power_dbm": power, "return_sensitivity_dbm": needs}


def _warn_of_mismatch(near: Mapping[str, Any], far: Mapping[str, Any]) -> None:
    for name, shown in (("frequency", format_frequency), ("polarization", str)):
        if name in near and name in far and near[name] != far[name]:
            _warn(f"the sites differ in {name}: the link is for {shown(near[name])}, not {shown(far[name])}")


def _warn(message: str) -> None:
    warnings.warn(message, SiteWarning, stacklevel=3)
