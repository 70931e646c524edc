"""The options that put trees and buildings on the ground."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar

from visada import checks
from visada.errors import VisadaWarning
from visada.options import Options, Rule, option

if TYPE_CHECKING:  # contours that are only drawn should not wait for a raster library
    from visada.terrain.clutter.land_cover import ClassTable
    from visada.terrain.clutter.model import Clutter
    from visada.terrain.dem import Dem


def _opened(name: str, given: Any) -> Any:
    from visada.terrain.clutter import land_cover, opening
    from visada.terrain.dem import as_dem

    return {
        "clutter": opening.as_clutter,
        "surface": as_dem,
        "land_cover": land_cover.as_classes,
        "land_cover_table": land_cover.as_class_table,
    }[name](given)


@dataclass(frozen=True, kw_only=True)
class ClutterOptions(Options):
    """Of every analysis with terrain. Once checked, `clutter` holds them all, or is None if there is none."""

    #: Whether the terrain may bring clutter of its own, as a profile does.
    may_find_clutter: ClassVar[bool] = False

    clutter: Clutter | None = option(
        _opened,
        "Trees and buildings: a height, a raster of heights, or polygons with a height column (a file or a "
        "GeoDataFrame). Of a list, the highest counts.",
    )
    surface: Dem | None = option(_opened, "A surface model. Clutter is this less the DEM.")
    land_cover: Dem | None = option(
        _opened, "A raster of land-cover classes, or 'worldcover' to download them."
    )
    land_cover_table: ClassTable | None = option(
        _opened,
        "Each class's height and surroundings: a file, or as {10: (15, 'forest')}. By default WorldCover's.",
    )
    clearing: float | None = option(checks.within(0, 100_000, "m"), "No clutter this near an end, in metres.")

    @classmethod
    @cache
    def rules(cls) -> Mapping[str, Rule]:
        """With these last, so that help and hints begin with an analysis's own options."""
        return dict(
            sorted(super().rules().items(), key=lambda rule: rule[0] in ClutterOptions.__annotations__)
        )

    def settled(self) -> Mapping[str, Any]:
        sources = self.clutter, self.surface, self.land_cover, self.land_cover_table
        if not any(sources):
            if not self.may_find_clutter:
                self.warn_if_clearing_is_idle()
            return super().settled()
        from visada.terrain.clutter.opening import combined

        return {**super().settled(), "clutter": combined(*sources, self.clearing)}

    def warn_if_clearing_is_idle(self) -> None:
        """For a job that has no clutter."""
        if self.clearing and "clutter" not in self.given:
            message = "--clearing plays no part without --clutter, --surface or --land-cover"
            warnings.warn(message, VisadaWarning, stacklevel=2)

    def clutter_parameters(self) -> dict[str, Any]:
        """What a checkpoint knows these options by. One height counts as given, one raster by its files."""
        parameters = dict.fromkeys(ClutterOptions.rules()) | {"clutter": self.given.get("clutter")}
        if self.clutter is None:
            return parameters
        height, layers = self.clutter.height, self.clutter.layers
        if len(layers) == 1 and not height:
            parameters["clutter"] = getattr(layers[0], "dem", layers[0])
        elif layers:
            parameters["clutter"] = [height, *layers]
        return parameters | {name: getattr(self, name) for name in parameters if name != "clutter"}
