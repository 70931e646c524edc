"""The analyses and their fields, from which both the panel's forms and the algorithms are made."""

from __future__ import annotations

from dataclasses import dataclass, replace

from . import common_fields as common
from .common_fields import folded
from .fields import Field


@dataclass(frozen=True)
class Analysis:
    """A way to use one command. `outputs` are the extensions of the files that the panel shows."""

    key: str
    command: str
    title: str
    fields: tuple[Field, ...]
    outputs: tuple[str, ...] = (".gpkg",)
    has_target: bool = False
    takes_sites: bool = False
    needs_terrain: bool = True
    #: Its table may hold the position, so a site is optional.
    from_table: bool = False
    #: If there are any, it has features to draw only when one of these options is given.
    drawn_with: tuple[str, ...] = ()


VIEWSHED = Analysis(
    "viewshed",
    "viewshed",
    "Viewshed",
    (
        common.height("Eye height", "1.75"),
        common.target_height("Target height", "0"),
        common.RADIUS,
        *folded(
            Field(
                "value",
                "Show",
                "What is visible, or for one site how far above its ground each cell would have to be.",
                "choice",
                choices=(("", "What is visible"), ("needed-height", "Height needed to be seen")),
            ),
            common.SECTOR,
            common.CHOOSE,
            common.air("optical"),
        ),
        *common.SITE_DETAILS,
        *common.TERRAIN_DETAILS,
    ),
    outputs=(".tif", ".gpkg"),
    takes_sites=True,
)

SIGHT = Analysis(
    "sight",
    "sight",
    "Line of sight",
    (
        common.height("Eye height", "1.75"),
        common.target_height("Target height", "0"),
        common.air("optical"),
        *folded(
            Field("target-base", "Target base", "The height at which the target starts.", unit="m", hint="0"),
            common.TARGET_ALTITUDE,
        ),
        *common.SITE_DETAILS,
        *common.TERRAIN_DETAILS,
    ),
    outputs=(".gpkg", ".png"),
    has_target=True,
)

LINK = Analysis(
    "link",
    "link",
    "Radio link",
    (
        common.height("Site mast", "10"),
        common.target_height("Target mast", "from the preset, or 10"),
        *common.transmitter("lora868"),
        *common.RADIO_DETAILS,
        *folded(common.TARGET_ALTITUDE),
        *common.SITE_DETAILS,
        *common.TERRAIN_DETAILS,
    ),
    outputs=(".gpkg", ".png"),
    has_target=True,
    takes_sites=True,
)

COVERAGE = Analysis(
    "coverage",
    "coverage",
    "Coverage",
    (
        *common.transmitter("fm"),
        common.height("Mast height", "10"),
        common.target_height("Receiver height", "from the preset, or 10"),
        common.RADIUS,
        Field(
            "level",
            "Service levels",
            "Each gives a served area and a contour: 54, 66, 74, or as received power, -110dBm.",
            "numbers",
            unit="dBµV/m",
            hint="from the preset",
        ),
        *folded(
            Field(
                "value",
                "Show",
                "What the raster holds.",
                "choice",
                choices=(
                    ("", "Field strength"),
                    ("power", "Received power"),
                    ("loss", "Path loss"),
                    ("site", "Strongest of many sites"),
                ),
            ),
            common.SECTOR,
            common.CHOOSE,
        ),
        *common.RADIO_DETAILS,
        *common.SITE_DETAILS,
        *common.TERRAIN_DETAILS,
    ),
    outputs=(".tif", ".gpkg"),
    takes_sites=True,
    drawn_with=("--level", "--sensitivity", "--preset"),
)

_ANTENNA_HEIGHT = common.height("Antenna height", "1.75")
_EDGES = Field(
    "edges",
    "Edges",
    "Between radials, interpolate the distance or join the vertices.",
    "choice",
    choices=(("", "Curved"), ("straight", "Straight")),
    folded=True,
)
_TABLE = (
    Field(
        "table", "Table", "A column of azimuths and one of distances for each contour: CSV or XLSX.", "file"
    ),
    Field(
        "unit",
        "Distances in",
        "The unit of the table's distances, if its header gives none.",
        "choice",
        choices=(("", "As the header says"), *common.plain_choices("m", "km", "ft", "mi", "nmi")),
    ),
)

CONTOURS = Analysis(
    "contours",
    "contours",
    "Contours from terrain",
    (
        _ANTENNA_HEIGHT,
        Field(
            "target-height",
            "Target heights",
            "A contour for each height above the ground, as 2, 30, 100.",
            "numbers",
            unit="m",
            hint="0",
            start="2, 30, 100",
        ),
        common.RADIUS,
        Field(
            "rule",
            "Range ends at",
            "Where each radial's range ends.",
            "choice",
            choices=(("", "The last visible point"), ("unbroken", "The first loss of sight")),
        ),
        *folded(
            Field("step", "Step", "The angle between radials.", unit="°", hint="1"),
            common.SECTOR,
            _EDGES,
            common.air("optical"),
        ),
        *common.SITE_DETAILS,
        *common.TERRAIN_DETAILS,
    ),
)

TABLE_CONTOURS = Analysis(
    "table",
    "contours",
    "Contours from a table",
    (*_TABLE, _EDGES, *folded(common.OTHER_OPTIONS)),
    needs_terrain=False,
    from_table=True,
)

TESTED_CONTOURS = Analysis(
    "tested",
    "contours",
    "A table tested against terrain",
    (
        *_TABLE,
        _ANTENNA_HEIGHT,
        common.target_height("Receiver height", "0"),
        *folded(_EDGES, common.air("optical")),
        *common.SITE_DETAILS,
        *common.TERRAIN_DETAILS,
    ),
    from_table=True,
)

#: The three in one, for Processing, where the inputs that are given choose between them.
ANY_CONTOURS = replace(
    CONTOURS, title="Contours", fields=(*CONTOURS.fields, *_TABLE), needs_terrain=False, from_table=True
)
