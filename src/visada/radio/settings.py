"""Radio options made complete: filled in from a preset, and turned into a model, a budget and a pattern."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, cast

from visada.air.ducts import TRAPPING_LAPSE
from visada.air.models import Air
from visada.checks import as_flag
from visada.errors import InputError, ModelWarning
from visada.geodesy.earth import MEAN_RADIUS, Earth
from visada.radio.decibels import field_over_power_db, format_frequency
from visada.radio.equipment.antenna import Antenna, plain_beam
from visada.radio.equipment.budget import Budget
from visada.radio.equipment.presets import PRESETS
from visada.radio.lrp import Lrp
from visada.radio.options import DEFAULT_HEIGHT, RadioOptions, displaced_by
from visada.radio.propagation.model import Model
from visada.radio.propagation.models import MODEL_OPTIONS, MODELS
from visada.terrain.clutter.model import Clutter

#: Heights that are only typical of an area do not say how near the first tree or building stands.
USUAL_CLEARING = 100.0

_USUAL = RadioOptions()
# A pattern changes little over this much of a band.
_FREQUENCY_TOLERANCE = 0.25


@dataclass(frozen=True)
class Settings:
    """All that a radio analysis depends on, besides the terrain and the sites."""

    model: Model
    budget: Budget
    antenna: Antenna | None
    clutter: Clutter | None
    sea: bool
    earth: Earth
    air: Air
    preset: str | None
    from_preset: Mapping[str, Any]  #: the values that the preset supplied, and the user did not replace
    power_assumed: bool = False
    target_antenna: Antenna | None = None
    lrp: Lrp | None = None
    surroundings: str | None = None
    target_surroundings: str | None = None
    extra_loss_db: float = 0.0

    @property
    def clearing(self) -> float:
        """The length round each end that is free of `clutter`."""
        return (self.clutter and self.clutter.clearing) or 0.0

    @property
    def frequency(self) -> float:
        """In hertz."""
        return self.model.frequency

    @property
    def target_height(self) -> float:
        """Of a receiver for which none is given."""
        return float(self.from_preset.get("target_height", DEFAULT_HEIGHT))

    @property
    def field_over_received_db(self) -> float:
        """By how much a field strength in dBµV/m exceeds the power in dBm that the receiver gets from it."""
        return field_over_power_db(self.frequency) - self.budget.receiving_db

    @property
    def files(self) -> tuple[str | Path, ...]:
        """The files that the air, the pattern and the clutter came from."""
        pattern = [
            file for each in (self.antenna, self.target_antenna, self.lrp) if each for file in each.files
        ]
        return (*self.air.files, *pattern, *(self.clutter.files if self.clutter else ()))


def k_of(air: Air) -> float:
    """The effective Earth radius factor of the lowest kilometre of `air`."""
    return TRAPPING_LAPSE / (TRAPPING_LAPSE - air.lapse or 1e-9)


def ray_curvature(air: Air) -> float:
    """How much rays bend in the lowest kilometre of `air`, per metre."""
    return air.lapse / TRAPPING_LAPSE / MEAN_RADIUS


def make_settings(options: RadioOptions, *, has_target_height: bool = False) -> Settings:
    """Check the options against each other. With `has_target_height`, a preset does not claim to set it."""
    options = _with_lrp(options)
    antenna = antenna_of(options)
    gain_dbi = antenna.gain_dbi if antenna else None
    from_preset = _from_preset(
        options, {"gain_dbi": gain_dbi is not None, "target_height": has_target_height}
    )
    filled = options.but(**{name: value for name, value in from_preset.items() if hasattr(_USUAL, name)})
    if filled.power_dbm is not None and filled.gain_dbi is None:
        filled = filled.but(gain_dbi=gain_dbi)
    settings = Settings(
        _model(filled),
        Budget(**{each.name: getattr(filled, each.name) for each in fields(Budget)}),
        antenna,
        _cleared(filled.clutter),
        filled.sea,
        filled.earth,
        filled.air,
        filled.preset,
        from_preset,
        lrp=options.lrp,
        surroundings=options.surroundings,
        target_surroundings=options.target_surroundings,
        extra_loss_db=options.extra_loss_db,
    )
    _warn_of_doubts(settings)
    return settings


def model_title(options: RadioOptions) -> str:
    """Of the model that they choose, however incomplete they are."""
    return MODELS[_with_lrp(options).model].title


def _cleared(clutter: Clutter | None) -> Clutter | None:
    if clutter and clutter.is_typical and clutter.clearing is None:
        return replace(clutter, clearing=USUAL_CLEARING)
    return clutter


def _with_lrp(options: RadioOptions) -> RadioOptions:
    if options.lrp is None:
        return options
    left_out = {*options.given, *displaced_by(options.given)}
    return options.but(**{name: value for name, value in options.lrp.options.items() if name not in left_out})


def left_out_of_preset(given: Mapping[str, Any]) -> set[str]:
    """The options that a preset does not fill in once these are given."""
    left_out = {*given, *displaced_by(given)}
    if "sensitivity_dbm" in given:
        left_out.add("level")
    if given.keys() & {"erp_dbm", "eirp_dbm"}:  # the preset's losses are those of its own feeder
        left_out.add("losses_db")
    return left_out


def _from_preset(options: RadioOptions, known_otherwise: Mapping[str, bool]) -> dict[str, Any]:
    if options.preset is None:
        return {}
    left_out = left_out_of_preset(options.given) | {name for name, known in known_otherwise.items() if known}
    left_out |= {*MODEL_OPTIONS} - {*MODELS[options.model].own_options()}
    return {name: value for name, value in PRESETS[options.preset].items() if name not in left_out}


def _model(options: RadioOptions) -> Model:
    if options.frequency is None:
        raise InputError(
            f"no frequency is given: give --frequency, as 868MHz, or a --preset ({', '.join(PRESETS)})"
        )
    model = MODELS[options.model]
    given = {name: getattr(options, name) for name in MODEL_OPTIONS if name in options.given}
    own = {name: given.pop(name) for name in model.own_options() if name in given}
    if idle := [name for name, value in given.items() if value != getattr(_USUAL, name)]:
        others = [name for name, other in MODELS.items() if {*idle} & {*other.own_options()}]
        flags = ", ".join(map(as_flag, idle))
        _warn(f"the {model.name} model ignores {flags}: see --model {' or '.join(others)}")
    return model(
        frequency=options.frequency,
        vertical=options.polarization.startswith("v"),
        earth_curvature=options.earth.mean_curvature,
        # P.1812 prescribes a sphere of 6371 km, which is what WGS 84 comes to here.
        curvature=options.earth.mean_curvature - ray_curvature(options.air),
        usual_air=(options.air.name, options.earth.name) == (_USUAL.air.name, _USUAL.earth.name),
        given=frozenset(name for name, value in options.given.items() if value is not False),
        **own,
    )


def antenna_of(options: RadioOptions, end: str = "") -> Antenna | None:
    """The pattern that the options give an end, whose options begin with `end`."""
    names = ("antenna", "bearing", "downtilt", "beamwidth", "vertical_beamwidth")
    antenna, bearing, downtilt, wide, high = (getattr(options, end + name) for name in names)
    flag, has_width = f"--{end.replace('_', '-')}", (wide, high) != (None, None)
    aim: dict[str, Any] = {} if bearing is None else {"bearing": bearing % 360}
    if antenna is None:
        if downtilt and high is None:
            _warn(
                f"a downtilt of {downtilt:g}° changes nothing without {flag}antenna "
                f"or {flag}vertical-beamwidth"
            )
        if aim.get("bearing") and wide is None:
            _warn(
                f"a bearing of {aim['bearing']:g}° changes nothing without {flag}antenna or {flag}beamwidth"
            )
        return replace(plain_beam(wide, high, downtilt or 0.0), **aim) if has_width else None
    if has_width:
        raise InputError(f"the antenna {antenna.name} and a beamwidth are both given: keep one")
    if downtilt is not None:
        aim |= {"downtilt": downtilt, "tilt_direction": 0.0}
    return replace(cast("Antenna", antenna), **aim)


def doubt_pattern(antenna: Antenna | None, settings: Settings, prefix: str, *, lacks_gain: bool) -> None:
    """Warn of a pattern for another band, or one without a gain. `prefix` is that of its end's flags."""
    if antenna is None:
        return
    if antenna.frequency and abs(settings.frequency / antenna.frequency - 1) > _FREQUENCY_TOLERANCE:
        measured, used = format_frequency(antenna.frequency), format_frequency(settings.frequency)
        _warn(f"the pattern of {antenna.name} is for {measured}, and may be far from true at {used}")
    if lacks_gain:
        _warn(
            f"the antenna ({antenna.name}) states no gain, so its peak is taken as 0 dBi: give --{prefix}gain"
        )


def _warn_of_doubts(settings: Settings) -> None:
    budget = settings.budget
    doubt_pattern(
        settings.antenna, settings, "", lacks_gain=budget.power_dbm is not None and budget.gain_dbi is None
    )
    if settings.air.ducts and settings.model.needs_terrain:
        _warn(
            f"the ducts in {settings.air.name} are not traced: only its ΔN, {settings.air.lapse:.1f}, counts"
        )


def _warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=3)
