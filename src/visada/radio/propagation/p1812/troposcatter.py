"""Scatter from the troposphere (ITU-R P.1812-8)."""

from visada.radio.propagation.elementary import log10, power


def troposcatter_loss(
    length: float, angle_mrad: float, frequency: float, n0: float, time_percent: float
) -> float:
    """The loss not exceeded for `time_percent`, where the two horizon rays meet at `angle_mrad`."""
    f = frequency / 1e9
    by_frequency = 25 * log10(f) - 2.5 * log10(f / 2) ** 2
    by_weather = 0.15 * n0 + 10.125 * power(log10(50 / time_percent), 0.7)
    return 190.1 + by_frequency - by_weather + 20 * log10(length / 1000) + 0.573 * angle_mrad
