"""Contours for a person."""

import math

from visada.report.parts.field_of_view import describe_limits, describe_target
from visada.report.parts.setting import describe_end, model_summary, terrain_summary
from visada.report.parts.tables import aligned
from visada.units import format_area, format_length
from visada.visibility.contours.result import HAAT_RULES, Contour, Contours, Haat

#: A summary lists this many radials one by one. Of more, it shows those that the station's height comes from.
MOST_RADIALS_LISTED = 24


def summary(result: Contours) -> list[str]:
    """A table of the contours; and with terrain, the heights above its average and the model."""
    site, terrain, radials = result.site, result.internal.terrain, f"{len(result.azimuth)} radials"
    if result.sector:
        radials += f" from {result.sector.start:g}° to {result.sector.end:g}°"
    lines = contour_rows(result)
    if any(contour.cut_short.any() for contour in result):
        lines.append(
            "A radial that is cut short met the radius or missing terrain: its range may be greater."
        )
    table = f"Table: {result.internal.table_file}, {radials}"
    if terrain is None or result.air is None or result.earth is None:
        return [*lines, f"Site: {describe_end(site)}", table]
    if result.rule:
        end = "last visible point" if result.rule == "farthest" else "first loss of sight"
        reach = format_length(result.radius or 0)
        method = f"Range: the {end} on each of {radials}, within {reach} or the DEM's edge"
        method += describe_limits(result.internal.field)
        if result.rule == "farthest":
            method += "; ground beyond may be visible too"
    else:
        method = f"{table}, tested {describe_test(result[0], 'the ground')}"
    return [
        *lines,
        *map(_what_clutter_hides, result, result.internal.on_bare_ground),
        "",
        *_haat_summary(result),
        "",
        f"Site: {describe_end(site, site.height, result.altitude)}",
        method,
        *model_summary(result.earth, result.air),
        *terrain_summary(terrain),
    ]


def _what_clutter_hides(contour: Contour, bare: Contour) -> str:
    if contour.clearance and bare.clearance:
        count = ((contour.clearance.status == "blocked") & (bare.clearance.status != "blocked")).sum()
        return f"{contour.name}: clutter alone blocks {count} of {len(contour.distance)} points."
    lost = format_area(max(bare.area_km2 - contour.area_km2, 0))
    return f"{contour.name}: clutter takes {lost} from the {format_area(bare.area_km2)} of bare ground."


def describe_test(contour: Contour, ground: str) -> str:
    """Where a table's points were tested."""
    if contour.target_altitude is None:
        return f"{format_length(contour.target_height or 0)} above {ground}"
    return describe_target(None, contour.target_altitude)


def contour_rows(result: Contours) -> list[str]:
    """Each contour's area and its extremes."""
    return aligned([["Contour", "Area", "Nearest", "Farthest"], *map(_contour_row, result)], words=(0, 4))


def _contour_row(contour: Contour) -> list[str]:
    notes = []
    if contour.clearance:
        statuses = contour.clearance.status.tolist()
        notes += [
            f"{statuses.count(word)} {word}" for word in ("clear", "blocked", "unknown") if word in statuses
        ]
    if contour.cut_short.any():
        notes.append(f"{contour.cut_short.sum()} cut short")
    extremes = (format_length(contour.distance.min()), format_length(contour.distance.max()))
    return [contour.name, format_area(contour.area_km2), *extremes, ", ".join(notes)]


def _haat_summary(result: Contours) -> list[str]:
    def row(label: str, heights: list[float]) -> list[str]:
        return [label, *("unknown" if math.isnan(height) else f"{height:.1f} m" for height in heights)]

    rules: list[Haat] = list(result.haat.values())
    if all(math.isnan(height) for haat in rules for height in haat.radials):
        return [
            "Height above average terrain is unknown: it needs terrain from 3 to 15 km out (FCC: 16.1 km)."
        ]
    azimuths = result.azimuth.tolist()
    listed = [
        index
        for index, azimuth in enumerate(azimuths)
        if len(azimuths) <= MOST_RADIALS_LISTED or azimuth % 45 == 0
    ]
    lines = aligned(
        [
            ["Height above average terrain", *(HAAT_RULES[rule].label for rule in result.haat)],
            row("Station (mean of 8 radials)", [haat.station for haat in rules]),
            *(
                row(f"Radial {azimuths[index]:g}°", [haat.radials[index] for haat in rules])
                for index in listed
            ),
        ]
    )
    if any("unknown" in line for line in lines):
        lines.append("A height is unknown where terrain is missing between 3 and 15 km out (FCC: 16.1 km).")
    return lines
