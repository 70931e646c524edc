"""Air for tests, and a tracer that shares no stepping with the library."""

import numpy as np
from scipy.integrate import solve_ivp

import visada
from visada.air.atmospheres import RefractivityTable

R = 6_371_000.0
STATIONS = "stations=1250:872.105:6.845,2634:735.10272:-2.121"


def layers(points):
    """Air whose refractivity is linear between the points {altitude: N}."""
    return visada.Air("layers", None, RefractivityTable(tuple(map(float, points)), tuple(points.values())))


PLAIN = layers({0: 300, 1000: 275})
INVERSION = layers({0: 300, 40: 299, 60: 289, 1000: 265.5})
THIN = layers({0: 273, 1000: 248})
WARM_SURFACE = layers({0: 270, 2: 273, 1000: 248})
ELEVATED_DUCT = layers({0: 340, 500: 320, 650: 280, 3000: 200})


def san_diego(reference):
    return visada.read_air(reference / "soundings" / "NKX_72293_20130708_12Z_duct.csv", wavelength="radio")


def integrate(air, altitude, angle, distances, curvature=1 / R):
    """Altitudes along a ray, from the ray equation in altitude and elevation angle, by SciPy."""

    def rates(_, state):
        height, elevation = state
        under, here, over = air.refractivity([height - 0.005, height, height + 0.005])
        stretch = 1 + curvature * height
        return [stretch * np.tan(elevation), curvature + stretch * (over - under) / 0.01 / (1e6 + here)]

    span = (0, distances[-1])
    return solve_ivp(
        rates, span, [altitude, angle], t_eval=distances, rtol=1e-11, atol=[1e-8, 1e-14], max_step=2000
    ).y[0]
