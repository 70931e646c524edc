"""Within the horizons of a smooth Earth: the direct ray and one off the ground (4.26 to 4.51)."""

import math

from visada.radio.propagation.elementary import cos_sin, exp, ln, log10
from visada.radio.propagation.itm.diffraction import Line, along
from visada.radio.propagation.itm.geometry import BothEnds, Geometry, roughness
from visada.radio.propagation.itm.wave import Wave


def near_attenuation(path: Geometry, both: BothEnds, wave: Wave, diffraction: Line) -> float:
    """On a curve through two distances near the site, which meets `diffraction` at the smooth horizons."""
    end = both.smooth_horizons
    at_end = along(diffraction, end)
    first = 0.04 * wave.mhz * path.site.effective_height * path.target.effective_height
    if diffraction.intercept >= 0:
        first = min(first, both.horizons / 2)
        second = first + (both.horizons - first) / 4
    else:
        second = max(-diffraction.intercept / diffraction.slope, both.horizons / 4)
    at_second = _blend(second, path, both, wave, diffraction)

    if first < second:
        at_first, log_span = _blend(first, path, both, wave, diffraction), ln(end / first)
        bend = (end - first) * (at_second - at_first) - (second - first) * (at_end - at_first)
        bend = max(0.0, bend / ((end - first) * ln(second / first) - (second - first) * log_span))
        if diffraction.intercept > 0 or bend > 0:
            slope = (at_end - at_first - bend * log_span) / (end - first)
            if slope < 0 and at_end > at_first:
                slope, bend = 0.0, (at_end - at_first) / log_span
            elif slope < 0:
                slope, bend = diffraction.slope, 0.0
            return at_end + slope * (path.length - end) + bend * ln(path.length / end)
    slope = (at_end - at_second) / (end - second) if at_end > at_second else diffraction.slope
    return at_end + slope * (path.length - end)


def _blend(distance: float, path: Geometry, both: BothEnds, wave: Wave, diffraction: Line) -> float:
    weight = 1 / (1 + wave.mhz * path.irregularity / max(10_000.0, both.smooth_horizons))
    return weight * _two_rays(distance, path, wave) + (1 - weight) * along(diffraction, distance)


def _two_rays(distance: float, path: Geometry, wave: Wave) -> float:
    near, far = path.site.effective_height, path.target.effective_height
    grazing = (near + far) / math.sqrt(distance**2 + (near + far) ** 2)
    scattering = min(10.0, wave.number * roughness(path.irregularity, distance) * grazing)
    # (grazing - impedance) / (grazing + impedance) in real numbers, whose division is no branch.
    resistance, reactance = wave.impedance.real, wave.impedance.imag
    scale = exp(-scattering) / ((grazing + resistance) ** 2 + reactance**2)
    real, imaginary = (grazing**2 - resistance**2 - reactance**2) * scale, -2 * grazing * reactance * scale
    power = real**2 + imaginary**2
    boost = math.sqrt(grazing / power) if power < max(0.25, grazing) else 1.0
    phase = 2 * wave.number * near * far / distance
    if phase > math.pi / 2:
        phase = math.pi - (math.pi / 2) ** 2 / phase
    cos, sin = cos_sin(phase)
    return -10 * log10((cos + boost * real) ** 2 + (boost * imaginary - sin) ** 2)
