"""A panorama for a person."""

from collections import Counter

import numpy as np

from visada.report.parts.setting import (
    describe_end,
    describe_reach,
    model_summary,
    terrain_summary,
)
from visada.report.parts.tables import aligned, bad_lines
from visada.units import format_length
from visada.visibility.panorama.result import Panorama, PanoramaTarget
from visada.wording import and_more

_MOST_LISTED = 12


def summary(view: Panorama) -> list[str]:
    """The skyline, the targets, and then the assumptions."""
    terrain, listed = view.internal.viewpoint.terrain, view.internal.listed
    highest, farthest = np.nanargmax(view.angle), np.nanargmax(view.distance)
    lines = [
        f"The skyline {describe_reach(view.radius, view.sector)} is highest at azimuth "
        f"{view.azimuth[highest]:.2f}° ({view.angle[highest]:+.2f}°, {format_length(view.distance[highest])} "
        f"away), and farthest at {view.azimuth[farthest]:.2f}° ({format_length(view.distance[farthest])})."
    ]
    if view.cut_short.any():
        share = max(100 * view.cut_short.mean(), 0.1)
        lines.append(f"On {share:.3g} % of it the DEM or the radius ends too soon: farther land may show.")
    return [
        *lines,
        *_targets(view),
        *bad_lines(listed.bad if listed else ()),
        f"Site: {describe_end(view.site, view.site.height, view.altitude)}",
        *model_summary(view.earth, view.air),
        *terrain_summary(terrain),
    ]


def by_importance(view: Panorama) -> list[PanoramaTarget]:
    """The targets that show: structures by how large they look, and then peaks by their altitude."""
    shown = [target for target in view.targets if target.spans]
    return sorted(shown, key=lambda each: (-each.visible_height / each.distance, -(each.altitude or 0)))


def _targets(view: Panorama) -> list[str]:
    if not view.targets:
        return []
    counts = Counter(target.visibility for target in view.targets)
    words = {"hidden": "hidden", "unknown": "in doubt for missing terrain", "outside": "outside the view"}
    rest = [f"{count} {words[kind]}" for kind, count in counts.items() if kind in words]
    seen = [target for target in by_importance(view) if target.visible]
    lines = [f"Targets: {', '.join([f'{len(seen)} of {len(view.targets)} seen', *rest])}."]
    if not seen:
        return lines
    rows = [
        (
            " ".join(target.name.split()),
            f"{target.azimuth:.2f}°",
            f"{target.angle:+.2f}°",
            format_length(target.distance),
            f"{target.visible_height:.1f} m of {target.height:g} m" if target.height else "summit",
        )
        for target in sorted(seen[:_MOST_LISTED], key=lambda each: each.azimuth)
    ]
    more = and_more(len(seen) - len(rows), in_json=True)
    return [*lines, "", *aligned([("target", "azimuth", "angle", "distance", "seen"), *rows]), *more, ""]
