"""What is declared of an analysis. Its form in the panel and its algorithm are both made from this."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from .fields import Field


@dataclass(frozen=True)
class Sink:
    """A vector output: the engine's features of one `shape`, if it `takes` their attributes."""

    name: str
    label: str
    shape: Literal["polygon", "line", "point"] = "polygon"
    takes: Callable[[Mapping[str, Any]], bool] = lambda _: True
    optional: bool = True


@dataclass(frozen=True)
class File:
    """An output that is no layer. It is skipped unless it is made `by_default`."""

    name: str
    label: str
    extensions: tuple[str, ...]
    by_default: bool = False


@dataclass(frozen=True)
class Tool:
    """An analysis in the Processing toolbox. Once released, the names of its outputs must stay."""

    summary: str
    help: str
    #: Words by which a search of the toolbox finds it, with commas between them.
    tags: str
    #: The label of the raster OUTPUT, if there is one.
    raster: str = ""
    sinks: tuple[Sink, ...] = ()
    #: Keys of the command's JSON that are outputs, in capitals, and their labels.
    numbers: tuple[tuple[str, str], ...] = ()
    files: tuple[File, ...] = ()
    #: Its id, if that is not the command.
    name: str = ""
    #: It takes a layer of sites, and not only a point.
    takes_layer: bool = True


@dataclass(frozen=True)
class Analysis:
    """A way to use one command. Its settings are kept under its `key`."""

    key: str
    command: str
    title: str
    fields: tuple[Field, ...]
    #: The panel's tab that offers it, if any does.
    tab: str = ""
    tool: Tool | None = None
    #: The extensions of the files that the panel shows.
    outputs: tuple[str, ...] = (".gpkg",)
    #: Those that it shows while following the mouse, if it is quick enough to.
    live_outputs: tuple[str, ...] = ()
    has_target: bool = False
    takes_sites: bool = False
    takes_targets: bool = False
    needs_terrain: bool = True
    #: The field that makes terrain optional.
    in_place_of_terrain: str = ""
    #: The field that limits it to the ground round the site. Without that it has no site.
    around_with: str = ""
    #: Its raster is a map. If not, it has the distance of each pixel of the picture.
    has_map: bool = True
    #: Its table may hold the position, so a site is optional.
    from_table: bool = False
    #: If there are any, it has features to draw only when one of these options is given.
    drawn_with: tuple[str, ...] = ()
