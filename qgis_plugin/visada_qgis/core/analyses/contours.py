"""Contours from terrain, from a table, and from power."""

from __future__ import annotations

from dataclasses import replace

from .. import common_fields as common
from .. import radio_fields as radio
from ..analysis import Analysis, Sink, Tool
from ..common_fields import folded
from ..fields import Field

_ANTENNA_HEIGHT = common.height("Antenna height", "1.75")
_EDGES = Field(
    "edges",
    "Edges",
    "Between radials, interpolate the distance or join the vertices.",
    "choice",
    choices=(("", "Curved"), ("straight", "Straight")),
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
            common.VERTICAL_SECTOR,
            common.MIN_RADIUS,
            Field(
                "target-altitude",
                "Target altitudes",
                "A contour for each altitude above sea level, as of aircraft.",
                "numbers",
                unit="m",
            ),
            _EDGES,
            common.air("optical"),
        ),
        *common.SITE_DETAILS,
        *common.TERRAIN_DETAILS,
    ),
    tab="Contours",
)

TABLE_CONTOURS = Analysis(
    "table",
    "contours",
    "Contours from a table",
    (*_TABLE, *folded(_EDGES, common.OTHER_OPTIONS)),
    tab="Contours",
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
    tab="Contours",
    from_table=True,
)

#: The three in one, for Processing, where the inputs that are given choose between them.
ANY_CONTOURS = replace(
    CONTOURS,
    title="Contours",
    fields=(*CONTOURS.fields, *_TABLE),
    tab="",
    tool=Tool(
        "Draws range contours from terrain, or from a table of distances by azimuth.",
        "With a DEM alone, each target height gives a contour of how far it is seen. With a table alone, its "
        "contours are drawn round the site, or round the table's own position. With both, each tabulated "
        "point is tested against the terrain, and the points say which are clear and what blocks the others.",
        "visibility, range, reach, radials, azimuth, radar, service area, broadcast",
        sinks=(
            Sink("OUTPUT", "Contours", optional=False),
            Sink("POINTS", "Antennas, tested points and obstacles", "point"),
        ),
    ),
    needs_terrain=False,
    from_table=True,
)

BROADCAST_CONTOURS = Analysis(
    "broadcast",
    "contours",
    "Broadcast contours (P.1546)",
    (
        Field(
            "preset",
            "Preset",
            "A regulator's protected contour, which also gives the station's class.",
            "choice",
            choices=(("", "None"), ("anatel-fm", "ANATEL FM"), ("anatel-dtv", "ANATEL digital TV")),
        ),
        Field("frequency", "Frequency", "From 30 MHz to 4 GHz.", unit="MHz"),
        radio.ERP,
        common.height("Antenna height", "10"),
        Field("level", "Levels", "A contour for each: 54, 66, or 2mV/m.", "numbers", unit="dBµV/m"),
        Field(
            "curves",
            "ITU's curves",
            "The spreadsheet 'Tabulated field strength values', which is free from the software page of "
            "ITU-R Study Group 3. Give it once: it is remembered.",
            "file",
            hint="as last given",
        ),
        *folded(
            Field(
                "haat",
                "HAAT",
                "The height above average terrain on every radial. It makes a DEM optional.",
                unit="m",
                hint="from the terrain",
            ),
            common.target_height("Receiver height", "10"),
            Field(
                "time",
                "Time",
                "For how much of it the level is reached: 1 to 50, or 90.",
                unit="%",
                hint="50",
            ),
            Field("step", "Step", "The angle between radials.", unit="°", hint="5"),
            common.SECTOR,
            _EDGES,
            radio.SEA,
            Field(
                "warm-sea",
                "Sea is warm",
                "Take ground at sea level for sea, with the curves for warm seas.",
                "switch",
            ),
            *common.SITE_DETAILS,
        ),
        *folded(
            Field("power", "Power", "The transmitter's, in place of the ERP.", unit="W"),
            radio.GAIN,
            radio.LOSSES,
            radio.EIRP,
            under="Power",
        ),
        *radio.PATTERN,
        *common.DEM_DETAILS,
    ),
    tab="Contours",
    tool=Tool(
        "Draws a station's contours of field strength, by the curves of ITU-R P.1546.",
        "Each radial's distance follows from the ERP that way, and from the antenna's height above the "
        "radial's mean terrain. Visada may not ship ITU's spreadsheet of the curves: give it the first time.",
        "p.1546, p1546, haat, erp, anatel, protected contour, service area, broadcast, fm, tv, radio",
        sinks=(Sink("OUTPUT", "Contours", optional=False), Sink("POINTS", "Antennas", "point")),
        name="broadcastcontours",
    ),
    in_place_of_terrain="haat",
)
