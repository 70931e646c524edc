"""A link on one page, for a planner to hand over."""

import math
from collections.abc import Sequence

from visada.export.scene import Layer, Listing, Sheet
from visada.radio.link.result import Link
from visada.radio.link.row import link_record
from visada.radio.link.verdict import format_ratio
from visada.report.link.charts import link_charts
from visada.report.link.fading import fading_rows, outage_charts, reflection_lines
from visada.report.link.outcome import link_color
from visada.report.link.summary import assumptions, format_mast
from visada.units import format_length

_LEFT_OUT = "A prediction, without interference, reflections from the ground or failures of equipment."


def sheet(link: Link, layers: Sequence[Layer]) -> Sheet:
    """`layers` are the link's own, if it has a place on the Earth."""
    profile, *close_up = link_charts(link)
    fading = [Listing("Availability", rows, ["Availability"])] if (rows := fading_rows(link)) else []
    return Sheet(
        link_color(link_record(link)),
        [profile, *(outage_charts(link) or close_up)],
        ([_ends(link), _budget(link)], [_clearance(link), *fading])
        if fading
        else ([_ends(link), _clearance(link)], [_budget(link)]),
        [layer for layer in layers if layer.name in ("Link", "Antennas")],
        [*reflection_lines(link), *assumptions(link), _LEFT_OUT],
    )


def _known(rows: Sequence[tuple[str, str, Sequence[float]]]) -> list[list[str]]:
    """Those rows of a name, a format and figures that have any figure."""
    return [
        [name, *("" if math.isnan(each) else form.format(each + 0.0).replace("-", "−") for each in figures)]
        for name, form, figures in rows
        if not all(map(math.isnan, figures))
    ]


def _ends(link: Link) -> Listing:
    masts, sites = link.internal.route.masts, (link.site, link.target)
    names = [(site and site.name) or role for site, role in zip(sites, ("Site", "Target"), strict=True)]
    rows = [
        ("Latitude", "{:.6f}°", [site.lat if site else math.nan for site in sites]),
        ("Longitude", "{:.6f}°", [site.lon if site else math.nan for site in sites]),
        ("Ground elevation", "{:.1f} m", [mast.elevation for mast in masts]),
        ("Antenna height", "{:.1f} m", [mast.height for mast in masts]),
        ("Azimuth (true)", "{:.2f}°", [link.azimuth, link.target_azimuth]),
        ("Tilt", "{:+.2f}°", [link.tilt, link.target_tilt]),
    ]
    return Listing("The two ends", [["", *names], *_known(rows)], [""])


def _clearance(link: Link) -> Listing:
    if link.line_of_sight is None:
        return Listing("Clearance", [["Unknown, for missing terrain"]])
    both = median, low = link.clearance, link.low_k_clearance
    rows = [
        ["", *(f"k = {each.k:.3g}" for each in both)],
        ["Fresnel zone free", *(format_ratio(each.ratio).replace("-", "−") for each in both)],
        ["Worst at", *(format_length(each.distance) for each in both)],
    ]
    is_tight = median.ratio < median.masts[1].ratio or low.ratio < low.masts_for_30_percent.ratio
    if is_tight and not math.isnan(median.masts[1].site):
        aims = median.masts[1], low.masts_for_30_percent
        rows.append(["To clear, of the zone", *(format_ratio(each.ratio) for each in aims)])
        rows.append(["  the site's mast", *(format_mast(each.both[0]) for each in aims)])
        rows.append(["  with the target's", *(format_mast(each.both[1]) for each in aims)])
    return Listing("Clearance", rows, [""])


def _budget(link: Link) -> Listing:
    """Each line adds to those above it. The way back, if there is one, has a column of its own."""
    settings, ways = link.internal.settings, 1 + link.internal.settings.budget.has_way_back
    budget, nan = settings.budget, math.nan
    power = nan if budget.power_dbm is None else budget.power_dbm
    # Each end's losses and gain. A column takes one end to send, and the other to receive.
    site = (-budget.losses_db, budget.gain_dbi or 0.0) if budget.power_dbm is not None else (nan, nan)
    target = (
        (-budget.receiving_losses_db, budget.target_gain_dbi)
        if budget.radiated_dbm is not None
        else (nan, nan)
    )
    patterns = [round(each, 1) or nan for each in (link.internal.pattern_db, link.internal.target_pattern_db)]
    terrain = link.internal.losses.total - link.free_space_db if settings.model.needs_terrain else nan
    peak = budget.radiated_dbm if budget.power_dbm is None else None
    needs = nan if budget.sensitivity_dbm is None else budget.sensitivity_dbm
    rows = [
        ("Transmitter's power", "{:.1f} dBm", [power, power + budget.return_over_received_db]),
        ("Peak EIRP", "{:.1f} dBm", [nan if peak is None else peak, nan]),
        ("Its cables", "{:+.1f} dB", [site[0] or nan, target[0] or nan]),
        ("Its antenna", "{:+.1f} dBi", [site[1], target[1]]),
        ("Its pattern", "{:+.1f} dB", patterns),
        ("Free space", "{:+.1f} dB", [-link.free_space_db] * 2),
        ("Terrain", "{:+.1f} dB", [-round(terrain, 1)] * 2),
        ("Gases", "{:+.1f} dB", [-link.gas_loss_db] * 2),
        ("Surroundings", "{:+.1f} dB", [-link.surroundings_loss_db or nan] * 2),
        ("Extra loss", "{:+.1f} dB", [-settings.extra_loss_db or nan] * 2),
        ("Receiver's antenna", "{:+.1f} dBi", [target[1], site[1]]),
        ("Its pattern", "{:+.1f} dB", patterns[::-1]),
        ("Its cables", "{:+.1f} dB", [target[0] or nan, site[0] or nan]),
        ("Received", "{:.1f} dBm", [link.received_dbm, link.return_received_dbm]),
        ("Sensitivity", "{:.1f} dBm", [needs, budget.site_sensitivity_dbm]),
        ("Margin", "{:+.1f} dB", [link.margin_db, link.return_margin_db]),
    ]
    header = [["", "Way out", "Way back"]] * (ways > 1)
    lines = _known([(name, form, figures[:ways]) for name, form, figures in rows])
    return Listing("Budget", header + lines, ["", "Received", "Margin"])
