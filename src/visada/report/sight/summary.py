"""A sight for a person."""

from collections.abc import Sequence

from visada.report.parts.clutter import clutter_summary
from visada.report.parts.setting import air_summary, dem_summary
from visada.report.parts.tables import aligned
from visada.report.sight.words import describe_ground, describe_ridge, metres, notable_ridges, verdict
from visada.units import format_length
from visada.visibility.sight.result import Sight, SightComparison
from visada.wording import first_few

_MOST_LISTED = 4


def summary(comparison: SightComparison) -> list[str]:
    """The verdict, or a table of verdicts; then the assumptions."""
    results, path = comparison.results, comparison.results[0].internal.path
    lines = _details(results[0]) if len(results) == 1 else _side_by_side(results)
    lines += _least_refraction(results) + _setting(results[0])
    if len(results) == 1:
        lines.append(f"Earth: {results[0].earth.name}. Air: {results[0].air.name}.")
    lines += [line for air in dict.fromkeys(result.air for result in results) for line in air_summary(air)]
    lines += clutter_summary(path.clutter, "either end")
    return lines + (
        dem_summary(path.dem, path.profile.voids_touched_fraction, clutter=path.clutter) if path.dem else []
    )


def _details(sight: Sight) -> list[str]:
    lines = [verdict(sight)]
    if bare := sight.internal.on_bare_ground:
        lines.append(_what_clutter_hides(sight, bare))
    if sight.images > 1:
        counts = [
            f"{count} from {metres(low)} to {metres(high)}" for low, high, count in sight.image_intervals
        ]
        listed = first_few(counts, _MOST_LISTED, "; ")
        lines.append(
            f"A mirage, with up to {sight.images} images" + (f": {listed}." if sight.visible_height else ".")
        )
    if sight.apparent_angle is not None:
        subject = "It would appear" if sight.visibility == "hidden" else "Its highest visible point appears"
        lift = round(sight.lift or 0, 4) + 0.0
        moved = f"lifted {lift:.4f}°" if lift >= 0 else f"lowered {-lift:.4f}°"
        lines.append(f"{subject} at {sight.apparent_angle:+.4f}° from the horizontal, {moved} by the air.")
    highest = notable_ridges(sight)[:_MOST_LISTED]
    for ridge in highest:
        gap = sight.target_altitude - ridge.cuts_target_at
        where = f"{metres(abs(gap))} {'under' if gap >= 0 else 'over'} its top"
        arrival = f"{metres(ridge.cuts_target_at)}, {where}"
        lines.append(f"  The ray over {describe_ridge(sight, ridge)} arrives at {arrival}.")
    if len(sight.horizons) > len(highest) > 0:
        lines.append(f"  --json lists all {len(sight.horizons)} ridges.")
    return lines


def _what_clutter_hides(sight: Sight, bare: Sight) -> str:
    if abs(sight.needed_height - bare.needed_height) < 0.005 and sight.visibility == bare.visibility:
        return "The clutter hides nothing that bare ground would show."
    lost = bare.visible_height - sight.visible_height
    hides = f"hides {metres(lost)} of the target, and " if lost >= 0.005 else ""
    heights = f"from {metres(bare.needed_height)} to {metres(sight.needed_height)}"
    return f"The clutter {hides}raises the needed height {heights}."


def _side_by_side(results: Sequence[Sight]) -> list[str]:
    rows = [("earth", "air", "visibility", "visible", "share", "needed height", "images", "lift", "obstacle")]
    rows += [
        (
            sight.earth.name,
            sight.air.name,
            sight.visibility,
            metres(sight.visible_height),
            f"{sight.visible_fraction * 100:.1f} %",
            metres(sight.needed_height),
            str(sight.images),
            "-" if sight.lift is None else f"{round(sight.lift, 4) + 0.0:.4f}°",
            f"at {format_length(sight.obstacle.distance)}" if sight.obstacle else "-",
        )
        for sight in results
    ]
    table = aligned(rows, words=(0, 1, 2))
    seen = sum(sight.visibility in ("full", "partial") for sight in results)
    unknown = sum(sight.visibility == "unknown" for sight in results)
    doubt = f", and under {unknown} unless missing terrain hides it" if unknown else ""
    return [f"Visible under {seen} of {len(results)} models{doubt}.", "", *table, ""]


def _least_refraction(results: Sequence[Sight]) -> list[str]:
    """Only where weather could decide it."""
    on_earth = {sight.earth.name: sight for sight in reversed(results)}
    return [
        f"Its top shows from a coefficient of refraction of {sight.least_coefficient:.3f} up"
        + (f" on the Earth {name}." if len(on_earth) > 1 else "; ordinary air has about 0.13.")
        for name, sight in reversed(on_earth.items())
        if abs(sight.least_coefficient) < 1
    ]


def _setting(sight: Sight) -> list[str]:
    path = sight.internal.path
    azimuth = "" if sight.azimuth is None else f" at azimuth {sight.azimuth:.2f}°"
    top, foot = metres(sight.target_altitude), metres(path.foot)
    if sight.target_base == sight.target_height:
        target = f"a point at {top}"
    else:
        target = f"from {metres(path.foot + sight.target_base)} to {top}"
    ground = "" if path.is_sea else f", on ground at {foot}"
    if sight.profile.elevation[-1] != path.foot:
        ground = ", over unknown ground"
    return [
        f"Path: {format_length(sight.distance)}{azimuth} over {describe_ground(sight)}.",
        f"Altitudes: the eye at {metres(sight.altitude)}; the target {target}{ground}.",
    ]
