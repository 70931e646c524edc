"""A sight in plain words, for summaries and captions alike."""

import math

import numpy as np

from visada.units import format_length
from visada.visibility.sight.result import Ridge, Sight

_MOST_INTERVALS_NAMED = 4


def verdict(sight: Sight) -> str:
    """One sentence: how much is seen, and what hides the rest."""
    behind = f" behind {describe_ridge(sight, sight.obstacle)}" if sight.obstacle else ""
    if sight.visibility == "hidden":
        return f"Hidden{behind}: {_what_it_takes(sight)}."
    if sight.visible_fraction == 1 or _is_behind_itself(sight):
        is_point = sight.visible_height == 0 or sight.visible_fraction < 1
        seen = "the target is in sight" if is_point else f"all {format_length(sight.visible_height)} of it"
        opening = "Visible" if is_point else "Fully visible"
        for ridge in notable_ridges(sight)[:1]:
            if (gap := sight.target_altitude - ridge.cuts_target_at) > 0 and sight.images == 1:
                seen += f"; its top shows {metres(gap)} above {describe_ridge(sight, ridge)}"
        if sight.visible_fraction < 1:
            seen += f"; the lowest {metres(sight.needed_height)} over its ground lie behind its own flank"
    else:
        opening, seen = "Partly visible", _visible_part(sight)
        rest = "the top is hidden" if top_is_hidden(sight) else f"the rest is hidden{behind}"
        seen += f"; {rest}"
    if sight.visibility == "unknown":
        opening = f"Unknown: {opening.lower()} unless missing terrain hides it"
        return f"{opening}." if sight.visible_fraction == 1 else f"{opening}; at best {seen}."
    return f"{opening}: {seen}."


def _is_behind_itself(sight: Sight) -> bool:
    """Whether all that hides any of the target is its own flank."""
    cuts = [ridge.cuts_target_at for ridge in sight.horizons if ridge.of_target]
    edge = sight.internal.path.foot + sight.needed_height
    is_plain = sight.images == 1 and len(sight.visible_intervals) == 1 and not top_is_hidden(sight)
    return is_plain and not sight.obstacle and any(abs(cut - edge) < 0.1 for cut in cuts)


def describe_ridge(sight: Sight, ridge: Ridge) -> str:
    """A ridge, as a noun."""
    if sight.internal.path.is_sea:
        return f"the {'horizon' if ridge is sight.obstacle else 'sea'} at {format_length(ridge.distance)}"
    profile = sight.profile
    if (
        profile.clutter is not None
        and (tall := np.interp(ridge.distance, profile.distance, profile.clutter)) > 0.05
    ):
        return f"clutter {metres(tall)} tall at {format_length(ridge.distance)}"
    return f"a ridge of {ridge.altitude:.0f} m at {format_length(ridge.distance)}"


def ridge_label(sight: Sight, ridge: Ridge) -> str:
    """The same as a label on a picture or a map, without its first word."""
    return describe_ridge(sight, ridge).partition(" ")[2].capitalize()


def notable_ridges(sight: Sight) -> list[Ridge]:
    """The ridges, the obstacle first and then by how high they cut, less foreground and its own."""
    lowest = np.nanmin(np.append(sight.profile.elevation, sight.internal.path.foot))
    ranked = sorted(sight.horizons, key=lambda ridge: (ridge is not sight.obstacle, -ridge.cuts_target_at))
    notable: dict[int, Ridge] = {}  # in a mirage, several rays graze one ridge
    for ridge in ranked:
        if ridge.cuts_target_at >= lowest and not ridge.of_target:
            notable.setdefault(round(ridge.distance), ridge)
    return list(notable.values())


def describe_ground(sight: Sight) -> str:
    """What the path runs over."""
    path = sight.internal.path
    if path.is_sea:
        return "a smooth sea"
    if path.dem:
        return path.dem.name
    return "the profile" if path.profile.clutter is None else "the profile and its clutter"


def metres(value: float) -> str:
    """A height or an altitude, which people read in metres however large it is."""
    if not math.isfinite(value):
        return "∞"
    return f"{value:.{2 if abs(value) < 10 else 1}f}".rstrip("0").removesuffix(".") + " m"


def top_is_hidden(sight: Sight) -> bool:
    """Whether some of the target is seen, but not its top."""
    return any(high < sight.target_height - 1e-6 for _, high in sight.visible_intervals[-1:])


def _visible_part(sight: Sight) -> str:
    share = f"{min(sight.visible_fraction * 100, 99.9):.3g} %"
    intervals = sight.visible_intervals
    if len(intervals) == 1 and not top_is_hidden(sight):
        whole = metres(sight.target_height - sight.target_base)
        return f"the top {metres(sight.visible_height)} of {whole} ({share})"
    if len(intervals) > _MOST_INTERVALS_NAMED:
        return f"{metres(sight.visible_height)} in {len(intervals)} stretches ({share})"
    named = " and ".join(f"from {metres(low)} to {metres(high)}" for low, high in intervals)
    return f"{named} above its ground ({share})"


def _what_it_takes(sight: Sight) -> str:
    if math.isinf(sight.needed_height):
        return "no ray gets there at any height"
    shortfall = sight.needed_height - sight.target_height
    if shortfall <= 0:
        return f"no ray reaches the target, though some pass under it, from {metres(sight.needed_height)} up"
    least = "at least " if sight.missing_distance else ""
    return f"the target would have to be {least}{metres(max(shortfall, 0.01))} higher"
