"""A link, or many, for a person."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from visada.cli.layout import aligned
from visada.cli.radio_summary import settings_summary
from visada.cli.site_options import describe_end
from visada.units import format_length

if TYPE_CHECKING:
    from visada.many.links import Links
    from visada.radio.link.clearance import Clearance
    from visada.radio.link.result import Link

_MOST_LISTED = 20


def link_summary(link: Link) -> list[str]:
    """The verdict, the figures behind it, and the assumptions behind those."""
    return [
        link.verdict,
        "",
        _path(link),
        *(_clearances(link) if link.line_of_sight is not None else ()),
        *_signal(link),
        *_masts(link),
        "",
        f"Site: {describe_end(link.site, link.height, link.altitude)}",
        f"Target: {describe_end(link.target, link.target_height, link.target_altitude)}",
        *settings_summary(
            link.internal.settings, default_bearing="turned towards the target", has_levels=False
        ),
    ]


def _path(link: Link) -> str:
    def aim(azimuth: float, tilt: float) -> str:
        return ("" if math.isnan(azimuth) else f"azimuth {azimuth:.2f}° and ") + f"tilt {tilt:+.2f}°"

    there, back = aim(link.azimuth, link.tilt), aim(link.target_azimuth, link.target_tilt)
    return f"Path: {format_length(link.distance)}; {there} from the site; {back} from the target"


def _clearances(link: Link) -> list[str]:
    from visada.radio.link.verdict import format_ratio

    return [
        f"Clearance at k = {worst.k:.3g}: {format_ratio(worst.ratio)} of the first Fresnel zone "
        f"({worst.clearance:.1f} m of {worst.fresnel_radius:.1f} m), worst at {format_length(worst.distance)}"
        for worst in (link.clearance, link.low_k_clearance)
    ]


def _signal(link: Link) -> list[str]:
    if math.isnan(link.path_loss_db):
        return [f"Path loss: unknown, but at least the {link.free_space_db:.1f} dB of free space"]
    line = f"Path loss: {link.path_loss_db:.1f} dB"
    if not math.isnan(link.diffraction_db):
        line += f"; free space {link.free_space_db:.1f} + diffraction {link.diffraction_db:.1f} dB"
    if not math.isnan(link.troposcatter_db):
        line += " in median air" * (link.internal.settings.model.conditions.time_percent < 50)
        line += f", or {_decibels(link.troposcatter_db)} by troposcatter"
        line += f", or {_decibels(link.ducting_db)} by ducting"
    if math.isnan(link.received_dbm):
        return [line, "Received: give --power, --erp or --eirp, and --sensitivity for the margin"]
    parts = [f"{link.received_dbm:.1f} dBm", f"field {link.field_dbuv_m:.1f} dBµV/m"]
    parts += [f"pattern {link.internal.pattern_db:.1f} dB"] * bool(link.internal.settings.antenna)
    parts.append(
        "give --sensitivity for the margin"
        if math.isnan(link.margin_db)
        else f"margin {link.margin_db:+.1f} dB"
    )
    return [line, f"Received: {', '.join(parts)}"]


def _decibels(loss: float) -> str:
    return f"{loss:.1f} dB" if loss < 400 else "over 400 dB"


def _masts(link: Link) -> list[str]:
    if math.isnan(link.clearance.masts[0].site):
        return []

    def rows(worst: Clearance) -> list[list[str]]:
        return [
            [
                f"{100 * ratio:.0f} % at k = {worst.k:.3g}",
                *map(_height, (site, target)),
                " and ".join(map(_height, both)),
            ]
            for ratio, site, target, both in worst.masts
        ]

    header = ["Masts to clear", "site alone", "target alone", "both"]
    return ["", *aligned([header, *rows(link.clearance), *rows(link.low_k_clearance)])]


def _height(metres: float) -> str:
    """Rounded up, so that the height as printed is enough."""
    return f"{math.ceil(metres * 10 - 1e-6) / 10:.1f} m" if metres < 10_000 else "over 10 km"


def links_summary(result: Links, *, complete: bool) -> list[str]:
    """A count and a table, which is cut short unless it is to be `complete`."""
    records = result.records
    in_sight = sum(record.get("line_of_sight") is True for record in records)
    margins = [record["margin_db"] for record in records if not math.isnan(record.get("margin_db", math.nan))]
    counts = [f"{in_sight} in line of sight"]
    counts += [f"{sum(margin >= 0 for margin in margins)} with enough signal"] * bool(margins)
    if failed := sum(bool(record["error"]) for record in result.records):
        counts.append(f"{failed} failed")
    shown = records if complete else records[:_MOST_LISTED]
    header = ["Link", "distance", "sight", "clearance", "loss", "received", "margin"]
    lines = aligned([header, *map(_cells, shown)])
    lines[1:] = [f"{line}  {record['error']}".rstrip() for line, record in zip(lines[1:], shown, strict=True)]
    more = [f"and {len(records) - len(shown)} more"] * (len(shown) < len(records))
    return [f"{len(records)} link{'s' * (len(records) != 1)}: {', '.join(counts)}", "", *lines, *more, ""]


def _cells(record: Mapping[str, Any]) -> list[str]:
    from visada.radio.link.verdict import format_ratio

    if record["error"]:
        return [record["link"], "failed:"]
    sight = {True: "clear", False: "blocked", None: "unknown"}[record["line_of_sight"]]
    forms: dict[str, Callable[[float], str]] = {
        "clearance_ratio": format_ratio,
        "path_loss_db": "{:.1f} dB".format,
        "received_dbm": "{:.1f} dBm".format,
        "margin_db": "{:+.1f} dB".format,
    }
    figures = ["-" if math.isnan(record[key]) else form(record[key]) for key, form in forms.items()]
    return [record["link"], format_length(record["distance_m"]), sight, *figures]
