"""What a link's report says and draws of rain, multipath and reflection."""

import math

import numpy as np

from visada.export.scene import Chart, Series, Style
from visada.radio.link.availability import AIMS, Bound, Fading
from visada.radio.link.result import Link
from visada.radio.link.verdict import format_availability, format_downtime
from visada.radio.microwave.rain import COMMONEST, RAREST
from visada.units import format_length

_PERCENTS = (1e-5, 10.0)


def fading_rows(link: Link) -> list[tuple[str, str]]:
    """The outages, the availability, and the margins that the usual aims take."""
    fading, outage, rows = link.internal.fading, link.internal.outage, []
    if fading is None:
        return []
    if not math.isnan(outage.rain):
        rows.append(("Rain outage", _of_year(outage.rain, outage.rain_bound)))
    if not math.isnan(outage.multipath):
        rows.append(("Multipath outage", _of_year(outage.multipath, outage.multipath_bound)))
        if outage.multipath:
            rows.append(("In the worst month", f"{_percent(outage.multipath_in_worst_month)} by multipath"))
    if not math.isnan(outage.total):
        rows.append(("Availability", format_availability(outage)))
        if outage.total:
            rows.append(("Out of service", f"{_bounded(format_downtime(outage.total), outage.bound)} a year"))
    for percent, margin, bound in map(fading.needed, AIMS):
        rows.append((f"Margin for {percent:g} %", _bounded(f"{margin:.1f} dB", bound)))
    return rows


def fading_lines(link: Link) -> list[str]:
    """Those rows, and the reflection, for a summary."""
    rows = [f"{name}: {text}" for name, text in fading_rows(link)]
    return [*reflection_lines(link), *[""] * bool(rows), *rows]


def reflection_lines(link: Link) -> list[str]:
    """Where water reflects the signal, if it does."""
    if link.reflection is None:
        return []
    distance, _, angle, screened = link.reflection
    seen = "screened by the terrain" if screened else "in view of both antennas"
    return [f"Reflection: on water at {format_length(distance)}, grazing at {angle:.2f}°, {seen}"]


def climate_lines(link: Link) -> list[str]:
    """What the outages rest on."""
    if (fading := link.internal.fading) is None:
        return []
    parts = ["ITU-R P.530-17"]
    if fading.rain_rate is not None:
        parts.append(f"rain {fading.rain_rate:g} mm/h for 0.01 % of the year")
    if fading.dn1 is not None:
        method = "quick method" if fading.roughness is None else f"roughness {fading.roughness:g} m"
        parts += [f"dN1 {fading.dn1:g}", method]
    if fading.multipath and fading.multipath.outside_fit():
        parts.append("multipath rough, since the path is unlike those measured")
    return [f"Fading: {', '.join(parts)}"]


def _bounded(text: str, bound: Bound) -> str:
    return f"{bound} {text}" if bound else text


def _percent(percent: float) -> str:
    if 0 < percent < 1e-6:
        return "under 0.000001 %"
    return f"{np.format_float_positional(percent, 3, fractional=False, trim='-')} %"


def _of_year(percent: float, bound: Bound) -> str:
    return f"{_bounded(_percent(percent), bound)} of the year" if percent else "none"


def outage_charts(link: Link) -> list[Chart]:
    """Outage against margin, if anything fades. Rain is drawn only where its formula holds."""
    fading, margin = link.internal.fading, link.internal.least_margin_db
    if fading is None or not (fading.rain or fading.multipath):
        return []
    widest = 1.12 * float(np.nanmax([fading.needed(AIMS[-1]).margin_db, margin, 5]))
    series = _curves(fading, widest)
    if margin >= 0:
        line = Series(
            "line", [margin, margin], _PERCENTS, Style("#222222", 1, dashed=True), "This link's margin"
        )
        series.append(line)
        if not (outage := link.internal.outage).bound:
            note = [f"up {format_availability(outage)}"]
            series.append(Series("points", [margin], [outage.total], Style("#222222"), notes=note))
    return [
        Chart(
            series,
            "Margin (dB)",
            "Outage (%/year)",
            x_range=(0, widest),
            y_range=_PERCENTS,
            log_y=True,
        )
    ]


def _curves(fading: Fading, widest: float) -> list[Series]:
    series = []
    if rain := fading.rain:
        percents = np.geomspace(RAREST, COMMONEST, 61)
        losses = [rain.loss_db(percent) for percent in percents]
        series.append(Series("line", losses, percents, Style("#0b7285", 1.6), "Outage by rain"))
    if multipath := fading.multipath:
        depths = np.linspace(multipath.shallowest_db, max(widest, multipath.shallowest_db), 200)
        percents = np.array([multipath.percent(depth) for depth in depths])
        series.append(
            Series(
                "line",
                depths,
                percents,
                Style("#9c36b5", 1.6),
                "By multipath" if rain else "Outage by multipath",
            )
        )
    if rain and multipath:
        both = [fading.outage(loss).total for loss in losses]
        series.insert(0, Series("line", losses, both, Style("#c4c9d0", 4.5), "Total outage"))
    return series
