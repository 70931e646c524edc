"""Contours as a polar plot."""

import numpy as np

from visada.export.scene import Chart, Series, Style
from visada.geodesy import inverse
from visada.report.contours.layers import ANTENNA_MARK, coinciding, distinct_colors
from visada.units import format_area
from visada.visibility.contours.result import Contours


def polar_chart(contours: Contours) -> Chart:
    """Distance against azimuth."""
    site, series = contours.site, []
    longest = max(contour.distance.max() for contour in contours)
    unit, metres = ("km", 1000) if longest >= 2000 else ("m", 1)
    for index, (contour, color) in enumerate(zip(contours, distinct_colors(len(contours)), strict=True)):
        path = inverse(site.lat, site.lon, contour.internal.ring[:, 1], contour.internal.ring[:, 0])
        # Dashes let the earlier of two contours show where they coincide.
        shares = any(coinciding(contour, contours[earlier]).mean() > 0.2 for earlier in range(index))
        label = f"{contour.name}, {format_area(contour.area_km2)}"
        series.append(
            Series("line", path.azimuth, path.distance / metres, Style(color, 2, dashed=shares), label)
        )
    azimuth = np.concatenate([contour.azimuth[contour.cut_short] for contour in contours])
    distance = np.concatenate([contour.distance[contour.cut_short] for contour in contours])
    if azimuth.size:
        series.append(Series("points", azimuth, distance / metres, Style(marker="dot"), "Cut short"))
    series.append(Series("points", [0], [0], ANTENNA_MARK, site.name or "Antenna"))
    return Chart(series, y_label=unit, y_range=(0, 1.08 * max(longest, 1) / metres), polar=True)
