"""A link for a person."""

import math

from visada.radio.link.clearance import Clearance, Masts
from visada.radio.link.result import Link
from visada.radio.link.route import ROLES
from visada.radio.link.verdict import format_ratio
from visada.report.link.fading import climate_lines, fading_lines
from visada.report.link.record import profile_name
from visada.report.parts.radio import settings_summary
from visada.report.parts.setting import dem_summary, describe_end
from visada.report.parts.tables import aligned
from visada.units import format_length


def summary(link: Link) -> list[str]:
    """The verdict, the figures behind it, and the assumptions behind those."""
    return [
        link.verdict,
        "",
        _path(link),
        *(_clearances(link) if link.line_of_sight is not None else ()),
        *_signal(link),
        *_what_clutter_costs(link),
        *fading_lines(link),
        *_masts(link),
        "",
        f"Site: {describe_end(link.site, link.height, link.altitude)}",
        f"Target: {describe_end(link.target, link.target_height, link.target_altitude)}",
        *assumptions(link),
    ]


def assumptions(link: Link) -> list[str]:
    """The radios, the model, the climate and the terrain."""
    if dem := link.internal.dem:
        terrain = dem_summary(
            dem, link.profile.voids_touched_fraction, clutter=link.internal.settings.clutter
        )
    else:
        terrain = [f"Terrain: {profile_name(link)}, at latitude {link.internal.latitude:.4g}°"]
    return [*settings_summary(link.internal.settings, is_map=False), *climate_lines(link), *terrain]


def _what_clutter_costs(link: Link) -> list[str]:
    if math.isnan(link.clutter_loss_db) or not link.internal.settings.model.needs_terrain:
        return []
    return [f"Clutter: {link.clutter_loss_db:z.1f} dB of that loss"]


def _path(link: Link) -> str:
    def aim(azimuth: float, tilt: float) -> str:
        return ("" if math.isnan(azimuth) else f"azimuth {azimuth:.2f}° and ") + f"tilt {tilt:+.2f}°"

    there, back = aim(link.azimuth, link.tilt), aim(link.target_azimuth, link.target_tilt)
    return f"Path: {format_length(link.distance)}; {there} from the site; {back} from the target"


def _clearances(link: Link) -> list[str]:
    return [
        f"Clearance at k = {worst.k:.3g}: {format_ratio(worst.ratio)} of the first Fresnel zone "
        f"({worst.clearance:.1f} m of {worst.fresnel_radius:.1f} m), worst at {format_length(worst.distance)}"
        for worst in (link.clearance, link.low_k_clearance)
    ]


def _signal(link: Link) -> list[str]:
    if math.isnan(link.path_loss_db):
        return [f"Path loss: unknown, but at least the {link.free_space_db:.1f} dB of free space"]
    line = f"Path loss: {link.path_loss_db:.1f} dB"
    if made_of := link.internal.settings.model.explain(link.internal.losses):
        line += f"; {made_of}"
    if not math.isnan(link.gas_loss_db):
        line += f"; gases {link.gas_loss_db:.1f} dB"
    for role, end, height in zip(
        ROLES, link.internal.corrections, (link.height, link.target_height), strict=True
    ):
        if end.lift:
            raised = format_length(height + end.lift)
            line += f"; the {role}'s surroundings ({end.surroundings}, {raised}) {end.loss_db:.1f} dB"
    if extra_db := link.internal.settings.extra_loss_db:
        line += f"; extra loss {extra_db:+g} dB"
    if math.isnan(link.received_dbm):
        return [line, "Received: give --power, --erp or --eirp, and --sensitivity for the margin"]
    parts = [f"{link.received_dbm:.1f} dBm", f"field {link.field_dbuv_m:.1f} dBµV/m"]
    parts += [f"pattern {link.internal.pattern_db:.1f} dB"] * bool(link.internal.settings.antenna)
    parts += [f"receiver's pattern {link.internal.target_pattern_db:.1f} dB"] * bool(
        link.internal.settings.target_antenna
    )
    parts.append(
        "give --sensitivity for the margin"
        if math.isnan(link.margin_db)
        else f"margin {link.margin_db:+.1f} dB"
    )
    back = f"Way back: {link.return_received_dbm:.1f} dBm at the site"
    back += f", margin {link.return_margin_db:+.1f} dB" * (not math.isnan(link.return_margin_db))
    return [line, f"Received: {', '.join(parts)}", *[back] * (not math.isnan(link.return_received_dbm))]


def _masts(link: Link) -> list[str]:
    if math.isnan(link.clearance.masts[0].site):
        return []

    def rows(worst: Clearance, *more: Masts) -> list[list[str]]:
        return [
            [
                f"{100 * ratio:.0f} % at k = {worst.k:.3g}",
                *map(format_mast, (site, target)),
                " and ".join(map(format_mast, both)),
            ]
            for ratio, site, target, both in sorted([*worst.masts, *more])
        ]

    header = ["Masts to clear", "site alone", "target alone", "both"]
    return [
        "",
        *aligned(
            [
                header,
                *rows(link.clearance),
                *rows(link.low_k_clearance, link.low_k_clearance.masts_for_30_percent),
            ]
        ),
    ]


def format_mast(metres: float) -> str:
    """Rounded up, so that the height as printed is enough."""
    return f"{math.ceil(metres * 10 - 1e-6) / 10:.1f} m" if metres < 10_000 else "over 10 km"
