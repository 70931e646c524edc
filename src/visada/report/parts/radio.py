"""What links and coverages say of their assumptions."""

import math
from collections.abc import Callable
from typing import Any

from visada.radio.decibels import DIPOLE_DBI, format_frequency, format_power
from visada.radio.equipment.antenna import Antenna
from visada.radio.equipment.budget import Budget
from visada.radio.microwave.absorption import counts_gases, has_weather
from visada.radio.settings import Settings
from visada.report.parts.clutter import clutter_record
from visada.report.parts.setting import air_summary, present
from visada.units import format_length

#: A preset's values as the options that would set them.
_AS_OPTION: dict[str, Callable[[Any], str]] = {
    "frequency": lambda hertz: f"--frequency {format_frequency(hertz).replace(' ', '')}",
    "power_dbm": "--power {:g}dBm".format,
    "erp_dbm": lambda dbm: f"--erp {format_power(dbm).replace(' ', '')}",
    "gain_dbi": "--gain {:g}dBi".format,
    "target_gain_dbi": "--target-gain {:g}dBi".format,
    "losses_db": "--losses {:g}".format,
    "sensitivity_dbm": "--sensitivity {:g}dBm".format,
    "polarization": "--polarization {}".format,
    "locations_percent": "--locations {:g}".format,
    "target_height": "--target-height {:g}".format,
    "level": lambda levels: " ".join(map("--level {:g}".format, levels)),
}


def settings_record(settings: Settings) -> dict[str, Any]:
    """The options that a result was made with. Those that played no part are left out."""
    model, budget, antenna = settings.model, settings.budget, settings.antenna
    record = {"preset": settings.preset, "frequency_hz": settings.frequency, "model": settings.model.name}
    record |= model.record()
    if settings.model.needs_terrain:
        record |= {"polarization": "vertical" if model.vertical else "horizontal", "sea": settings.sea}
    record |= {
        "earth": settings.earth.name,
        "air": settings.air.name,
        "delta_n": round(settings.air.lapse, 6),
    }
    record |= clutter_record(settings.clutter)
    record |= {"surroundings": settings.surroundings, "target_surroundings": settings.target_surroundings}
    record["extra_loss_db"] = settings.extra_loss_db or None
    record |= {name: value for name, value in vars(budget).items() if name != "eirp_dbm"}
    record["peak_eirp_dbm"] = budget.radiated_dbm
    if antenna:
        record |= {
            "antenna": antenna.name,
            "bearing_deg": antenna.bearing,
            "downtilt_deg": antenna.downtilt or None,
        }
    if far := settings.target_antenna:
        record |= {"target_antenna": far.name, "target_bearing_deg": far.bearing}
        record["target_downtilt_deg"] = far.downtilt or None
    return present(record)


def settings_summary(settings: Settings, *, is_map: bool) -> list[str]:
    """The radios, the antenna, the model, and what a preset filled in."""
    return transmitter_summary(settings, is_map=is_map) + shared_summary(settings, is_map=is_map)


def transmitter_summary(
    settings: Settings, *, is_map: bool, whose: str = "", own_aim: bool = False
) -> list[str]:
    """The transmitter and its antenna. With `own_aim`, sites aim that as they like."""
    lines = [f"Transmitter{whose}: {', '.join(_transmitter(settings))}"]
    if settings.antenna:
        aimed = _aimed(settings.antenna, "facing north" if is_map else "turned towards the target")
        lines.append(f"Antenna{whose}: {settings.antenna.name if own_aim else aimed}")
    return lines


def shared_summary(settings: Settings, *, is_map: bool) -> list[str]:
    """The rest of `settings_summary`."""
    lines = []
    if settings.budget.radiated_dbm is not None:
        lines.append(f"Receiver: {', '.join(_receiver(settings))}")
    if settings.target_antenna:
        lines.append(f"Its antenna: {_aimed(settings.target_antenna, 'turned towards the site')}")
    if (budget := settings.budget).has_way_back:
        power = format_power((budget.power_dbm or 0) + budget.return_over_received_db)
        needs = f", and the site needs {budget.site_sensitivity_dbm:.4g} dBm"
        lines.append(
            f"Answer: the target sends {power}" + needs * (not math.isnan(budget.site_sensitivity_dbm))
        )
    lines += [f"Model: {', '.join(_model(settings))}", *air_summary(settings.air)]
    if settings.preset:
        used = {key: value for key, value in settings.from_preset.items() if is_map or key != "level"}
        typed = " ".join(_AS_OPTION[key](value) for key, value in used.items())
        lines.append(f"Preset {settings.preset} set: {typed or 'nothing, as all was given'}")
    return lines


def feed_phrases(budget: Budget) -> list[str]:
    """The power, the gain and the losses, unless a radiated power was given in their place."""
    if budget.power_dbm is None:
        return []
    fed = f"{format_power(budget.power_dbm)} into {budget.gain_dbi or 0:.4g} dBi"
    return [fed] + [f"losses {budget.losses_db:g} dB"] * bool(budget.losses_db)


def _aimed(antenna: Antenna, usual: str) -> str:
    aim = usual if antenna.bearing is None else f"facing {antenna.bearing:g}°"
    tilt = f", tilted {'down' if antenna.downtilt > 0 else 'up'} {abs(antenna.downtilt):g}°"
    return f"{antenna.name}, {aim}" + tilt * bool(antenna.downtilt)


def _transmitter(settings: Settings) -> list[str]:
    budget, parts = settings.budget, [format_frequency(settings.frequency)]
    if settings.model.needs_terrain:
        parts.append("vertical" if settings.model.vertical else "horizontal")
    if (eirp := budget.radiated_dbm) is None:
        return parts
    assumed = " (assumed: give --power, --erp or --eirp)" * settings.power_assumed
    return [
        *parts,
        *feed_phrases(budget),
        f"EIRP {eirp:.4g} dBm = ERP {format_power(eirp - DIPOLE_DBI)}{assumed}",
    ]


def _receiver(settings: Settings) -> list[str]:
    budget, parts = settings.budget, [f"gain {settings.budget.target_gain_dbi:.4g} dBi"]
    if budget.receiving_losses_db:
        parts.append(f"losses {budget.receiving_losses_db:g} dB")
    return (
        parts if budget.sensitivity_dbm is None else [*parts, f"sensitivity {budget.sensitivity_dbm:.4g} dBm"]
    )


def _model(settings: Settings) -> list[str]:
    parts = settings.model.describe()
    if counts_gases(settings.model):
        parts.append(
            "gases by ITU-R P.676-13" + " at sea level, 15 °C and 7.5 g/m³" * (not has_weather(settings.air))
        )
    parts += [f"air {settings.air.name} (ΔN {settings.air.lapse:.4g})", f"Earth {settings.earth.name}"]
    if settings.clutter:
        parts.append(f"clutter {settings.clutter.name}")
        if settings.clutter.clearing:
            parts.append(f"cleared for {format_length(settings.clutter.clearing)}")
    ends = {"site": settings.surroundings, "target": settings.target_surroundings}
    parts += [f"{kind} surroundings at the {role}" for role, kind in ends.items() if kind]
    if settings.clutter and settings.clutter.land_cover and not all(ends.values()):
        parts.append(f"{'other ' * any(ends.values())}surroundings by the land cover")
    parts += [f"extra loss {settings.extra_loss_db:+g} dB"] * bool(settings.extra_loss_db)
    return parts + ["sea level taken for sea"] * settings.sea
