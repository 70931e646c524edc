"""Diffraction: two knife edges blended with a rounded Earth, as a straight line in distance (4.2 to 4.25)."""

import math
from typing import NamedTuple

from visada.radio.propagation.elementary import cube_root, exp, ln, log10
from visada.radio.propagation.itm.geometry import BothEnds, Geometry, Terminal, roughness, share_within
from visada.radio.propagation.itm.wave import Wave


class Line(NamedTuple):
    """An attenuation in dB that grows evenly with distance."""

    intercept: float
    slope: float


def along(line: Line, distance: float) -> float:
    """The line's attenuation at a distance."""
    return line.intercept + line.slope * distance


def diffraction_line(path: Geometry, both: BothEnds, wave: Wave) -> Line:
    """Through two distances well beyond the horizons. NaN where the rounded Earth has no answer."""
    near = max(both.smooth_horizons, both.horizons + 5 * both.scale)
    far = near + 10 * both.scale
    site_arc, site_gain = _foreground(path.site, wave)
    target_arc, target_gain = _foreground(path.target, wave)
    arcs, gains = site_arc + target_arc, site_gain + target_gain
    at_near, at_far = _blend(near, path, both, wave, arcs, gains), _blend(far, path, both, wave, arcs, gains)
    heights, rough = path.site.height * path.target.height, roughness(path.irregularity, both.smooth_horizons)
    foreground_clutter = min(15.0, 5 * log10(1 + 1e-5 * wave.mhz * heights * rough))
    slope = (at_far - at_near) / (far - near)
    return Line(at_near + foreground_clutter - slope * near, slope)


def _blend(distance: float, path: Geometry, both: BothEnds, wave: Wave, arcs: float, gains: float) -> float:
    site, target = path.site, path.target
    angle, between = both.angle + distance / path.radius, distance - both.horizons

    edge = 0.0795775 * wave.number * angle * angle * between
    edges = _knife_edge(edge * site.horizon / (between + site.horizon))
    edges += _knife_edge(edge * target.horizon / (between + target.horizon))

    arcs += _arc(angle / between, between, wave)[0]
    if arcs <= 0:  # NTIA's program goes on from here to report free space
        return math.nan
    rounded = 0.05751 * arcs - 10 * log10(arcs) - gains - 20

    raised = (site.effective_height * target.effective_height + 10) / (site.height * target.height + 10)
    rugged = min(wave.number * path.irregularity * share_within(distance), 6283.2)
    rugged *= math.sqrt(raised) + (both.horizons + path.radius * both.angle) / distance
    weight = 25.1 / (25.1 + math.sqrt(rugged))
    return weight * rounded + (1 - weight) * edges


def _knife_edge(v_squared: float) -> float:
    if v_squared < 5.76:
        return 6.02 + 9.11 * math.sqrt(v_squared) - 1.27 * v_squared
    return 12.953 + 10 * log10(v_squared)


def _arc(curvature: float, length: float, wave: Wave) -> tuple[float, float]:
    """An arc's length and its ground's admittance, both normalized."""
    sharpness = cube_root(4 / 3 * 6_370_000 * curvature)
    admittance = sharpness * (0.017778 * wave.admittance / wave.cube_root)
    return (1.607 - admittance) * sharpness * sharpness * wave.cube_root * length * 1e-3, admittance


def _foreground(end: Terminal, wave: Wave) -> tuple[float, float]:
    """The arc from an antenna to its horizon, and the antenna's height gain over it."""
    arc, admittance = _arc(2 * end.effective_height / end.horizon**2, end.horizon, wave)
    return arc, _height_gain(arc, admittance)


def _height_gain(x: float, admittance: float) -> float:
    log_x = ln(max(x, 1.0))
    low, high = 17.372 * log_x - 117, 0.05751 * x - 4.343 * log_x
    if x >= 2000:
        return high
    if x >= 200:
        return high + (low - high) * 0.0134 * x * exp(-0.005 * x)
    log_admittance = ln(admittance)
    if admittance < 1e-5 or x * (-log_admittance) ** 3 > 5495:
        return low
    return 2.5e-5 * x * x / admittance + 8.686 * log_admittance - 15
