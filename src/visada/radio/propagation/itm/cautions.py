"""Where the model is stretched. The bits are those of the warnings of NTIA's program."""

from visada.radio.propagation.itm.geometry import Geometry, Terminal, smooth_horizon
from visada.radio.propagation.itm.variability import Statistics
from visada.radio.propagation.itm.wave import Wave

WORDS = {
    1: "the site's antenna is under 1 m or over 1000 m high",
    2: "the target's antenna is under 1 m or over 1000 m high",
    4: "the frequency is under 40 MHz or over 10 GHz",
    8: "the path is over 1000 km long",
    16: "the path is over 2000 km long",
    32: "the path is steeper than 1 in 5",
    64: "the path is under 1 km long",
    128: "the site's horizon is steeper than 1 in 5",
    256: "the target's horizon is steeper than 1 in 5",
    512: "the site's horizon is very near",
    1024: "the target's horizon is very near",
    2048: "the site's horizon is very far",
    4096: "the target's horizon is very far",
    8192: "a percentage is under 0.1 or over 99.9",
    16384: "the air is thin, with a refractivity under 250",
}
#: Most paths in hills have one of these, so they are listed and not warned of.
ROUTINE = 512 | 1024 | 2048 | 4096
#: These come of the options, and not of where a map's cell lies.
OF_OPTIONS = 1 | 2 | 4 | 8192


def cautions(path: Geometry, wave: Wave, asked: Statistics) -> int:
    """The sum of the keys of `WORDS` that apply."""
    rise = abs(path.site.effective_height - path.target.effective_height)
    return (
        _of_terminal(path.site, path.radius)
        + 2 * _of_terminal(path.target, path.radius)
        + 4 * (not 40 <= wave.mhz <= 10_000)
        + 8 * (path.length > 1e6)
        + 16 * (path.length > 2e6)
        + 32 * (path.length < 5 * rise)
        + 64 * (path.length < 1000)
        + 8192 * (max(abs(asked.time), abs(asked.locations), abs(asked.situations)) > 3.1)
        + 16384 * (path.refractivity < 250)
    )


def _of_terminal(end: Terminal, radius: float) -> int:
    """As for the site. Each of the target's bits is the next."""
    smooth = smooth_horizon(end.effective_height, radius)
    return (
        (not 0.999 < end.height < 1000.001)  # a height comes here as the difference of two altitudes
        + 128 * (abs(end.angle) > 0.2)
        + 512 * (end.horizon < 0.1 * smooth)
        + 2048 * (end.horizon > 3 * smooth)
    )
