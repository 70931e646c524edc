"""The options that narrow a view, besides its radius and its sector."""

from visada.cli.options import LENGTH, flag, pair, together

_ANGLES = pair("low:high", "°", "write a vertical sector as LOW:HIGH in degrees above the level, as -10:5")

field_options = together(
    flag("--min-radius", LENGTH, "Leave out all that is nearer than this. It still hides what is behind it."),
    flag("--vertical-sector", _ANGLES, "Only targets between these elevation angles, as -10:5."),
)
