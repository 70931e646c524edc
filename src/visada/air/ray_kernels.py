"""Step rays through a `Medium`.

A ray is cut into pieces that end at each layer boundary and at each turning point. In a layer of constant
bending a piece is exact; in a smooth column it is a Runge-Kutta step under error control. Between the ends
of a piece the altitude is Hermite's cubic, and pieces are kept so short that this too errs by micrometres.

Here z is the level, s the slope dz/dx (the tangent of the elevation angle) and g the bending.
"""

import math
from typing import TypeAlias

import numpy as np

from visada.air.medium import BENDING, CURVED, FOOT, HEAD
from visada.arrays import Floats
from visada.kernels import kernel, part

#: Level, slope, layer, and the length that error control proposes for the next step.
_State: TypeAlias = tuple[float, float, int, float]
#: The coefficients of the altitude in the distance from the start of a piece, lowest power first.
_Cubic: TypeAlias = tuple[float, float, float, float]

BLOCK = 16

_DEEP = 100.0  # metres: a ray this far under the ground is no near miss
_LONGEST_STEP = 1e6
_MOST_TURN = 0.002  # radians in one piece
_TOLERANCE = 1e-6  # metres across the ray, in one step
_LEVER = 1e5  # metres over which an error in the slope is weighed
_AT_BOUNDARY = 1e-7
_LEAST_SWING = 1e-5
# In place of a layer: the ray runs along a boundary, or has left the medium.
_RIDING, _GONE = -2, -1


@part
def _bending(layers: Floats, layer: int, z: float) -> float:
    if not layers[layer, CURVED]:
        return float(layers[layer, BENDING])
    foot, head = layers[layer, FOOT], layers[layer, HEAD]
    position, g = (2 * z - foot - head) / (head - foot), 0.0
    for column in range(layers.shape[1] - 1, BENDING - 1, -1):
        g = g * position + layers[layer, column]
    return g


@part
def _next_event(z: float, s: float, g: float, boundary: float) -> tuple[float, float, float]:
    """The distance, level and slope at which a ray of constant bending meets `boundary`, or else turns."""
    if g == 0:
        return (boundary - z) / s if s else math.inf, boundary, s
    gain = (1 + s * s) * math.expm1(2 * g * (boundary - z))  # Snell's law, for the square of the slope
    if s * s + gain < 0:  # total reflection
        return -math.atan(s) / g, z - math.log1p(s * s) / (2 * g), 0.0
    if gain == 0:
        return 0.0, boundary, s
    end = math.copysign(math.sqrt(s * s + gain), s if s else g)
    return math.atan(gain / ((end + s) * (1 + s * end))) / g, boundary, end


@part
def _arc(z: float, s: float, g: float, length: float) -> tuple[float, float]:
    """Follow a ray of constant bending, exactly: its angle is linear in the distance."""
    if g == 0:
        return z + s * length, s
    turn = g * length
    sine, versine = math.sin(turn), 2 * math.sin(turn / 2) ** 2
    shrink = versine + s * sine
    return z - math.log1p(-shrink) / g, (s * (1 - versine) + sine) / (1 - shrink)


@part
def _runge_kutta(layers: Floats, layer: int, z: float, s: float, length: float) -> tuple[float, float]:
    """One classical step of z' = s, s' = g(z) (1 + s²)."""
    rise = turn = z_rate = s_rate = 0.0
    for stage in range(4):
        ahead = length * ((stage + 1) // 2) / 2
        slope = s + ahead * s_rate
        z_rate, s_rate = slope, _bending(layers, layer, z + ahead * z_rate) * (1 + slope * slope)
        weight = length / (3 if 0 < stage < 3 else 6)
        rise, turn = rise + weight * z_rate, turn + weight * s_rate
    return z + rise, s + turn


@part
def _controlled_step(
    layers: Floats, layer: int, z: float, s: float, length: float
) -> tuple[float, float, float, float]:
    """The length taken, the level and slope after it, and by what factor the next step may grow."""
    while True:
        rough_z, rough_s = _runge_kutta(layers, layer, z, s, length)
        middle_z, middle_s = _runge_kutta(layers, layer, z, s, length / 2)
        end_z, end_s = _runge_kutta(layers, layer, middle_z, middle_s, length / 2)
        stepping = abs(end_z - rough_z) + _LEVER * abs(end_s - rough_s) / (1 + abs(s))
        between = abs((z + end_z) / 2 + length * (s - end_s) / 8 - middle_z)
        error = (stepping / 15 + between / 10) / (_TOLERANCE * (1 + abs(s)))
        growth = min(0.8 / math.sqrt(math.sqrt(error)), 1e3)
        overshoot = max(end_z - layers[layer, HEAD], layers[layer, FOOT] - end_z)
        if error > 1 and length > 1e-9:
            length *= max(growth, 0.1)
        elif overshoot > _AT_BOUNDARY:
            length *= min(max(1 - overshoot / abs(end_z - z), 0.1), 1 - 1e-15)
        else:
            return length, end_z, end_s, growth


@part
def _advance(layers: Floats, curvature: float, state: _State) -> tuple[float, _State]:
    """The length of the next piece, which may be 0, and the state at its end."""
    z, s, layer, proposed = state
    if layer == _RIDING:
        return _LONGEST_STEP, state
    g = _bending(layers, layer, z)
    rising = s > 0 or (s == 0 and g > 0)
    boundary = layers[layer, HEAD] if rising else layers[layer, FOOT]
    to_event, end_z, end_s = _next_event(z, s, g, boundary)
    length = min(to_event, _MOST_TURN / (max(abs(g), abs(curvature)) * (1 + abs(s))), _LONGEST_STEP)
    if layers[layer, CURVED] and length > 0:
        length, end_z, end_s, growth = _controlled_step(layers, layer, z, s, min(length, proposed))
        proposed = max(length * growth, proposed if length == to_event else 0.0)
        end_z = boundary if abs(end_z - boundary) <= _AT_BOUNDARY else end_z
        end_z = min(max(end_z, layers[layer, FOOT]), layers[layer, HEAD])
        end_s = 0.0 if length == to_event and abs(end_s) < 1e-12 else end_s
    elif length < to_event:
        end_z, end_s = _arc(z, s, g, length)
        end_z = min(max(end_z, layers[layer, FOOT]), layers[layer, HEAD])
    if end_z == boundary and (length == to_event or end_s * (1 if rising else -1) > 0):
        layer += 1 if rising else -1
        if not 0 <= layer < len(layers):
            return length, (end_z, end_s, _GONE, proposed)
        # Where both sides bend a nearly level ray back to the boundary, it would cross without end.
        beyond = _bending(layers, layer, end_z)
        caught = (g > 0 > beyond) if rising else (g < 0 < beyond)
        if caught and end_s * end_s < 2 * _LEAST_SWING * min(abs(g), abs(beyond)):
            return length, (end_z, 0.0, _RIDING, proposed)
    return length, (end_z, end_s, layer, proposed)


@part
def _launch(layers: Floats, z: float, angle: float) -> _State:
    layer = 0
    while layer < len(layers) - 1 and z > layers[layer, HEAD]:
        layer += 1
    return z, math.tan(angle), layer, _LONGEST_STEP


@part
def _altitude(curvature: float, z: float) -> float:
    return math.expm1(curvature * z) / curvature if curvature else z


@part
def _next_piece(layers: Floats, curvature: float, state: _State) -> tuple[float, _Cubic, _State]:
    """The length of the next piece, its altitude, and the state at its end."""
    length, after = _advance(layers, curvature, state)
    start, end = _altitude(curvature, state[0]), _altitude(curvature, after[0])
    climb, end_climb = state[1] * (1 + curvature * start), after[1] * (1 + curvature * end)
    if length < 1e-6:  # too short for the difference of its ends to mean anything
        return length, (start, climb, 0.0, 0.0), after
    mean = (end - start) / length
    square, cube = (3 * mean - 2 * climb - end_climb) / length, (climb + end_climb - 2 * mean) / length**2
    return length, (start, climb, square, cube), after


@part
def _value(cubic: _Cubic, x: float) -> float:
    return cubic[0] + x * (cubic[1] + x * (cubic[2] + x * cubic[3]))


@kernel
def fill_altitudes(
    layers: Floats, curvature: float, level: float, angles: Floats, distances: Floats, out: Floats
) -> None:
    """Write each ray's altitude at the ascending `distances` to its row of `out`."""
    for ray in range(len(angles)):
        state, start, index = _launch(layers, level, angles[ray]), 0.0, 0
        while index < len(distances) and state[2] != _GONE:
            length, cubic, state = _next_piece(layers, curvature, state)
            while index < len(distances) and distances[index] <= start + length:
                out[ray, index] = _value(cubic, distances[index] - start)
                index += 1
            start += length
        for beyond in range(index, len(distances)):
            out[ray, beyond] = math.copysign(np.inf, state[0])


@part
def _closest(
    cubic: _Cubic, first: float, last: float, first_gap: float, last_gap: float
) -> tuple[float, float]:
    """Where from `first` to `last` a piece is lowest over straight ground, and its gap there."""
    sag = (cubic[2] + 1.5 * cubic[3] * (first + last)) * (last - first) ** 2
    if not sag > abs(last_gap - first_gap):
        return last, last_gap
    share = 0.5 - (last_gap - first_gap) / (2 * sag)
    return first + share * (last - first), first_gap - sag * share * share


@kernel
def fill_clearances(
    layers: Floats,
    curvature: float,
    level: float,
    angles: Floats,
    x: Floats,
    ground: Floats,
    peaks: Floats,
    out: Floats,
) -> None:
    """Write a row of `rays.Passage` for each ray, over ground that is linear between the distances `x`.

    `peaks` holds the highest ground of each `BLOCK` of stretches, so that most can be passed at once.
    """
    for ray in range(len(angles)):
        state, start, index = _launch(layers, level, angles[ray]), 0.0, 1
        altitude, margin, entry, crest, depth, settled = (
            _altitude(curvature, level),
            np.inf,
            np.inf,
            np.nan,
            0.0,
            False,
        )
        gap = altitude - ground[0]
        while index < len(x) and state[2] != _GONE:
            length, cubic, state = _next_piece(layers, curvature, state)
            here, end = start, start + length
            while index < len(x) and here < end:
                if index % BLOCK == 1 and index + BLOCK < len(x) and x[index + BLOCK - 1] <= end:
                    there = x[index + BLOCK - 1]
                    ahead = _value(cubic, there - start)
                    bound = min(altitude, ahead) - peaks[index // BLOCK]  # a piece only rises or only falls
                    enough = margin * (0.7 * there if margin > 0 else 1.3 * here)
                    if bound > enough and (settled or bound > 0):
                        index, here, altitude = index + BLOCK, there, ahead
                        gap = altitude - ground[index - 1]
                        continue
                last, last_gap, here, floor = here, gap, x[index], ground[index]
                if here > end:
                    floor += (ground[index - 1] - floor) * (here - end) / (here - x[index - 1])
                    here = end
                else:
                    index += 1
                altitude = _value(cubic, here - start)
                gap = altitude - floor
                along, least = _closest(cubic, last - start, here - start, last_gap, gap)
                nearest = here if least == gap else start + along
                if least < margin * nearest:
                    margin = least / nearest
                if not settled:
                    if least < -depth:
                        entry, crest, depth = min(entry, nearest), nearest, -least
                    settled = depth > _DEEP or (depth > 0 and not gap < 0)
            start = end
        if index < len(x):
            altitude = math.copysign(np.inf, state[0])
            if altitude < 0:
                margin, entry = min(margin, -1.0), min(entry, start)
        out[ray, 0], out[ray, 1], out[ray, 2] = altitude, margin, entry
        out[ray, 3], out[ray, 4] = crest, depth


@part
def _crossing(cubic: _Cubic, length: float, altitude: float) -> float:
    """Where a piece, which only rises or only falls, is at `altitude`."""
    low, high = 0.0, length
    for _ in range(50):
        middle = (low + high) / 2
        if (_value(cubic, middle) > altitude) == (cubic[0] > altitude):
            low = middle
        else:
            high = middle
    return high


@part
def _arc_length(curvature: float, cubic: _Cubic, length: float) -> float:
    """The length of the ray over the first `length` metres of a piece, by Gauss's rule."""
    total = 0.0
    for side in range(-1, 2, 2):
        x = length * (0.5 + side / math.sqrt(12))
        climb = cubic[1] + x * (2 * cubic[2] + 3 * x * cubic[3])
        total += math.hypot(1 + curvature * _value(cubic, x), climb)
    return total * length / 2


@kernel
def fill_ranges(
    layers: Floats, curvature: float, level: float, angles: Floats, goal: float, limit: float, out: Floats
) -> None:
    """Write a row of `rays.SeaRange` for each ray: where it is last at the altitude `goal`, over the sea."""
    # A ray that left the sea ends on coming back to it, however level it is.
    sea = -_TOLERANCE if level else 100 * _TOLERANCE
    for ray in range(len(angles)):
        state, start, travelled, turns, passes = _launch(layers, level, angles[ray]), 0.0, 0.0, 0, 0
        out[ray, 0], out[ray, 1], out[ray, 2] = -np.inf, np.nan, np.nan
        heading = state[1]
        # After three turns a ray only repeats itself.
        while start < limit and state[2] != _GONE and turns < 3 and (heading >= 0 or state[0] > sea):
            length, cubic, state = _next_piece(layers, curvature, state)
            if (cubic[0] - goal) * (_altitude(curvature, state[0]) - goal) <= 0:
                x = 0.0 if cubic[0] == goal else _crossing(cubic, length, goal)
                climb = cubic[1] + x * (2 * cubic[2] + 3 * x * cubic[3])
                out[ray, 0], out[ray, 1] = start + x, travelled + _arc_length(curvature, cubic, x)
                out[ray, 2] = math.atan(climb / (1 + curvature * goal))
                passes += 1
            start, travelled = start + length, travelled + _arc_length(curvature, cubic, length)
            turns += heading * state[1] < 0
            heading = state[1] if state[1] else heading
        if passes and (turns == 3 or out[ray, 0] > limit / 2):
            out[ray, 0] = out[ray, 1] = np.inf
