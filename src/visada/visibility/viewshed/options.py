"""The options of a viewshed."""

from dataclasses import dataclass

from visada import checks
from visada.options import option
from visada.terrain.clutter.options import ClutterOptions
from visada.terrain.sampling.options import RangeOptions
from visada.visibility.options import OpticalOptions


@dataclass(frozen=True, kw_only=True)
class ViewshedOptions(ClutterOptions, OpticalOptions, RangeOptions):
    """The options of `viewshed`."""

    target_height: float = option(
        checks.height, "The height above the ground of what `visible` is about.", 0.0
    )
