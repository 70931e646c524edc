"""The points of a path that a chord would miss: each parabola's crest, and where an eye grazes it.

`halves` are the distances of the parabolas' ends, with the middle of each between them.
"""

import numpy as np

from visada.arrays import Floats, Ints


def with_crests(halves: Floats, ground: Floats, eye: float | None = None) -> tuple[Floats, Floats, Ints]:
    """The points with each parabola's crest added, and for each the sample that it is or lies beside."""
    before, middle, after = ground[:-1:2], ground[1::2], ground[2::2]
    sag, rise = before + after - 2 * middle, after - before
    # A crest within a thousandth of a sample would add nothing but a noisy slope.
    index = np.flatnonzero((abs(rise) < -1.998 * sag) & (abs(rise) > -0.002 * sag) & (sag < -1e-3))
    shift = -rise[index] / (2 * sag[index])
    if eye is not None:
        index, shift = _with_tangents(halves, (middle - eye, rise, sag), index, shift)
    at = 2 * index + 1
    place, source = at + (shift > 0), np.arange(len(halves))
    return (
        np.insert(halves, place, halves[at] + shift * (halves[at + 1] - halves[at])),
        np.insert(ground, place, middle[index] + shift * (rise[index] + shift * sag[index]) / 2),
        np.insert(source, place, at),
    )


def _with_tangents(
    halves: Floats, parabolas: tuple[Floats, Floats, Floats], index: Ints, shift: Floats
) -> tuple[Ints, Floats]:
    """Add to the crests the points that an eye grazes. A `shift` runs from -1 to 1 over a parabola."""
    over_eye, rise, sag = parabolas
    away = halves[1::2] / np.diff(halves)[::2]
    with np.errstate(invalid="ignore", divide="ignore"):
        grazed = np.sqrt(away**2 - (rise * away - 2 * over_eye) / sag) - away
    is_new = (abs(grazed) < 0.999) & (abs(grazed) > 0.001) & (sag < -1e-3)
    is_new[index] &= abs(grazed[index] - shift) > 0.001
    index, shift = np.append(index, np.flatnonzero(is_new)), np.append(shift, grazed[is_new])
    order = np.lexsort((shift, index))
    return index[order], shift[order]
